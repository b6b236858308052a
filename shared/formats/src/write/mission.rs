//! A route as a mission for ArduPilot Rover, or a sortie as one for Copter, in QGroundControl's
//! `.plan` and in `QGC WPL 110`. An action takes effect when the waypoint before it is reached.

use std::fs;
use std::path::Path;

use geo::{LineString, Simplify};
use headland_geometry::{LatLon, Route, Waypoint};
use serde_json::{Value, json};

use super::{Drawing, stretches};

const NAV_WAYPOINT: u16 = 16;
const NAV_LAND: u16 = 21;
const NAV_TAKEOFF: u16 = 22;
const DO_CHANGE_SPEED: u16 = 178;
const DO_SET_REVERSE: u16 = 194;
const DO_SET_CAM_TRIGG_DIST: u16 = 206;
const DO_SPRAYER: u16 = 216;
const FRAME_GLOBAL: u8 = 0;
const FRAME_MISSION: u8 = 2;
const FRAME_ABOVE_HOME: u8 = 3;
const AUTOPILOT_ARDUPILOT: u8 = 3;
const TYPE_QUADROTOR: u8 = 2;
const TYPE_ROVER: u8 = 10;
const GROUND_STATION: &str = "Headland";
const GROUND_SPEED: f64 = 1.0;
const SAME_THROTTLE: f64 = -1.0;
/// Autopilots hold few items, so points are dropped while the line stays this close.
const TOLERANCE_M: f64 = 0.05;

struct Item {
    command: u16,
    frame: u8,
    params: [f64; 7],
}

impl Item {
    fn waypoint(frame: u8, at: LatLon) -> Self {
        Self { command: NAV_WAYPOINT, frame, params: [0.0, 0.0, 0.0, 0.0, at.lat, at.lon, 0.0] }
    }

    /// Its yaw is left to the autopilot, which `.plan` writes as null.
    fn in_flight(command: u16, at: LatLon, alt_m: f64) -> Self {
        let params = [0.0, 0.0, 0.0, f64::NAN, at.lat, at.lon, alt_m];
        Self { command, frame: FRAME_ABOVE_HOME, params }
    }

    fn speed(speed_mps: f64) -> Self {
        Self::action(DO_CHANGE_SPEED, [GROUND_SPEED, speed_mps, SAME_THROTTLE])
    }

    /// The first photograph is taken at once. Without a distance, it takes no more.
    fn camera(every_m: Option<f64>) -> Self {
        Self::action(DO_SET_CAM_TRIGG_DIST, every_m.map_or([0.0; 3], |it| [it, 0.0, 1.0]))
    }

    fn action(command: u16, [first, second, third]: [f64; 3]) -> Self {
        Self { command, frame: FRAME_MISSION, params: [first, second, third, 0.0, 0.0, 0.0, 0.0] }
    }

    fn switch(command: u16, is_on: bool) -> Self {
        Self::action(command, [f64::from(u8::from(is_on)), 0.0, 0.0])
    }
}

pub(super) struct Mission {
    home: LatLon,
    items: Vec<Item>,
    fastest_mps: f64,
    vehicle_type: u8,
}

/// Whether a file is a `.plan` that Headland has written.
pub(super) fn is_ours(path: &Path) -> bool {
    let plan = fs::read(path).ok().and_then(|it| serde_json::from_slice::<Value>(&it).ok());
    plan.is_some_and(|plan| plan["groundStation"] == GROUND_STATION)
}

/// The points of a stretch that are needed, but for its first.
fn corners(drawing: &Drawing, stretch: &[Waypoint]) -> Vec<LatLon> {
    let line: LineString = stretch.iter().map(|point| point.at).collect();
    line.simplify(TOLERANCE_M).0.into_iter().skip(1).map(|at| drawing.position(at)).collect()
}

impl Mission {
    pub fn driven(drawing: &Drawing, route: &Route) -> Self {
        let home = drawing.position(route.points()[0].at);
        let mut items = vec![Item::waypoint(FRAME_ABOVE_HOME, home)];
        let (mut speed_mps, mut reverse, mut is_working, mut fastest_mps) =
            (0.0, false, false, 0.0);
        for stretch in stretches(route, |leg| (leg.speed_mps, leg.reverse, leg.is_working())) {
            let leg = &stretch[0];
            if leg.speed_mps != speed_mps {
                items.push(Item::speed(leg.speed_mps));
            }
            if leg.reverse != reverse {
                items.push(Item::switch(DO_SET_REVERSE, leg.reverse));
            }
            if leg.is_working() != is_working {
                items.push(Item::switch(DO_SPRAYER, leg.is_working()));
            }
            (speed_mps, reverse, is_working) = (leg.speed_mps, leg.reverse, leg.is_working());
            fastest_mps = speed_mps.max(fastest_mps);
            let corners = corners(drawing, stretch).into_iter();
            items.extend(corners.map(|at| Item::waypoint(FRAME_ABOVE_HOME, at)));
        }
        items.extend(is_working.then(|| Item::switch(DO_SPRAYER, false)));
        items.extend(reverse.then(|| Item::switch(DO_SET_REVERSE, false)));
        Self { home, items, fastest_mps, vehicle_type: TYPE_ROVER }
    }

    /// It climbs, changes its height and comes down only on the spot.
    pub fn flown(drawing: &Drawing, route: &Route, photo_every_m: Option<f64>) -> Self {
        let camera = |leg: &Waypoint| photo_every_m.filter(|_| leg.is_working());
        let (mut items, mut fastest_mps) = (Vec::new(), 0.0);
        let mut before: Option<&Waypoint> = None;
        for stretch in stretches(route, |leg| (leg.speed_mps, leg.alt_m, camera(leg))) {
            let (leg, alt_m) = (&stretch[0], stretch[0].alt_m.unwrap_or_default());
            if before.is_none_or(|it| it.alt_m != leg.alt_m) {
                let command = if before.is_none() { NAV_TAKEOFF } else { NAV_WAYPOINT };
                items.push(Item::in_flight(command, drawing.position(leg.at), alt_m));
            }
            if before.is_none_or(|it| it.speed_mps != leg.speed_mps) {
                items.push(Item::speed(leg.speed_mps));
            }
            if before.and_then(camera) != camera(leg) {
                items.push(Item::camera(camera(leg)));
            }
            (before, fastest_mps) = (Some(leg), leg.speed_mps.max(fastest_mps));
            let corners = corners(drawing, stretch).into_iter();
            items.extend(corners.map(|at| Item::in_flight(NAV_WAYPOINT, at, alt_m)));
        }
        let [home, end] = [0.0, route.length_m()].map(|it| drawing.position(route.pose_at(it).at));
        items.extend(before.and_then(camera).map(|_| Item::camera(None)));
        items.push(Item::in_flight(NAV_LAND, end, 0.0));
        Self { home, items, fastest_mps, vehicle_type: TYPE_QUADROTOR }
    }

    pub fn plan(&self) -> String {
        let item = |(number, item): (usize, &Item)| {
            json!({
                "type": "SimpleItem",
                "autoContinue": true,
                "command": item.command,
                "doJumpId": number,
                "frame": item.frame,
                "params": item.params,
            })
        };
        let plan = json!({
            "fileType": "Plan",
            "version": 1,
            "groundStation": GROUND_STATION,
            "mission": {
                "version": 2,
                "firmwareType": AUTOPILOT_ARDUPILOT,
                "vehicleType": self.vehicle_type,
                "cruiseSpeed": self.fastest_mps,
                "hoverSpeed": self.fastest_mps,
                "plannedHomePosition": [self.home.lat, self.home.lon, 0],
                "items": (1..).zip(&self.items).map(item).collect::<Value>(),
            },
            "geoFence": { "version": 2, "circles": [], "polygons": [] },
            "rallyPoints": { "version": 2, "points": [] },
        });
        format!("{plan:#}\n")
    }

    pub fn waypoints(&self) -> String {
        let row = |(index, Item { command, frame, params }): (usize, &Item)| {
            let params = params.map(|it| if it.is_nan() { 0.0 } else { it }.to_string()).join("\t");
            format!("{index}\t{}\t{frame}\t{command}\t{params}\t1\n", u8::from(index == 0))
        };
        let home = Item::waypoint(FRAME_GLOBAL, self.home);
        let rows: String = std::iter::once(&home).chain(&self.items).enumerate().map(row).collect();
        format!("QGC WPL 110\n{rows}")
    }
}

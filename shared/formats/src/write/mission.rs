//! One vehicle's route as a mission for ArduPilot Rover, in QGroundControl's `.plan` and in
//! `QGC WPL 110`.

use geo::{LineString, Simplify};
use headland_geometry::{LatLon, Route};
use serde_json::{Value, json};

use super::{Drawing, stretches};

const NAV_WAYPOINT: u16 = 16;
const DO_CHANGE_SPEED: u16 = 178;
const DO_SET_REVERSE: u16 = 194;
const DO_SPRAYER: u16 = 216;
const FRAME_GLOBAL: u8 = 0;
const FRAME_MISSION: u8 = 2;
const FRAME_ABOVE_HOME: u8 = 3;
const AUTOPILOT_ARDUPILOT: u8 = 3;
const TYPE_ROVER: u8 = 10;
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
}

impl Mission {
    /// An action takes effect when the waypoint before it is reached.
    pub fn of(drawing: &Drawing, route: &Route) -> Self {
        let home = drawing.position(route.points()[0].at);
        let mut items = vec![Item::waypoint(FRAME_ABOVE_HOME, home)];
        let (mut speed_mps, mut reverse, mut is_working, mut fastest_mps) =
            (0.0, false, false, 0.0);
        for stretch in stretches(route, |leg| (leg.speed_mps, leg.reverse, leg.is_working())) {
            let leg = &stretch[0];
            if leg.speed_mps != speed_mps {
                items.push(Item::action(
                    DO_CHANGE_SPEED,
                    [GROUND_SPEED, leg.speed_mps, SAME_THROTTLE],
                ));
            }
            if leg.reverse != reverse {
                items.push(Item::switch(DO_SET_REVERSE, leg.reverse));
            }
            if leg.is_working() != is_working {
                items.push(Item::switch(DO_SPRAYER, leg.is_working()));
            }
            (speed_mps, reverse, is_working) = (leg.speed_mps, leg.reverse, leg.is_working());
            fastest_mps = speed_mps.max(fastest_mps);
            let line: LineString = stretch.iter().map(|point| point.at).collect();
            let kept = line.simplify(TOLERANCE_M).0.into_iter().skip(1);
            items.extend(kept.map(|at| Item::waypoint(FRAME_ABOVE_HOME, drawing.position(at))));
        }
        items.extend(is_working.then(|| Item::switch(DO_SPRAYER, false)));
        items.extend(reverse.then(|| Item::switch(DO_SET_REVERSE, false)));
        Self { home, items, fastest_mps }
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
            "groundStation": "Headland",
            "mission": {
                "version": 2,
                "firmwareType": AUTOPILOT_ARDUPILOT,
                "vehicleType": TYPE_ROVER,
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
            let params = params.map(|param| param.to_string()).join("\t");
            format!("{index}\t{}\t{frame}\t{command}\t{params}\t1\n", u8::from(index == 0))
        };
        let home = Item::waypoint(FRAME_GLOBAL, self.home);
        let rows: String = std::iter::once(&home).chain(&self.items).enumerate().map(row).collect();
        format!("QGC WPL 110\n{rows}")
    }
}

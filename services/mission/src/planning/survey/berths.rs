//! The room that a drone needs on the ground: from other drones, and from whatever drives there.

use headland_geometry::{Coord, Pose, Route, distance_m};
use headland_protocol::{Vehicle, VehicleKind};

use super::Draft;
use crate::Error;
use crate::file::Member;
use crate::planning::order::full_margin_m;

/// A vehicle's outline is laid on its route at steps of this length.
const STEP_M: f64 = 0.5;

/// A place where the mission file has a drone stand.
struct Berth<'a> {
    member: &'a Member,
    at: Coord,
    name: &'static str,
}

impl Draft<'_> {
    /// Refuses a drone's start, or an end of its own route, at which it could not land, or would
    /// block a vehicle.
    pub(in crate::planning) fn check_given_pads(&self) -> Result<(), Error> {
        let berths = self.berths();
        for (index, Berth { member, at, name }) in berths.iter().enumerate() {
            let drone = &member.vehicle;
            for other in berths[..index].iter().filter(|it| it.member.vehicle.id != drone.id) {
                let apart_m = distance_m(*at, other.at);
                let least_m = pads_apart_m(drone, &other.member.vehicle);
                if apart_m < least_m {
                    let cause = format!(
                        "the {name} is {apart_m:.1} m from the {} of \"{}\" (line {}), so one \
                         could not land while the other stands there; put them at least {:.1} m \
                         apart",
                        other.name,
                        other.member.vehicle.id,
                        other.member.line,
                        (10.0 * least_m).ceil() / 10.0
                    );
                    return Err(self.mission.about(member, cause));
                }
            }
            if let Some(other) = self.in_the_way(drone, *at) {
                let cause = format!(
                    "the {name} is too near to where \"{}\" drives or stands, so one would block \
                     the other; move it outside the field, with a margin_m that reaches it",
                    other.id
                );
                return Err(self.mission.about(member, cause));
            }
        }
        Ok(())
    }

    fn berths(&self) -> Vec<Berth<'_>> {
        let mut berths = Vec::new();
        for member in self.mission.members.iter().filter(|it| it.vehicle.flies()) {
            let places = match &member.route {
                Some(route) => vec![
                    (route.first().copied(), "route's first point"),
                    (route.last().copied(), "route's last point"),
                ],
                None => vec![(member.vehicle.start.map(|it| it.position()), "start")],
            };
            berths.extend(places.into_iter().filter_map(|(at, name)| {
                Some(Berth { member, at: self.frame.to_local(at?), name })
            }));
        }
        berths
    }

    /// The machines that do not fly. People step round a parked drone.
    pub(super) fn on_the_ground(&self) -> impl Iterator<Item = &(Vehicle, Option<Route>)> {
        self.fleet.iter().filter(|(it, _)| !it.flies() && it.kind != VehicleKind::Person)
    }

    /// A vehicle that could not pass a drone parked at a place, or that parks too near for the
    /// drone to take off and land.
    pub(super) fn in_the_way(&self, drone: &Vehicle, at: Coord) -> Option<&Vehicle> {
        let limits = &self.mission.limits;
        let blocks = |(other, route): &&(Vehicle, Option<Route>)| {
            let room_m = room_m(drone) + other.position_error_m;
            let passing_m = room_m + 2.0 * full_margin_m(limits);
            let parked_m = room_m + limits.separation_m + limits.track_tolerance_m;
            match (route, other.start) {
                (Some(route), _) => {
                    gap_m(other, route.pose_at(route.length_m()), at) < parked_m
                        || passes_within(other, route, at, passing_m)
                }
                (None, Some(start)) => {
                    let apart_m = distance_m(self.frame.to_local(start.position()), at);
                    apart_m < parked_m + other.footprint().reach_m()
                }
                (None, None) => false,
            }
        };
        self.on_the_ground().find(blocks).map(|(other, _)| other)
    }
}

/// What lets either drone land beside the other, though it comes down a little off its pad.
pub(super) fn pads_apart_m(one: &Vehicle, other: &Vehicle) -> f64 {
    let stray_m = |it: &Vehicle| it.airframe.as_ref().map_or(0.0, |it| it.track_tolerance_m);
    room_m(one) + room_m(other) + stray_m(one).max(stray_m(other))
}

fn room_m(drone: &Vehicle) -> f64 {
    drone.footprint().reach_m() + drone.position_error_m
}

fn gap_m(vehicle: &Vehicle, pose: Pose, at: Coord) -> f64 {
    let outline = vehicle.footprint().at(pose);
    outline.rectangles().map(|it| it.distance_m(at)).fold(f64::INFINITY, f64::min)
}

fn passes_within(vehicle: &Vehicle, route: &Route, at: Coord, limit_m: f64) -> bool {
    let (reach_m, mut along_m) = (vehicle.footprint().reach_m() + limit_m, 0.0);
    while along_m < route.length_m() {
        let pose = route.pose_at(along_m);
        let spare_m = distance_m(pose.at, at) - reach_m;
        if spare_m < 0.0 && gap_m(vehicle, pose, at) < limit_m {
            return true;
        }
        // It cannot come within reach before it has driven what there is to spare.
        along_m += spare_m.max(STEP_M);
    }
    false
}

//! What the drones have photographed, by their own reports.

use std::collections::BTreeMap;

use geo::{Area, BooleanOps, Buffer, Coord, LineString, MultiLineString, MultiPolygon, Simplify};
use headland_fleet::Member;
use headland_geometry::{Route, distance_m};
use headland_protocol::{Id, VehicleId};
use serde::{Deserialize, Serialize};

use crate::scene::Scene;

/// This near the end of a working leg, a camera may already or still be off.
const SWITCH_M: f64 = 3.0;

/// Strips narrower than twice this, in swaths, are within the overlap of the photographs.
const SLIVER: f64 = 0.05;

/// Scraps smaller than so many squares of the swath are not worth a flight.
const SCRAP: f64 = 0.15;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Logbook(BTreeMap<VehicleId, Log>);

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Log {
    /// The ends of each straight stretch flown with the camera on, in local metres.
    strokes: Vec<[(f64, f64); 2]>,
    route: Option<Id>,
    /// How much of that route has been entered.
    along_m: f64,
    /// How much of it was flown with the camera off where it should have been on.
    blind_m: f64,
}

impl Logbook {
    /// Enters a drone's newest report, and says whether it has come further. A drone flies its
    /// route in order, so a gap in the reports is no gap in the photographs.
    pub fn enter(&mut self, member: &Member) -> bool {
        let Some((course, seen)) = member.course.as_ref().zip(member.seen.as_ref()) else {
            return false;
        };
        let holds_it = seen.report.route.as_ref().is_none_or(|held| *held == course.id);
        let Some(track) = seen.track.filter(|_| holds_it) else { return false };
        let log = self.0.entry(member.vehicle.id.clone()).or_default();
        if log.route.as_ref() != Some(&course.id) {
            (log.route, log.along_m, log.blind_m) = (Some(course.id.clone()), 0.0, 0.0);
        }
        let (from_m, to_m, route) = (log.along_m, track.along_m, &course.route);
        // A position wanders a little on the pad, and in a hover.
        if to_m < from_m + 0.5 {
            return false;
        }
        log.along_m = to_m;
        let is_off = seen.report.sections.as_ref().is_some_and(|it| it.iter().all(|&on| on == 0));
        let near = route.legs_within(to_m - SWITCH_M..=to_m + SWITCH_M);
        match is_off && near.iter().all(|leg| leg.is_working()) {
            true => log.blind_m += to_m - from_m,
            false => log.add(route, from_m, to_m),
        }
        true
    }

    /// How far a drone flew on its present route with its camera off where it should be on.
    pub fn blind_m(&self, drone: &VehicleId) -> f64 {
        self.0.get(drone).map_or(0.0, |log| log.blind_m)
    }

    /// The part of some ground that no camera has passed over.
    pub fn unseen(&self, ground: &MultiPolygon, scene: &Scene) -> MultiPolygon {
        scene.berths.iter().fold(ground.clone(), |left, berth| {
            let Some(log) = self.0.get(&berth.layer.drone) else { return left };
            let strokes = log.strokes.iter().map(|ends| LineString::from(ends.to_vec()));
            left.difference(&MultiLineString::from_iter(strokes).buffer(berth.layer.swath_m / 2.0))
        })
    }

    /// The same without slivers and scraps, for a drone with this swath.
    pub fn worth_flying(&self, ground: &MultiPolygon, scene: &Scene, swath_m: f64) -> MultiPolygon {
        let unseen = self.unseen(ground, scene).simplify(0.01 * swath_m);
        let reach = unseen.buffer(-SLIVER * swath_m).buffer(1.5 * SLIVER * swath_m);
        let solid = reach.simplify(0.01 * swath_m).intersection(&unseen).into_iter();
        solid.filter(|part| part.unsigned_area() >= SCRAP * swath_m * swath_m).collect()
    }
}

impl Log {
    fn add(&mut self, route: &Route, from_m: f64, to_m: f64) {
        for leg in route.leg_index(from_m)..=route.leg_index(to_m) {
            let (start_m, end_m) = (route.along_m()[leg], route.along_m()[leg + 1]);
            if !route.points()[leg].is_working() {
                continue;
            }
            let at = |along_m: f64| route.pose_at(along_m.clamp(start_m, end_m)).at;
            let (from, to) = (at(from_m), at(to_m));
            match self.strokes.last_mut() {
                Some([_, end])
                    if from_m > start_m && distance_m(Coord::from(*end), from) < 1e-3 =>
                {
                    *end = to.x_y();
                }
                _ => self.strokes.push([from.x_y(), to.x_y()]),
            }
        }
    }
}

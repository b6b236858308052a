//! Checks the promises about drones, from their true positions alone.

use headland_geometry::{Coord, Frame};
use headland_mission::Planned;
use headland_protocol::{Mishap, RoutePlan, Unit, VehicleId, air};
use headland_simulator::Truth;

use super::Promise;
use crate::air::{FIELD_M, ZONE_M};
use crate::faults::{Faults, START_S};
use crate::shape::length;

/// A drone has flown over a place if it came this near it, at a height of over a metre.
const OVER_M: f64 = 3.0;

/// No drone of the campaign descends faster under power. One whose battery is flat falls.
const FALLING_MPS: f64 = 5.0;

struct Flier {
    id: VehicleId,
    pad: Coord,
    end: Coord,
    /// The points of its route, a metre apart, that it has yet to fly over.
    unflown: Vec<Coord>,
    /// When the script makes it fall.
    lost_s: f64,
    /// The time, the place and the height.
    last: Option<(f64, Coord, f64)>,
    has_low_battery: bool,
}

impl Flier {
    fn is_down_at(&self, place: Coord) -> bool {
        self.last.is_some_and(|(_, at, alt_m)| alt_m < 0.5 && length(at - place) < OVER_M)
    }

    fn has_finished(&self) -> bool {
        self.unflown.is_empty() && self.is_down_at(self.end)
    }

    /// Lost, or down in the field with no battery to go on with.
    fn is_out(&self) -> bool {
        self.last.is_some_and(|(now_s, _, alt_m)| {
            let is_stranded = self.has_low_battery && !self.is_down_at(self.pad);
            alt_m == 0.0 && (now_s > self.lost_s || is_stranded) && !self.has_finished()
        })
    }
}

pub(crate) struct Sky {
    fliers: Vec<Flier>,
    separation_m: f64,
    has_zone: bool,
    pub least_separation_m: f64,
    pub last_motion_s: f64,
}

impl Sky {
    pub fn new(planned: &Planned, faults: &Faults, frame: &Frame) -> Self {
        let lost_s = |id: &VehicleId| {
            let own = faults.script.iter().filter(|fault| fault.vehicle == *id);
            let losses = own.filter(|fault| fault.mishap == Mishap::Air(air::Mishap::DroneLost));
            losses.map(|fault| START_S + fault.at_s).fold(f64::INFINITY, f64::min)
        };
        let flier = |id: &VehicleId| {
            let unflown = metre_by_metre(planned.routes.get(id)?, frame);
            let (pad, end, id) = (*unflown.first()?, *unflown.last()?, id.clone());
            Some(Flier {
                lost_s: lost_s(&id),
                id,
                pad,
                end,
                unflown,
                last: None,
                has_low_battery: false,
            })
        };
        let drones = planned.plan.vehicles.iter().filter(|vehicle| vehicle.flies());
        Self {
            fliers: drones.filter_map(|vehicle| flier(&vehicle.id)).collect(),
            separation_m: planned.plan.limits.separation_m,
            has_zone: planned.plan.field.len() > 1,
            least_separation_m: f64::INFINITY,
            last_motion_s: 0.0,
        }
    }

    /// Says which promise the true positions break, if any.
    pub fn see(&mut self, now_s: f64, fleet: &[Truth], frame: &Frame) -> Option<(Promise, String)> {
        let (mut aloft, mut broken) = (Vec::new(), None);
        for (flier, truth) in self.fliers.iter_mut().zip(fleet) {
            let (at, alt_m, id) = (frame.to_local(truth.position), truth.alt_m, &truth.vehicle);
            let before = flier.last.replace((now_s, at, alt_m));
            let sink_mps =
                before.map_or(0.0, |(then_s, _, was_m)| (was_m - alt_m) / (now_s - then_s));
            if alt_m == 0.0 || now_s >= flier.lost_s {
                continue;
            }
            flier.unflown.retain(|&place| length(place - at) > OVER_M || alt_m < 1.0);
            if truth.speed_mps > 1.0 || sink_mps.abs() > 1.0 {
                self.last_motion_s = now_s;
            }
            let out_m = at.x.abs().max(at.y.abs());
            if sink_mps > FALLING_MPS {
                broken = Some((Promise::NeverFlat, format!("{id} falls at {sink_mps:.1} m/s")));
            } else if out_m > FIELD_M || self.has_zone && out_m < ZONE_M {
                let text = format!("{id} is at ({:.1}, {:.1})", at.x, at.y);
                broken = Some((Promise::InsideFence, text));
            }
            for &(other, there, other_m) in &aloft {
                let apart_m = f64::hypot(length(at - there), alt_m - other_m);
                self.least_separation_m = self.least_separation_m.min(apart_m);
                if apart_m < self.separation_m {
                    let text = format!("{other} and {id} are {apart_m:.2} m apart");
                    broken = Some((Promise::Separation, text));
                }
            }
            aloft.push((id, at, alt_m));
        }
        broken
    }

    pub fn hear_unit(&mut self, id: &VehicleId, unit: &Unit) {
        let is_low = unit.holds.iter().any(|hold| hold.reason == air::LOW_BATTERY);
        self.fliers.iter_mut().filter(|it| it.id == *id).for_each(|it| it.has_low_battery = is_low);
    }

    pub fn is_empty(&self) -> bool {
        self.fliers.is_empty()
    }

    /// How many drones were lost, and how many are stranded in the field.
    pub fn out(&self) -> [u64; 2] {
        let out = |is_lost| {
            let out = self.fliers.iter().filter(|it| it.is_out());
            out.filter(|it| it.last.is_some_and(|(now_s, ..)| now_s > it.lost_s) == is_lost).count()
        };
        [true, false].map(|is_lost| out(is_lost) as u64)
    }

    /// Whether all that can be flown has been, though the mission cannot complete.
    pub fn has_done_its_best(&self) -> bool {
        let is_lost = |it: &Flier| it.last.is_some_and(|(now_s, ..)| now_s > it.lost_s);
        self.fliers.iter().any(|it| it.is_out() || is_lost(it))
            && self.fliers.iter().all(|it| it.is_out() || it.has_finished())
    }

    /// The drones that have more to fly, in words.
    pub fn unfinished(&self) -> impl Iterator<Item = String> {
        let unfinished = self.fliers.iter().filter(|it| !it.has_finished());
        unfinished.map(|it| {
            format!("{} has {} m to fly, {}", it.id, it.unflown.len(), self.place(&it.id))
        })
    }

    pub fn place(&self, id: &VehicleId) -> String {
        let last = self.fliers.iter().find(|it| it.id == *id).and_then(|it| it.last);
        let place = last.map(|(_, at, alt_m)| format!("at ({:.1}, {:.1}, {alt_m:.1})", at.x, at.y));
        place.unwrap_or_default()
    }
}

fn metre_by_metre(route: &RoutePlan, frame: &Frame) -> Vec<Coord> {
    let place = |it: &headland_protocol::RoutePoint| {
        frame.to_local(headland_geometry::LatLon { lat: it.lat, lon: it.lon })
    };
    let leg = |ends: &[_]| {
        let (from, to) = (place(&ends[0]), place(&ends[1]));
        let steps = length(to - from).ceil();
        (0..=steps as u32).map(move |step| from + (to - from) * (f64::from(step) / steps))
    };
    route.points.windows(2).flat_map(leg).collect()
}

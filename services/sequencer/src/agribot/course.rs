//! An agribot's rows in local metres.

use std::sync::Arc;

use geo::{Distance, Euclidean, Line};
use headland_fleet::Mission;
use headland_geometry::{Coord, Frame, Pose, Route, distance_m};
use headland_protocol::Id;
use headland_protocol::cable::{Cart, Rig};

use crate::boards::CartState;
use crate::energy::{self, ByTask};
use crate::memory::{Progress, Stage};

/// Halts that are nearer to each other, or to a row's end, are one.
const SAME_PLACE_M: f64 = 0.1;

pub struct Course {
    pub rig: Rig,
    pub frame: Frame,
    pub route_id: Id,
    pub wheels_mps: f64,
    pub forecast: ByTask,
    route: Arc<Route>,
    ends: Vec<[Coord; 2]>,
}

impl Course {
    pub fn of(mission: &Mission, index: usize) -> Option<Self> {
        let (member, frame) = (&mission.members[index], mission.frame);
        let rig = member.vehicle.cable.as_deref().filter(|rig| !rig.rows.is_empty())?;
        let (course, wheels_mps) = (member.course.as_ref()?, member.vehicle.work_speed_mps);
        Some(Self {
            ends: rig.rows.iter().map(|row| row.ends.map(|end| frame.to_local(end))).collect(),
            forecast: energy::forecast(rig, wheels_mps),
            rig: rig.clone(),
            route_id: course.id.clone(),
            route: Arc::clone(&course.route),
            frame,
            wheels_mps,
        })
    }

    /// How far each heavy cart is from its end of a row.
    pub fn away_m(&self, row: usize, carts: &[CartState; 2]) -> [f64; 2] {
        [0, 1].map(|cart| distance_m(carts[cart].pose.at, self.ends[row][cart]))
    }

    /// How far each is from where it belongs: that end, or the way there.
    pub fn strays_m(&self, progress: Progress, carts: &[CartState; 2]) -> [f64; 2] {
        let row = progress.row;
        let from = row.saturating_sub(usize::from(progress.stage == Stage::Away));
        [0, 1].map(|cart| {
            let way = Line::new(self.ends[from][cart], self.ends[row][cart]);
            Euclidean.distance(carts[cart].pose.at, &way)
        })
    }

    /// The middle of the span, headed along the route, and how far along that is.
    pub fn middle(&self, row: usize, carts: &[CartState; 2]) -> (Pose, f64) {
        let along_m = |row: usize| self.rig.rows[row].along_m;
        let (from_m, to_m) = (along_m(row.saturating_sub(1)), along_m(row));
        let at = (carts[0].pose.at + carts[1].pose.at) / 2.0;
        let stretch_m = (from_m - Rig::STRAY_M).max(0.0)..=(to_m + Rig::STRAY_M);
        let place = self.route.locate(Pose { at, ..self.route.pose_at(to_m) }, stretch_m, to_m);
        (Pose { at, ..self.route.pose_at(place.along_m) }, place.along_m)
    }

    /// What the laser of `to` is to read at the next of some halts, or else at the row's end.
    /// The halts are distances from the coordinator to the light cart's middle.
    pub fn next_stop_m(&self, progress: Progress, to: Cart, halts_m: &[f64]) -> f64 {
        let [from_end, to_end] = self.ends[progress.row];
        let (span_m, light_m) = (distance_m(from_end, to_end), self.rig.light_length_m);
        let last_m = progress.halted_m.unwrap_or(span_m - light_m - Rig::PARK_M);
        let stop_m = |halt_m: &f64| match to {
            Cart::Coordinator => halt_m - light_m / 2.0,
            Cart::Participant => span_m - halt_m - light_m / 2.0,
        };
        let ahead_m = Rig::PARK_M + SAME_PLACE_M..last_m - SAME_PLACE_M;
        halts_m.iter().map(stop_m).filter(|it| ahead_m.contains(it)).fold(Rig::PARK_M, f64::max)
    }
}

//! Where the tractor believes that it is: the last estimate, and dead reckoning since.

use std::collections::VecDeque;

use headland_geometry::{Frame, Pose, wrap_rad};
use headland_protocol::sensing::{Belief, Estimate, Instrument};

use super::relative;
use super::running_gear::Stride;
use crate::driving::swept;

/// An estimate that answers an older report than so many is of no use.
const REPORTS_KEPT: usize = 12;

/// The steering is eased onto a new estimate over these times, so that it does not twitch.
const EASE_ALONG_S: f64 = 0.25;
const EASE_ACROSS_S: f64 = 0.7;

/// What dead reckoning adds to the error, for each metre.
const RECKONING_ERROR: f64 = 0.1;

#[derive(Debug)]
pub struct Navigator {
    /// By dead reckoning alone, from anywhere.
    reckoned: Pose,
    /// What that was at each report that has not been answered.
    reports: VecDeque<(i64, Pose)>,
    pose: Pose,
    /// Absent until it hears an estimate.
    accuracy_m: Option<f64>,
    dropped: Vec<Instrument>,
}

impl Navigator {
    pub fn new(pose: Pose) -> Self {
        Self {
            reckoned: pose,
            reports: VecDeque::new(),
            pose,
            accuracy_m: None,
            dropped: Vec::new(),
        }
    }

    /// Takes a stride, and returns the pose to steer by in place of `steered_by`.
    ///
    /// Where the station has dropped a sensor, it goes by what it asked of its drive instead.
    pub fn reckon(&mut self, steered_by: Pose, asked: Stride, read: Stride, step_s: f64) -> Pose {
        let is_dropped = |sensor| self.dropped.contains(&sensor);
        let by = match is_dropped(Instrument::Wheels) || is_dropped(Instrument::Steering) {
            true => asked,
            false => read,
        };
        let moved = |pose| swept(pose, by.distance_m, by.turn_rad);
        (self.reckoned, self.pose) = (moved(self.reckoned), moved(self.pose));
        self.accuracy_m = self.accuracy_m.map(|it| it + RECKONING_ERROR * by.distance_m.abs());
        let old = moved(steered_by);
        let lag = relative(old.forward(), self.pose.at - old.at);
        let (along, across) = (step_s / EASE_ALONG_S, step_s / EASE_ACROSS_S);
        Pose {
            at: old.offset(lag.x * along, lag.y * across),
            yaw_rad: wrap_rad(old.yaw_rad + wrap_rad(self.pose.yaw_rad - old.yaw_rad) * across),
        }
    }

    /// Notes a report, and gives the belief that goes into it.
    pub fn report(&mut self, time_ms: i64, frame: &Frame) -> Option<Belief> {
        self.reports.push_back((time_ms, self.reckoned));
        if self.reports.len() > REPORTS_KEPT {
            self.reports.pop_front();
        }
        let (at, heading_deg) = frame.to_heading(self.pose);
        let accuracy_m = self.accuracy_m?.min(1e7);
        Some(Belief { lat: at.lat, lon: at.lon, heading_deg, accuracy_m })
    }

    pub fn hear(&mut self, estimate: &Estimate, frame: &Frame) {
        let Some(index) = self.reports.iter().position(|it| it.0 == estimate.time_ms) else {
            return;
        };
        let (_, then) = self.reports[index];
        self.reports.drain(..=index);
        let told = frame.to_pose(estimate.belief.position(), estimate.belief.heading_deg);
        let since = relative(then.forward(), self.reckoned.at - then.at);
        let yaw_rad = told.yaw_rad + self.reckoned.yaw_rad - then.yaw_rad;
        self.pose = Pose { at: told.offset(since.x, since.y), yaw_rad };
        self.accuracy_m = Some(estimate.belief.accuracy_m);
        self.dropped.clone_from(&estimate.dropped);
    }
}

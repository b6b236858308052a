//! A robot's positions, from `state` and `visualization` alike. None is ever made up.

use std::collections::VecDeque;
use std::time::UNIX_EPOCH;

use headland_geometry::{Pose, distance_m};
use headland_link::vda5050::Options;
use headland_service::Instant;

use super::state::{Motion, Position};

/// A position up to this far behind the newest was overtaken on the other topic. Further back, the
/// robot's clock was set.
const LATE_S: f64 = 2.0;

/// Without `velocity`, the speed is measured over at least this time.
const BASELINE_S: f64 = 0.2;

/// So many gaps between positions are kept, for `headland check`.
const GAPS: usize = 40;

/// Beyond these, a position or a speed is garbage.
const MAX_RANGE_M: f64 = 1e6;
const MAX_SPEED_MPS: f64 = 100.0;

/// Why a robot's position cannot be used.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Blindness {
    NotSent,
    NotLocalized,
    OtherMap(String),
    Absurd,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    /// On the robot's map.
    pub pose: Pose,
    /// Negative in reverse.
    pub speed_mps: f64,
    pub deviation_m: Option<f64>,
    pub heard: Instant,
    /// On the robot's clock, where it gives one.
    time_s: f64,
}

#[derive(Debug)]
pub(super) struct Sight {
    pub map_id: Option<String>,
    pub newest: Option<Spot>,
    pub blindness: Option<Blindness>,
    baseline: Option<Spot>,
    gaps_s: VecDeque<f64>,
}

impl Sight {
    pub fn new(options: &Options) -> Self {
        let (map_id, blindness) = (options.map.clone(), Some(Blindness::NotSent));
        Self { map_id, newest: None, blindness, baseline: None, gaps_s: VecDeque::new() }
    }

    /// Takes in a message, and says whether it holds a new position.
    pub fn hear(&mut self, now: Instant, motion: &Motion, is_driving: bool) -> bool {
        let Some(position) = &motion.position else { return false };
        let stamp = motion.timestamp.as_deref().and_then(|it| humantime::parse_rfc3339(it).ok());
        let since_1970 = stamp.and_then(|stamp| stamp.duration_since(UNIX_EPOCH).ok());
        let time_s = since_1970.unwrap_or(now - Instant::ZERO).as_secs_f64();
        if self.newest.is_some_and(|it| it.time_s > time_s && it.time_s - time_s < LATE_S) {
            return false;
        }
        self.blindness = self.judge(position);
        if self.blindness.is_some() {
            return false;
        }
        let pose = Pose::new(position.x, position.y, position.theta);
        let deviation_m = position.deviation_range.map(|range_m| range_m.clamp(0.0, MAX_RANGE_M));
        let mut spot = Spot { pose, speed_mps: 0.0, deviation_m, heard: now, time_s };
        let measured_mps = self.measure(spot, is_driving);
        let stated = motion.velocity.and_then(|it| Some((it.vx?, it.vy.unwrap_or(0.0))));
        let speed_mps = stated.map_or(measured_mps, |(vx, vy)| vx.hypot(vy).copysign(vx));
        spot.speed_mps = speed_mps.clamp(-MAX_SPEED_MPS, MAX_SPEED_MPS);
        if let Some(before) = self.newest.replace(spot) {
            self.gaps_s.push_front(now.since_s(before.heard));
            self.gaps_s.truncate(GAPS);
        }
        true
    }

    /// The longest recent time without a position, the present one included.
    pub fn longest_gap_s(&self, now: Instant) -> Option<f64> {
        let present_s = now.since_s(self.newest?.heard);
        Some(self.gaps_s.iter().copied().fold(present_s, f64::max))
    }

    fn judge(&mut self, position: &Position) -> Option<Blindness> {
        if !position.localized {
            Some(Blindness::NotLocalized)
        } else if position.x.hypot(position.y) > MAX_RANGE_M || position.theta.abs() > 100.0 {
            Some(Blindness::Absurd)
        } else if *self.map_id.get_or_insert_with(|| position.map_id.clone()) != position.map_id {
            Some(Blindness::OtherMap(position.map_id.chars().take(100).collect()))
        } else {
            None
        }
    }

    /// `velocity` is optional. The noise of a robot that says it stands is no speed.
    fn measure(&mut self, spot: Spot, is_driving: bool) -> f64 {
        let from = *self.baseline.get_or_insert(spot);
        let (moved_m, elapsed_s) =
            (distance_m(from.pose.at, spot.pose.at), spot.time_s - from.time_s);
        if (0.0..BASELINE_S).contains(&elapsed_s) {
            return self.newest.filter(|_| is_driving).map_or(0.0, |newest| newest.speed_mps);
        }
        self.baseline = Some(spot);
        let (moved, nose) = (spot.pose.at - from.pose.at, spot.pose.forward());
        match elapsed_s > 0.0 && (is_driving || moved_m > 0.1) {
            true => (moved_m / elapsed_s).copysign(moved.x * nose.x + moved.y * nose.y),
            false => 0.0,
        }
    }
}

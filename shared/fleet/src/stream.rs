//! Tells a vehicle's next report from a late one, from a reboot, and from another vehicle's.

use headland_geometry::{Pose, distance_m};
use headland_service::Instant;

/// A report whose clock is further than this from the expected is of another clock.
const CLOCK_TOLERANCE_S: f64 = 10.0;

/// A report up to this late is told from a reboot by its `seq`.
const LATEST_S: f64 = 60.0;

/// A report that is no later than this has not been held up.
const ON_TIME_S: f64 = 0.5;

/// A position further than this from any that could have been driven to is of another vehicle.
const JUMP_TOLERANCE_M: f64 = 2.0;

/// One outlier makes one return, and a late report from before a reboot makes two.
const TWIN_RETURNS: u32 = 3;

/// Returns further apart than this are separate incidents.
const TWIN_MEMORY_S: f64 = 3.0;

/// So many reports in a row must agree before the vehicle is taken to be who it says.
const STEADY_REPORTS: u32 = 3;

/// The slowest rate that the contract allows.
pub(crate) const LONGEST_PERIOD_S: f64 = 1.0;

/// What it takes to tell whether two reports are of one vehicle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mark {
    pub heard: Instant,
    pub time_ms: i64,
    pub seq: Option<i64>,
    pub pose: Pose,
    pub error_m: f64,
    /// Faster than it can have driven.
    pub top_speed_mps: f64,
}

impl Mark {
    fn fits(&self, next: &Mark) -> bool {
        (self.until_s(next) - next.heard.since_s(self.heard)).abs() < CLOCK_TOLERANCE_S
            && self.is_in_reach(next)
    }

    fn until_s(&self, other: &Mark) -> f64 {
        (other.time_ms - self.time_ms) as f64 / 1e3
    }

    fn is_in_reach(&self, other: &Mark) -> bool {
        let driven_m = self.top_speed_mps.max(other.top_speed_mps) * self.until_s(other).abs();
        let reach_m = driven_m + self.error_m + other.error_m + JUMP_TOLERANCE_M;
        distance_m(self.pose.at, other.pose.at) < reach_m
    }
}

/// The reports under one id: the present run of them, and the one that it broke off.
#[derive(Debug, Clone, Default)]
pub(crate) struct Stream {
    present: Option<Mark>,
    former: Option<Mark>,
    run: u32,
    /// How often the former run has come back of late, and when last.
    returns: (u32, Instant),
    /// The last few intervals in seconds, newest first; 0 where there is none yet.
    intervals_s: [f64; 8],
}

impl Stream {
    /// Takes in a report, unless it is late or repeated.
    pub fn accept(&mut self, mark: Mark) -> bool {
        match (self.present, self.former) {
            _ if self.is_overtaken(&mark) => return false,
            (Some(present), _) if present.fits(&mark) => {
                if mark.time_ms <= present.time_ms {
                    return false;
                }
                self.intervals_s.rotate_right(1);
                self.intervals_s[0] = (mark.time_ms - present.time_ms) as f64 / 1e3;
                self.run = self.run.saturating_add(1);
            }
            (_, Some(former)) if former.fits(&mark) => {
                if mark.time_ms <= former.time_ms {
                    return false;
                }
                let is_recent = mark.heard.since_s(self.returns.1) < TWIN_MEMORY_S;
                self.returns = (if is_recent { self.returns.0 + 1 } else { 1 }, mark.heard);
                (self.former, self.run) = (self.present, 1);
            }
            _ => (self.former, self.run) = (self.present, 1),
        }
        self.present = Some(mark);
        true
    }

    /// By its clock alone, a very late report would pass for a reboot, and put the vehicle back
    /// where it was. But it shows an older command or none, and a vehicle that has really rebooted
    /// shows the newest within half a second.
    fn is_overtaken(&self, mark: &Mark) -> bool {
        // A second vehicle may show an older command too, but its reports keep their own time.
        let is_akin = |known: &Mark| {
            let until_s = known.until_s(mark);
            let is_on_time = (until_s - mark.heard.since_s(known.heard)).abs() < ON_TIME_S;
            until_s.abs() < LATEST_S && !is_on_time && known.is_in_reach(mark)
        };
        self.present.is_some_and(|present| mark.seq < present.seq)
            && self.present.iter().chain(&self.former).any(is_akin)
    }

    /// Where the other of two vehicles that share the id was last seen.
    pub fn twin(&self) -> Option<Pose> {
        let is_recent = self.present?.heard.since_s(self.returns.1) < TWIN_MEMORY_S;
        self.former.filter(|_| is_recent && self.returns.0 >= TWIN_RETURNS).map(|mark| mark.pose)
    }

    pub fn is_steady(&self) -> bool {
        self.run >= STEADY_REPORTS && self.twin().is_none()
    }

    /// The time between reports. Loss only makes intervals longer, so it is the shortest.
    pub fn period_s(&self) -> f64 {
        self.intervals_s.into_iter().filter(|&s| s > 0.0).fold(LONGEST_PERIOD_S, f64::min)
    }
}

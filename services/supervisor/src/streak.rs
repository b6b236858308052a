//! Evidence over time: no single report raises or clears an alarm.

use headland_fleet::{Member, Sighting};

/// Measures the time between reports on the vehicle's clock, which knows nothing of the link.
#[derive(Debug, Default)]
pub struct Stopwatch(Option<i64>);

impl Stopwatch {
    /// The time that a report speaks for. A gap in the reports is evidence of nothing.
    pub fn lap_s(&mut self, member: &Member, seen: &Sighting) -> f64 {
        let time_ms = seen.report.time_ms;
        let lap_ms = time_ms - self.0.replace(time_ms).unwrap_or(time_ms);
        (lap_ms as f64 / 1e3).clamp(0.0, 2.0 * member.period_s())
    }
}

/// For how long something has been so, from the first report that showed it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Streak(Option<f64>);

impl Streak {
    /// Adds a report, and says whether the streak has lasted for `needed_s`.
    pub fn lasts(&mut self, is_so: bool, lap_s: f64, needed_s: f64) -> bool {
        self.0 = is_so.then(|| self.0.map_or(0.0, |so_far_s| so_far_s + lap_s));
        self.0.is_some_and(|so_far_s| so_far_s >= needed_s)
    }

    pub fn is_running(self) -> bool {
        self.0.is_some()
    }
}

/// A limit that counts as passed, and as kept again, only once that has lasted.
#[derive(Debug, Default)]
pub struct Limit {
    is_passed: bool,
    other_side: Streak,
}

impl Limit {
    /// Adds a report that is `beyond` the limit, and says whether it counts as passed.
    pub fn update(
        &mut self,
        beyond: f64,
        hysteresis: f64,
        lap_s: f64,
        [raise_s, clear_s]: [f64; 2],
    ) -> bool {
        let (is_over, needed_s) = match self.is_passed {
            false => (beyond > 0.0, raise_s),
            true => (beyond < -hysteresis, clear_s),
        };
        if self.other_side.lasts(is_over, lap_s, needed_s) {
            *self = Self { is_passed: !self.is_passed, other_side: Streak::default() };
        }
        self.is_passed
    }
}

/// A streak that begins anew whenever the speed has changed for the better. So a vehicle that is
/// gathering speed or braking is never at fault, however gently it does so.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stubborn {
    streak: Streak,
    began_mps: f64,
}

/// More than the noise of a reported speed.
const CHANGE_MPS: f64 = 0.15;

/// The least change of speed within a second that is no accident.
pub fn change_mps(member: &Member) -> f64 {
    CHANGE_MPS.min(member.vehicle.brake_mps2 / 2.0)
}

impl Stubborn {
    /// Begins anew if `wrong_mps`, which is lower the better things are, has dropped.
    pub fn after(&mut self, wrong_mps: f64, change_mps: f64) -> &mut Streak {
        if !self.streak.is_running() || wrong_mps < self.began_mps - change_mps {
            *self = Self { streak: Streak::default(), began_mps: wrong_mps };
        }
        &mut self.streak
    }
}

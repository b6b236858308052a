//! The controller's side of the actions.

use headland_geometry::Frame;
use headland_protocol::cable::{Activity, Cancel, Goal, GoalResult, Outcome, Task, WinchMode};

use super::boards::Senses;
use super::body::Drives;
use super::lifting::Lifting;
use super::navigation::Navigation;
use super::winching::Winching;

/// A lease that is longer dates from before a reboot.
const LONGEST_LEASE_MS: i64 = 60_000;

/// What a task makes of one step.
pub enum Verdict {
    Go([Drives; 2]),
    Reached,
    Abort(&'static str),
}

#[derive(Debug)]
enum Work {
    Navigation(Navigation),
    Lifting(Lifting),
    Winching(Winching),
}

#[derive(Debug, Default)]
pub struct Server {
    /// The highest that it has seen.
    pub id: u64,
    work: Option<Work>,
    valid_until_ms: i64,
    is_held: bool,
    release_s: f64,
    ended: Option<GoalResult>,
    /// Whether `ended` is to be said.
    is_due: bool,
}

impl Server {
    pub fn take_goal(&mut self, goal: &Goal, clock_ms: i64, frame: &Frame) {
        if goal.id < self.id || goal.valid_until_ms.saturating_sub(clock_ms) > LONGEST_LEASE_MS {
            return;
        }
        if goal.id == self.id {
            self.valid_until_ms = self.valid_until_ms.max(goal.valid_until_ms);
            self.is_due |= self.work.is_none();
            return;
        }
        self.end(Outcome::Cancelled, None);
        (self.id, self.valid_until_ms, self.is_held) = (goal.id, goal.valid_until_ms, true);
        self.work = Some(match goal.task {
            Task::Navigate { ends, speed_mps } => {
                Work::Navigation(Navigation::new(ends.map(|end| frame.to_local(end)), speed_mps))
            }
            Task::Lower => Work::Lifting(Lifting::new(None)),
            Task::Lift { cart } => Work::Lifting(Lifting::new(Some(cart.index()))),
            Task::Drive { to, stop_m, speed_mps } => {
                Work::Winching(Winching::new(to.index(), stop_m, speed_mps))
            }
        });
    }

    pub fn take_cancel(&mut self, cancel: &Cancel) {
        if cancel.id > self.id {
            self.end(Outcome::Cancelled, None);
            self.id = cancel.id;
            self.release_s = cancel.release_s.unwrap_or(self.release_s);
        }
    }

    fn end(&mut self, outcome: Outcome, text: Option<&str>) {
        if self.work.take().is_some() {
            self.ended = Some(GoalResult { id: self.id, outcome, text: text.map(Into::into) });
            self.is_due = true;
        }
    }

    pub fn take_result(&mut self) -> Option<GoalResult> {
        std::mem::take(&mut self.is_due).then(|| self.ended.clone())?
    }

    pub fn activity(&self) -> Activity {
        match self.work {
            None => Activity::Idle,
            Some(_) if self.is_held => Activity::Held,
            Some(_) => Activity::Active,
        }
    }

    pub fn remaining_m(&self, senses: &[Senses; 2]) -> Option<f64> {
        Some(match self.work.as_ref()? {
            Work::Navigation(it) => it.remaining_m(senses),
            Work::Lifting(it) => it.remaining_m(senses),
            Work::Winching(it) => it.remaining_m(senses),
        })
    }

    /// `limits_mps` are those of a valid `go` for the heavy carts, in reverse and forwards.
    pub fn step(
        &mut self,
        senses: &[Senses; 2],
        limits_mps: Option<[f64; 2]>,
        clock_ms: i64,
        step_s: f64,
    ) -> [Drives; 2] {
        let is_releasing = self.release_s > 0.0;
        self.release_s -= step_s;
        let limits_mps = limits_mps.filter(|_| clock_ms <= self.valid_until_ms && !is_releasing);
        self.is_held = limits_mps.is_none();
        let winch = if is_releasing { WinchMode::Released } else { WinchMode::Braked };
        let at_rest = [Drives { winch, ..Drives::OFF }; 2];
        let verdict = match (&mut self.work, limits_mps) {
            (Some(Work::Winching(it)), None) => {
                it.hold();
                return at_rest;
            }
            (None, _) | (_, None) => return at_rest,
            _ if senses.iter().any(|it| it.battery_wh <= 0.0) => {
                Verdict::Abort("a battery is flat")
            }
            (Some(Work::Navigation(it)), Some(limits_mps)) => it.step(senses, limits_mps, step_s),
            (Some(Work::Lifting(it)), _) => it.step(senses, step_s),
            (Some(Work::Winching(it)), _) => it.step(senses, step_s),
        };
        match verdict {
            Verdict::Go(drives) => return drives,
            Verdict::Reached => self.end(Outcome::Succeeded, None),
            Verdict::Abort(cause) => self.end(Outcome::Aborted, Some(cause)),
        }
        at_rest
    }
}

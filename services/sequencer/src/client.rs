//! The sequencer's side of the actions: one goal or one cancel is in force, and said at each pass.

use headland_protocol::cable::{Cancel, Goal, GoalResult, Outcome, Rig, Said, Task};
use headland_service::Instant;

/// Four passes, so that three lost goals in a row do not hold the work.
const LEASE_MS: i64 = 1000;

#[derive(Debug, Default)]
pub struct Client {
    /// 0 until the first pass.
    id: u64,
    task: Option<Task>,
    releases: bool,
    result: Option<(GoalResult, Instant)>,
}

impl Client {
    /// Puts a task in force, or none. `seen_id` is the highest that the controller has seen.
    pub fn want(&mut self, now: Instant, task: Option<Task>, release: bool, seen_id: u64) {
        let is_cancelled = self.result().is_some_and(|(it, _)| it.outcome == Outcome::Cancelled);
        if task == self.task && !release && !is_cancelled && self.id >= seen_id.max(1) {
            return;
        }
        // The calendar keeps an id apart from any of an earlier life that is still on its way.
        let id = (self.id.max(seen_id) + 1).max(now.as_millis() as u64);
        let releases = task.is_none() && release;
        *self = Self { id, task, releases, result: None };
    }

    pub fn hear(&mut self, now: Instant, result: &GoalResult) {
        if result.id == self.id && self.task.is_some() && self.result.is_none() {
            self.result = Some((result.clone(), now));
        }
    }

    pub fn task(&self) -> Option<Task> {
        self.task
    }

    /// How the goal in force has ended, and when that was heard.
    pub fn result(&self) -> Option<&(GoalResult, Instant)> {
        self.result.as_ref()
    }

    /// What to say now. A goal needs the vehicle's clock for its lease.
    pub fn word(&self, clock_ms: Option<i64>) -> Option<Said> {
        let id = self.id;
        Some(match self.task {
            Some(task) => {
                Said::Goal(Goal { id, valid_until_ms: clock_ms?.saturating_add(LEASE_MS), task })
            }
            None => Said::Cancel(Cancel { id, release_s: self.releases.then_some(Rig::RELEASE_S) }),
        })
    }
}

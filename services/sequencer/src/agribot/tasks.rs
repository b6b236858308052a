//! From a state's duty to a goal, and from a result to progress.

use headland_protocol::cable::{Outcome, Rig, Task};
use headland_service::Instant;

use super::Agribot;
use crate::table::Duty;

/// For how long the sensors may fail to bear out a success, before that is an error.
const PATIENCE_S: f64 = 5.0;
/// How far short of its stop the light cart may stand.
const ARRIVED_M: f64 = 0.15;

impl Agribot {
    pub(super) fn task(&self) -> Option<Task> {
        let (course, progress) = (&self.course, self.memory.progress);
        Some(match self.duty() {
            Duty::None | Duty::Wait => return None,
            Duty::Lower => Task::Lower,
            Duty::Lift(cart) => Task::Lift { cart },
            Duty::Drive { to } => {
                let stop_m = course.next_stop_m(progress, to, self.run.states().numbers("halts_m"));
                Task::Drive { to, stop_m, speed_mps: course.rig.light_speed_mps }
            }
            Duty::Navigate | Duty::Align => {
                let ends = course.rig.rows[progress.row].ends;
                Task::Navigate { ends, speed_mps: course.wheels_mps }
            }
        })
    }

    /// A success counts only while it is safe. Otherwise the task starts again, and ends at once.
    pub(super) fn take_result(&mut self, now: Instant, is_safe: bool) {
        let Some((task, (result, heard))) = self.client.task().zip(self.client.result()) else {
            return;
        };
        let cause = match result.outcome {
            Outcome::Aborted => result.text.as_deref().unwrap_or("it gives no cause"),
            Outcome::Succeeded if is_safe && self.is_borne_out(task) => {
                return self.accomplish(task);
            }
            Outcome::Succeeded if now.since_s(*heard) > PATIENCE_S => {
                "it claims a success that its sensors do not show"
            }
            Outcome::Succeeded | Outcome::Cancelled => return,
        };
        let task = self.run.states().choice("task");
        self.memory.failure = Some(format!("its controller failed at {task}: {cause}"));
    }

    fn is_borne_out(&self, task: Task) -> bool {
        let carts = &self.boards.carts;
        match task {
            Task::Lower => carts.iter().all(|cart| cart.lifter.is_down),
            Task::Lift { cart } => carts[cart.index()].lifter.is_up,
            Task::Drive { to, stop_m, .. } => {
                let (cart, guards) = (&carts[to.index()], &self.guards);
                cart.laser_m < stop_m + ARRIVED_M
                    && cart.rope_m < stop_m * guards.slack_factor + guards.slack_allowance_m
            }
            Task::Navigate { .. } => {
                let away_m = self.course.away_m(self.memory.progress.row, carts);
                away_m.iter().all(|away_m| *away_m < self.guards.aligned_m)
            }
        }
    }

    fn accomplish(&mut self, task: Task) {
        let (duty, progress) = (self.duty(), &mut self.memory.progress);
        match task {
            _ if duty == Duty::Align => self.is_aligned = true,
            Task::Drive { stop_m, .. } if stop_m > Rig::PARK_M => {
                (progress.halted_m, progress.is_at_halt) = (Some(stop_m), true);
            }
            _ => *progress = progress.next(self.course.rig.rows.len()),
        }
    }
}

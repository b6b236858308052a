//! An agribot's rows, tasks and stops.

use headland_protocol::cable::{Account, Energy, Rig, Sequence, code};
use headland_service::Instant;

use super::timesheet::Cause;
use super::trace::{Slicing, States, Strip, Trace};
use crate::words::{MAX_WORD_CHARS, excerpt};

/// The sequencer speaks twice a second. What it said says nothing after this long.
const VALID_S: f64 = 2.0;

/// Of one agribot, so many are kept one by one. All are counted.
const MAX_STOPS: usize = 1000;
const MAX_CAUSES: usize = 8;

/// A shorter hold, with no safety rule behind it, is the step from one task to the next.
const LEAST_STOP_S: f64 = 1.0;

/// The lanes of [`Shift::tasks`], by what the name of a task begins with. The last takes the rest.
pub const TASKS: [&str; 5] = ["lower", "drive", "lift", "navigate", "other"];
pub const STOPPED: States = 1 << TASKS.len();

/// Time and energy, of both heavy carts together.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost {
    pub time_s: f64,
    pub used_wh: f64,
    pub solar_wh: f64,
}

impl Cost {
    pub fn of(energies: impl IntoIterator<Item = Energy>) -> Self {
        energies.into_iter().fold(Self::default(), |sum, it| Self {
            time_s: sum.time_s + it.time_s,
            used_wh: sum.used_wh + it.used_wh[0] + it.used_wh[1],
            solar_wh: sum.solar_wh + it.solar_wh[0] + it.solar_wh[1],
        })
    }

    fn since(self, before: Self) -> Self {
        Self {
            time_s: (self.time_s - before.time_s).max(0.0),
            used_wh: (self.used_wh - before.used_wh).max(0.0),
            solar_wh: (self.solar_wh - before.solar_wh).max(0.0),
        }
    }
}

/// A row whose end was recorded.
#[derive(Debug, Clone, Copy)]
pub struct Worked {
    pub done: Instant,
    /// With the shift that led to it. Absent where the end of the row before was not recorded.
    pub cost: Option<Cost>,
}

#[derive(Debug)]
pub struct Stop {
    pub from: Instant,
    /// When it worked again.
    pub to: Option<Instant>,
    /// From 0.
    pub row: usize,
    /// The task that it interrupted.
    pub task: Option<String>,
    /// The safety rules that tripped, the first one first.
    pub hazards: Vec<String>,
    /// What held it at first, if anything did.
    pub hold: Option<Cause>,
}

impl Stop {
    /// The codes of its causes, with spaces.
    pub fn code(&self) -> String {
        match &self.hold {
            Some(hold) if self.hazards.is_empty() => hold.code.clone(),
            _ => self.hazards.join(" "),
        }
    }
}

#[derive(Debug)]
pub struct Shift {
    pub rows_done: usize,
    /// One for each row of the plan.
    pub rows: Vec<Option<Worked>>,
    /// As the sequencer last gave them.
    pub accounts: Vec<Account>,
    pub stops: Vec<Stop>,
    pub stop_count: u64,
    pub tasks: Strip,
    /// For each heavy cart.
    pub battery_wh: [Trace; 2],
    /// The greater of the two ropes'.
    pub tension_n: Trace,
    /// What had been spent when the present row began.
    spent_before: Option<Cost>,
    stop: Option<Stop>,
    last_task: Option<String>,
}

impl Shift {
    pub fn new(rig: &Rig, slicing: Slicing) -> Self {
        let (rows_done, accounts, stops, stop_count, spent_before, stop, last_task) =
            Default::default();
        Self {
            rows_done,
            rows: vec![None; rig.rows.len()],
            accounts,
            stops,
            stop_count,
            tasks: Strip::new(slicing),
            battery_wh: [slicing; 2].map(Trace::new),
            tension_n: Trace::new(slicing),
            spent_before,
            stop,
            last_task,
        }
    }

    /// `hold` is why recovery has it stand, if it does.
    pub fn hear(&mut self, now: Instant, sequence: &Sequence, hold: Option<&Cause>) {
        self.follow_rows(now, sequence);
        self.follow_stops(now, sequence, hold);
        let lane = TASKS.iter().position(|task| sequence.task.starts_with(task));
        let states = match &self.stop {
            Some(_) => STOPPED,
            None => States::from(sequence.working) << lane.unwrap_or(TASKS.len() - 1),
        };
        self.tasks.set(now, states, VALID_S);
        for (trace, cart) in self.battery_wh.iter_mut().zip(sequence.carts.iter().flatten()) {
            trace.add(now, cart.battery_wh);
        }
        let tensions_n = sequence.ropes.iter().flatten().map(|rope| rope.tension_n);
        self.tension_n.add(now, tensions_n.reduce(f64::max));
    }

    pub fn close(&mut self, now: Instant) {
        self.tasks.close(now);
        self.end_stop(now, false);
    }

    pub fn spent(&self) -> Cost {
        Cost::of(self.accounts.iter().map(|it| it.spent))
    }

    pub fn forecast(&self) -> Cost {
        Cost::of(self.accounts.iter().map(|it| it.forecast))
    }

    fn follow_rows(&mut self, now: Instant, sequence: &Sequence) {
        let is_first = self.accounts.is_empty();
        self.accounts.clone_from(&sequence.energy);
        let (rows_done, spent) = (sequence.rows_done.min(self.rows.len()), self.spent());
        if is_first {
            self.spent_before = (rows_done == 0).then(Cost::default);
        } else if rows_done > self.rows_done {
            let before = self.spent_before.replace(spent);
            let before = before.filter(|_| rows_done == self.rows_done + 1);
            let cost = before.map(|before| spent.since(before));
            self.rows[rows_done - 1] = Some(Worked { done: now, cost });
        }
        self.rows_done = self.rows_done.max(rows_done);
    }

    fn follow_stops(&mut self, now: Instant, sequence: &Sequence, hold: Option<&Cause>) {
        // A cart that is brought back to its row trips no rule, but the work stops for it.
        let astray = (sequence.task == "align").then_some(code::CART_OFF_ROW);
        let causes = Vec::from_iter(sequence.hazards.iter().map(String::as_str).chain(astray));
        let is_safe = causes.is_empty();
        if sequence.working && astray.is_none() {
            self.last_task = Some(excerpt(&sequence.task, MAX_WORD_CHARS));
        }
        if sequence.working && is_safe || self.rows_done == self.rows.len() {
            return self.end_stop(now, true);
        }
        // Waiting for the start is no stop.
        let hold = hold.filter(|_| self.last_task.is_some());
        if is_safe && hold.is_none() {
            return;
        }
        let (row, task, hold) = (self.rows_done, self.last_task.clone(), hold.cloned());
        let begun = Stop { from: now, to: None, row, task, hazards: Vec::new(), hold };
        let hazards = &mut self.stop.get_or_insert(begun).hazards;
        for code in causes.iter().map(|code| excerpt(code, MAX_WORD_CHARS)) {
            if hazards.len() < MAX_CAUSES && !hazards.contains(&code) {
                hazards.push(code);
            }
        }
    }

    fn end_stop(&mut self, now: Instant, has_resumed: bool) {
        let counts = |it: &Stop| !it.hazards.is_empty() || now.since_s(it.from) >= LEAST_STOP_S;
        let Some(stop) = self.stop.take().filter(counts) else { return };
        self.stop_count += 1;
        if self.stops.len() < MAX_STOPS {
            self.stops.push(Stop { to: has_resumed.then_some(now), ..stop });
        }
    }
}

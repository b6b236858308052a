//! One agribot, and one pass of its 4 Hz loop: judge, take the result, step the table, and speak.

mod alarms;
mod course;
mod report;
mod tasks;

use headland_automaton::Run;
use headland_fleet::Mission;
use headland_protocol::cable::{Activity, Board, Said, Task, code};
use headland_protocol::{Message, Phase, VehicleId};
use headland_service::{Instant, Outbox};

use crate::Tables;
use crate::boards::{Boards, Silence};
use crate::client::Client;
use crate::memory::{Memory, Stage};
use crate::safety::{Finding, Guards, Hazards, Scene};
use crate::table::{self, Duty, Facts};
use course::Course;

/// After a start it watches for this long before it trusts the quiet: over any rule's confirming.
const WATCH_S: f64 = 1.25;
/// A board that has never been heard is missed after this long of a running mission.
const FIRST_WORD_S: f64 = 5.0;

pub struct Agribot {
    pub id: VehicleId,
    /// Among the mission's members.
    index: usize,
    pub memory: Memory,
    /// Whether `memory.progress` is on disk.
    pub is_saved: bool,
    course: Course,
    guards: Guards,
    run: Run,
    boards: Boards,
    hazards: Hazards,
    client: Client,
    is_aligned: bool,
    /// Since when the mission has run for it, and since when all its boards have been heard.
    started: Option<Instant>,
    watched: Option<Instant>,
    last_pass: Option<Instant>,
    reported_ms: Option<i64>,
    shown: Option<Instant>,
    battery_warning: Option<String>,
}

/// What a pass has changed of the memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Changed {
    Nothing,
    State,
    /// No goal may be sent before this is on disk.
    Progress,
}

impl Agribot {
    /// `None` for a member of another kind.
    pub fn new(
        mission: &Mission,
        index: usize,
        mut memory: Memory,
        tables: &Tables,
    ) -> Option<Self> {
        let (course, id) = (Course::of(mission, index)?, mission.id(index).clone());
        if memory.progress.row >= course.rig.rows.len() {
            memory.failure = Some("its stored state names a row that the plan lacks".into());
            memory.progress = Default::default();
        }
        let run = tables.sequence.resume(&memory.states).unwrap_or_else(|cause| {
            // The progress alone tells what is left to do.
            tracing::warn!("{id} begins its table again: {cause}");
            tables.sequence.start()
        });
        Some(Self {
            id,
            index,
            memory,
            is_saved: true,
            course,
            guards: tables.guards,
            run,
            boards: Boards::new(),
            hazards: Hazards::default(),
            client: Client::default(),
            is_aligned: true,
            started: None,
            watched: None,
            last_pass: None,
            reported_ms: None,
            shown: None,
            battery_warning: None,
        })
    }

    pub fn hear(&mut self, now: Instant, said: &Said) {
        match said {
            Said::Reading(reading) => self.boards.hear(now, reading, &self.course.frame),
            Said::Feedback(feedback) => self.boards.hear_feedback(now, feedback),
            Said::Result(result) => self.client.hear(now, result),
            _ => {}
        }
    }

    pub fn pass(&mut self, now: Instant, mission: &Mission, out: &mut Outbox) -> Changed {
        let (is_started, before) = (mission.is_under_way(self.index), self.memory.progress);
        self.started = is_started.then(|| self.started.unwrap_or(now));
        let (is_safe, releases) = self.judge(now);
        self.take_result(now, is_safe);
        let has_quit = mission.status.phase == Phase::Aborted || mission.is_retired(self.index);
        let has_stepped = self.step(now, is_safe, has_quit);

        self.is_saved &= self.memory.progress == before;
        // It takes a confirmed rule to stop a task, but a mere finding keeps one from beginning.
        let may_begin = self.is_saved && !self.hazards.has_findings();
        let task = self.task().filter(|task| may_begin || self.client.task() == Some(*task));
        self.ask(now, task, releases && is_started, out);

        self.keep_account(now);
        self.report(now, is_safe, has_stepped, out);
        match has_stepped {
            _ if self.memory.progress != before => Changed::Progress,
            true => Changed::State,
            false => Changed::Nothing,
        }
    }

    /// Cancels its goal, since nobody will guard it.
    pub fn leave(&mut self, now: Instant, out: &mut Outbox) {
        self.ask(now, None, false, out);
    }

    fn ask(&mut self, now: Instant, task: Option<Task>, release: bool, out: &mut Outbox) {
        let seen_id = self.boards.feedback.as_ref().map_or(0, |feedback| feedback.id);
        self.client.want(now, task, release, seen_id);
        let word = self.client.word(self.boards.clock_ms(now, &self.guards));
        word.into_iter().for_each(|said| out.publish(Message::Cable(self.id.clone(), said)));
    }

    /// Whether it is safe, and whether the winches are to be released now.
    fn judge(&mut self, now: Instant) -> (bool, bool) {
        let silent = self.boards.silent(now, &self.guards);
        let (progress, carts, was_aligned) =
            (self.memory.progress, &self.boards.carts, self.is_aligned);
        let findings = if self.run.states().is_end() {
            Vec::new()
        } else if silent.is_empty() {
            self.watched.get_or_insert(now);
            let strays_m = self.course.strays_m(progress, carts);
            let is_off =
                |cart: usize| strays_m[cart] > self.guards.aligned_m + carts[cart].accuracy_m;
            self.is_aligned &= !(progress.is_on_row() && (is_off(0) || is_off(1)));
            let (guards, light_length_m) = (&self.guards, self.course.rig.light_length_m);
            let is_aligned = self.is_aligned;
            Scene { carts, guards, light_length_m, progress, is_aligned, strays_m }.findings()
        } else {
            // The other rules would compare fresh readings with stale ones.
            let is_overdue = self.started.is_some_and(|since| now.since_s(since) > FIRST_WORD_S);
            silent.iter().filter(|it| it.was_ever_heard || is_overdue).map(missing).collect()
        };
        let releases = self.hazards.judge(now, findings, &self.guards);
        let is_safe = silent.is_empty()
            && self.watched.is_some_and(|since| now.since_s(since) >= WATCH_S)
            && self.hazards.standing().next().is_none();
        (is_safe, releases || was_aligned && !self.is_aligned)
    }

    /// Says whether the state has changed.
    fn step(&mut self, now: Instant, is_safe: bool, has_quit: bool) -> bool {
        let (progress, was) = (self.memory.progress, self.duty());
        let facts = Facts {
            is_started: self.started.is_some(),
            is_safe,
            must_end: has_quit || self.memory.failure.is_some(),
            is_aligned: self.is_aligned,
            is_at_halt: progress.is_at_halt,
            progress: progress.word(),
        };
        let has_stepped = !self.run.step(now.since_s(Instant::ZERO), &facts.to_inputs()).is_empty();
        // The work at a halt is over once a wait has ended undisturbed, or the table drives on.
        let has_waited = was == Duty::Wait && self.duty() != was && is_safe && self.is_aligned;
        self.memory.progress.is_at_halt &=
            !has_waited && !matches!(self.duty(), Duty::Drive { .. });
        if has_stepped {
            let states = self.run.states();
            tracing::debug!("{} is in the state {}", self.id, table::name(states));
            self.memory.states = self.run.snapshot();
            if states.is_end() && !facts.must_end && progress.stage != Stage::Finished {
                self.memory.failure = Some("its table has ended with rows left".into());
            }
        }
        has_stepped
    }

    fn duty(&self) -> Duty {
        Duty::of(self.run.states())
    }

    fn activity(&self) -> Activity {
        self.boards.feedback.as_ref().map_or(Activity::Idle, |feedback| feedback.activity)
    }

    fn keep_account(&mut self, now: Instant) {
        let elapsed_s = self.last_pass.replace(now).map_or(0.0, |last| now.since_s(last));
        if self.started.is_some() && !self.run.states().is_end() {
            let duty = if self.activity() == Activity::Held { Duty::None } else { self.duty() };
            self.memory.ledger.enter(self.boards.carts.map(|cart| cart.power), elapsed_s, duty);
        }
    }
}

fn missing(silence: &Silence) -> Finding {
    let of_cart = |(cart, board): (_, Board)| format!("{cart}'s {} board", board.name());
    let subject = silence.board.map_or_else(|| "controller".to_owned(), of_cart);
    Finding { code: code::BOARD_SILENT, text: format!("the {subject} is silent"), subject }
}

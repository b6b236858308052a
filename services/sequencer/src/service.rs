//! The sequencer on the bus.

use std::collections::{BTreeMap, BTreeSet};

use headland_fleet::{AlarmBook, Fleet, Level, Mission, News};
use headland_protocol::{Alarm, Filter, Message, Name, Phase, Severity, VehicleId, cable, code};
use headland_service::{Boot, Every, Input, Instant, Outbox, Service, StateError, Ticket};

use crate::Tables;
use crate::agribot::{Agribot, Changed};
use crate::memory::Saved;

/// The control loop.
const PASS_MS: u64 = 250;
/// For the sake of the energy account alone.
const SAVE_MS: u64 = 10_000;

/// Whose alarm it is, its code and its subject.
type Key = (Vec<VehicleId>, String, Option<String>);

pub struct Sequencer {
    tables: Tables,
    fleet: Fleet,
    /// As found at the start. It is kept in case the first mission heard is a broker's leftover.
    found: Option<Saved>,
    agribots: BTreeMap<VehicleId, Agribot>,
    book: AlarmBook<Key>,
    /// The save that holds the newest progress.
    awaited: Ticket,
    pass: Every,
    save: Every,
}

impl Sequencer {
    pub fn new(tables: Tables, boot: &mut Boot) -> Result<Self, StateError> {
        Ok(Self {
            tables,
            fleet: Fleet::with_routes(),
            found: boot.restore()?,
            agribots: BTreeMap::new(),
            book: AlarmBook::new(boot),
            awaited: Ticket::default(),
            pass: Every::millis(PASS_MS),
            save: Every::millis(SAVE_MS),
        })
    }

    fn begin(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let found = self.found.as_ref().filter(|saved| saved.mission == mission.plan.mission);
        let agribots = (0..mission.members.len()).filter_map(|index| {
            let memory = found.and_then(|saved| saved.agribots.get(mission.id(index)));
            Agribot::new(mission, index, memory.cloned().unwrap_or_default(), &self.tables)
        });
        self.agribots = agribots.map(|agribot| (agribot.id.clone(), agribot)).collect();
        self.book.clear_where(now, |_| true, out);
    }

    fn pass(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission().filter(|it| it.is_confirmed) else { return };
        let (mut changed, mut alarms) = (Changed::Nothing, Vec::new());
        for agribot in self.agribots.values_mut() {
            changed = changed.max(agribot.pass(now, mission, out));
            let level = Level::Basic(agribot.id.clone(), Name::fixed("cable"));
            alarms.extend(agribot.alarms().into_iter().map(|alarm| (level.clone(), alarm)));
        }
        alarms.extend(self.defeat(mission).map(|alarm| (Level::Fleet("cable".into()), alarm)));
        let key = |it: &Alarm| (it.vehicles.clone(), it.code.clone(), it.subject.clone());
        let standing: BTreeSet<Key> = alarms.iter().map(|(_, alarm)| key(alarm)).collect();
        self.book.clear_where(now, |key| !standing.contains(key), out);
        for (level, alarm) in alarms {
            self.book.raise(now, key(&alarm), level, alarm, out);
        }
        self.book.tick(now, out);
        let is_due = mission.status.phase == Phase::Running && self.save.is_due(now);
        if is_due || changed > Changed::Nothing {
            let ticket = self.store(out);
            self.awaited = ticket.filter(|_| changed == Changed::Progress).unwrap_or(self.awaited);
        }
    }

    /// An error ends the whole mission, unless another vehicle may still have work.
    fn defeat(&self, mission: &Mission) -> Option<Alarm> {
        let failed = self.agribots.values().find(|it| it.memory.failure.is_some())?;
        let is_over = |index: usize| {
            let agribot = self.agribots.get(mission.id(index));
            mission.is_retired(index)
                || !mission.members[index].vehicle.is_commanded()
                || agribot.is_some_and(|it| it.is_finished() || it.memory.failure.is_some())
        };
        let text = format!("{} cannot finish its rows", failed.id);
        let alarm = Alarm::new(code::MISSION_INCOMPLETE, Severity::Warning, Vec::new(), text);
        let is_running = mission.status.phase == Phase::Running;
        (is_running && (0..mission.members.len()).all(is_over))
            .then(|| alarm.about(mission.plan.mission.as_str()))
    }

    fn store(&mut self, out: &mut Outbox) -> Option<Ticket> {
        let mission = self.fleet.mission().filter(|it| it.is_confirmed)?.plan.mission.clone();
        let memories = self.agribots.iter().map(|(id, it)| (id.clone(), it.memory.clone()));
        let saved = Saved { mission, agribots: memories.collect() };
        (!saved.agribots.is_empty()).then(|| out.save(self.found.insert(saved)))
    }
}

impl Service for Sequencer {
    fn subscriptions(&self) -> Vec<Filter> {
        self.fleet
            .subscriptions([cable::BOARD, cable::FEEDBACK, cable::RESULT].map(Filter::Channel))
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match (self.fleet.handle(now, input, out), input) {
            (Some(News::Mission), _) => self.begin(now, out),
            (_, Input::Message(message @ Message::Cable(id, said))) => {
                match self.agribots.get_mut(id) {
                    Some(agribot) => agribot.hear(now, said),
                    None if self.fleet.mission().is_none() => {}
                    None => out.drop_message(message.topic(), "the mission has no such agribot"),
                }
            }
            (_, Input::Deadline) if self.pass.is_due(now) => self.pass(now, out),
            (_, Input::Saved(ticket)) if ticket >= self.awaited => {
                self.agribots.values_mut().for_each(|agribot| agribot.is_saved = true);
            }
            (_, Input::Shutdown) => {
                self.agribots.values_mut().for_each(|agribot| agribot.leave(now, out));
                self.store(out);
            }
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let has_work = !self.agribots.is_empty();
        Some(self.fleet.next_deadline()).into_iter().chain(has_work.then(|| self.pass.next())).min()
    }
}

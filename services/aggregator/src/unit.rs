//! All that is wrong with each vehicle, and what lies behind it.

use std::collections::{BTreeMap, BTreeSet};

use headland_fleet::{AlarmBook, Fleet, Level, News};
use headland_protocol::{
    Alarm, Fault, Filter, Id, MAX_VEHICLES, Message, Severity, Topic, VehicleId, code,
};
use headland_service::{Boot, Every, Input, Instant, Outbox, Service, StateError, Stored};
use serde::{Deserialize, Serialize};

use crate::causes::Causes;
use crate::faults::{self, Faults, Outcome, RECURRENCE_WINDOW};
use crate::relay::Relay;

/// So many wrong sections are no coincidence.
const BOOM_SECTIONS: usize = 3;

/// A vehicle need report a fault only once, so those that stand must outlive us.
#[derive(Default, Serialize, Deserialize)]
struct Saved {
    mission: Option<Id>,
    faults: Vec<(VehicleId, Fault)>,
}

impl Stored for Saved {
    const VERSION: u32 = 1;
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Fault(String),
    Recurring(String),
    Boom,
}

pub struct UnitAggregator {
    fleet: Fleet,
    relay: Relay,
    book: AlarmBook<(VehicleId, Finding)>,
    /// The mission that the faults were reported in.
    mission: Option<Id>,
    faults: BTreeMap<VehicleId, Faults>,
    causes: BTreeMap<VehicleId, Causes>,
    /// When to look at a vehicle again, because something runs out.
    reviews: BTreeMap<VehicleId, Instant>,
    /// From the disk or from a replica, to be raised at the next input.
    restored: Vec<(VehicleId, Fault)>,
    is_unsaved: bool,
    /// Reviews and saves are done together, so that a burst of faults costs one of each.
    beat: Every,
}

impl UnitAggregator {
    pub fn new(boot: &mut Boot) -> Result<Self, StateError> {
        let Saved { mission, faults: restored } = boot.restore()?.unwrap_or_default();
        Ok(Self {
            fleet: Fleet::without_routes(),
            relay: Relay::new(boot.id.clone(), Level::Unit),
            book: AlarmBook::new(boot),
            mission,
            faults: BTreeMap::new(),
            causes: BTreeMap::new(),
            reviews: BTreeMap::new(),
            restored,
            is_unsaved: false,
            beat: Every::millis(1000),
        })
    }

    /// A new mission is the only end of a fault whose clear was lost.
    fn follow_mission(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission().filter(|it| it.is_confirmed) else { return };
        let is_another = match self.mission.replace(mission.plan.mission.clone()) {
            Some(former) if former == mission.plan.mission => return,
            former => former.is_some(),
        };
        let is_void = |vehicle: &VehicleId| is_another || mission.index_of(vehicle).is_none();
        let void: Vec<_> = self.faults.extract_if(.., |vehicle, _| is_void(vehicle)).collect();
        self.book.clear_where(now, |(id, found)| is_void(id) && *found != Finding::Boom, out);
        self.is_unsaved |= !self.faults.is_empty() || !void.is_empty();
        void.iter().for_each(|(vehicle, _)| self.review(now, vehicle, out));
    }

    fn hear_fault(&mut self, now: Instant, vehicle: &VehicleId, fault: &Fault, out: &mut Outbox) {
        let is_member = match self.fleet.mission().filter(|mission| mission.is_confirmed) {
            Some(mission) => mission.index_of(vehicle).is_some(),
            None => self.faults.len() < MAX_VEHICLES,
        };
        if !is_member {
            let cause = "no such vehicle is in the mission";
            return out.drop_message(Topic::Fault(vehicle.clone()), cause);
        }
        let fault = faults::trimmed(fault);
        let key = (vehicle.clone(), Finding::Fault(fault.code.clone()));
        let (level, alarm) = (Level::Unit(vehicle.clone()), faults::alarm(vehicle, &fault));
        let stood = self.book.get(&key).map(|standing| standing.severity);
        match (self.faults.entry(vehicle.clone()).or_default().hear(now, &fault), stood) {
            (Outcome::Stale, _) | (Outcome::Ended, None) => return,
            (Outcome::Stands, _) => self.book.raise(now, key.clone(), level, alarm, out),
            (Outcome::Event, _) => self.book.pulse(now, level, alarm, out),
            (Outcome::Ended, Some(severity)) => {
                // A new text alone is not published, but the clear carries it.
                self.book.raise(now, key.clone(), level, Alarm { severity, ..alarm }, out);
                self.book.clear(now, &key, out);
            }
        }
        self.is_unsaved |= stood.is_some() != self.book.get(&key).is_some();
        self.review(now, vehicle, out);
    }

    /// Draws the conclusions from all that stands on a vehicle. Causes go out before symptoms.
    fn review(&mut self, now: Instant, vehicle: &VehicleId, out: &mut Outbox) {
        let recurrence_ends = self.review_recurrences(now, vehicle, out);
        let key = |finding| (vehicle.clone(), finding);
        let boom = self.boom_fault(vehicle);
        let faults = self.faults.get(vehicle).into_iter().flat_map(Faults::standing);
        let faults = faults.filter_map(|it| self.book.get(&key(Finding::Fault(it.code.clone()))));
        let mut causes = self.causes.remove(vehicle).unwrap_or_default();
        causes.update(now, faults.chain(self.relay.of(vehicle)).chain(&boom));

        if let Some(boom) = boom {
            let boom = Alarm { explained_by: causes.explain(&boom), ..boom };
            self.book.raise(now, key(Finding::Boom), Level::Unit(vehicle.clone()), boom, out);
        } else {
            self.book.clear(now, &key(Finding::Boom), out);
        }
        self.relay.pass_on(vehicle, |alarm| causes.explain(alarm), out);

        let next = causes.next_expiry().into_iter().chain(recurrence_ends).min();
        self.reviews.extend(next.map(|at| (vehicle.clone(), at)));
        self.causes.extend((!causes.is_empty()).then(|| (vehicle.clone(), causes)));
    }

    /// Returns when the first of them will end.
    fn review_recurrences(
        &mut self,
        now: Instant,
        vehicle: &VehicleId,
        out: &mut Outbox,
    ) -> Option<Instant> {
        let faults = self.faults.get_mut(vehicle)?;
        for fault in faults.expire(now) {
            self.book.clear(now, &(vehicle.clone(), Finding::Recurring(fault)), out);
        }
        for (fault, _) in faults.recurring() {
            let minutes = RECURRENCE_WINDOW.as_secs() / 60;
            let text = format!("{vehicle}: {fault} keeps coming back within {minutes} minutes");
            let vehicles = vec![vehicle.clone()];
            let alarm = Alarm::new(code::RECURRING_FAULT, Severity::Warning, vehicles, text);
            let key = (vehicle.clone(), Finding::Recurring(fault.to_owned()));
            self.book.raise(now, key, Level::Unit(vehicle.clone()), alarm.about(fault), out);
        }
        faults.recurring().map(|(_, ends)| ends).min()
    }

    fn boom_fault(&self, vehicle: &VehicleId) -> Option<Alarm> {
        let wrong = self.relay.of(vehicle).filter(|it| it.code == code::WRONG_IMPLEMENT_STATE);
        let sections: BTreeSet<usize> = wrong.flat_map(|it| &it.sections).copied().collect();
        (sections.len() >= BOOM_SECTIONS).then(|| {
            let text = format!("{vehicle}: {} sections of its implement fail", sections.len());
            let alarm =
                Alarm::new(code::BOOM_FAULT, Severity::Warning, vec![vehicle.clone()], text);
            Alarm { sections: sections.into_iter().collect(), ..alarm }
        })
    }

    fn save(&mut self, out: &mut Outbox) {
        if std::mem::take(&mut self.is_unsaved) {
            let faults = self.faults.iter().flat_map(|(vehicle, faults)| {
                faults.standing().map(move |fault| (vehicle.clone(), fault.clone()))
            });
            out.save(&Saved { mission: self.mission.clone(), faults: faults.collect() });
        }
    }
}

impl Service for UnitAggregator {
    fn subscriptions(&self) -> Vec<Filter> {
        self.fleet.subscriptions([Filter::BasicAlarms, Filter::Faults, Filter::Health])
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        for (vehicle, fault) in std::mem::take(&mut self.restored) {
            self.hear_fault(now, &vehicle, &fault, out);
        }
        if let Some(News::Mission | News::Status) = self.fleet.handle(now, input, out) {
            self.follow_mission(now, out);
        }
        match (input, input.message()) {
            (_, Some(Message::Fault(vehicle, fault))) => self.hear_fault(now, vehicle, fault, out),
            (Input::Message(message), _) => {
                for vehicle in self.relay.hear(message, out) {
                    self.review(now, &vehicle, out);
                }
            }
            (Input::Deadline, _) => {
                if self.beat.is_due(now) {
                    let due: Vec<_> = self.reviews.extract_if(.., |_, at| *at <= now).collect();
                    due.iter().for_each(|(vehicle, _)| self.review(now, vehicle, out));
                    self.save(out);
                }
                self.book.tick(now, out);
                self.relay.tick(now, out);
            }
            (Input::Handover(state), _) => match Saved::from_text(state) {
                Ok(Saved { faults, .. }) => self.restored = faults,
                Err(cause) => out.drop_message("a replica's handover", cause),
            },
            (Input::Shutdown, _) => self.save(out),
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let repeat = self.book.next_deadline().min(self.relay.next_deadline());
        Some(repeat.min(self.beat.next()).min(self.fleet.next_deadline()))
    }

    fn is_ready(&self) -> bool {
        self.fleet.mission().is_some()
    }
}

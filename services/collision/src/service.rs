//! Routes each input to the watch over the present mission.

use headland_fleet::{AlarmBook, Fleet, News};
use headland_protocol::{Filter, Message};
use headland_service::{Boot, Every, Input, Instant, Outbox, Random, Service, StateError};
use rand::SeedableRng;

use crate::air::Airspace;
use crate::alarms::{Condition, Voice};
use crate::memory::Memory;
use crate::watch::{BEAT_MS, Watch};

pub(crate) struct Collision {
    fleet: Fleet,
    book: AlarmBook<Condition>,
    /// A predecessor's state, until its mission turns up.
    memory: Option<Memory>,
    watch: Option<(Watch, Airspace)>,
    /// Whether the watch carries on from that state.
    is_restored: bool,
    beat: Every,
    random: Random,
}

impl Collision {
    pub fn new(boot: &mut Boot) -> Result<Self, StateError> {
        Ok(Self {
            fleet: Fleet::with_routes(),
            book: AlarmBook::new(boot),
            memory: boot.restore()?,
            watch: None,
            is_restored: false,
            beat: Every::millis(BEAT_MS),
            random: boot.random(),
        })
    }

    fn begin(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission_mut() else { return };
        self.book.clear_where(now, |_| true, out);
        let memory = self.memory.take_if(|memory| memory.mission == mission.plan.mission);
        let watch = Watch::new(mission, memory.as_ref());
        for (index, member) in mission.members.iter_mut().enumerate() {
            member.hint(watch.progress_m(index));
        }
        (self.watch, self.is_restored) = (
            Some((watch, Airspace::new(mission, Random::from_rng(&mut self.random)))),
            memory.is_some(),
        );
    }

    fn hear(&mut self, now: Instant, message: &Message) {
        let Some(((watch, air), mission)) = self.watch.as_mut().zip(self.fleet.mission_mut())
        else {
            return;
        };
        match message {
            Message::Unit(vehicle, unit) => {
                if let Some(member) = mission.index_of(vehicle) {
                    watch.hear_unit(member, unit);
                    air.hear_unit(now, member, unit);
                }
            }
            Message::Progress(vehicle, progress) => {
                if let Some(member) = mission.index_of(vehicle)
                    && mission.members[member].vehicle.route.as_ref() == Some(&progress.route)
                {
                    watch.hint(member, progress.along_m);
                    mission.members[member].hint(progress.along_m);
                }
            }
            _ => {}
        }
    }
}

impl Service for Collision {
    fn subscriptions(&self) -> Vec<Filter> {
        self.fleet.subscriptions([Filter::Telemetry, Filter::Units, Filter::Progress])
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        let news = self.fleet.handle(now, input, out);
        match (news, input) {
            (Some(News::Mission), _) => self.begin(now, out),
            (Some(News::Revision), _) => {
                if let Some(((watch, air), mission)) = self.watch.as_mut().zip(self.fleet.mission())
                {
                    watch.follow_routes(now, mission);
                    air.follow_routes(mission);
                }
            }
            (None, Input::Message(message)) => self.hear(now, message),
            (None, Input::Deadline) => self.book.tick(now, out),
            _ => {}
        }
        let is_beat = matches!(input, Input::Deadline) && self.beat.is_due(now);
        let Some(((watch, air), mission)) = self.watch.as_mut().zip(self.fleet.mission()) else {
            return;
        };
        let mut voice = Voice { now, mission, book: &mut self.book, out };
        match (news, input) {
            (Some(News::Sighting(member)), _) => {
                watch.see(member, &mut voice);
                air.see(member, watch, &mut voice);
            }
            (_, Input::Saved(ticket)) => watch.saved(ticket),
            _ if is_beat => {
                watch.beat(mission.is_confirmed || self.is_restored, &mut voice);
                air.beat(watch, &mut voice);
            }
            _ => return,
        }
        watch.save(now, mission, out);
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.beat.next().min(self.fleet.next_deadline()).min(self.book.next_deadline()))
    }
}

//! A service's dealings with its replicas.

use headland_protocol::{Duty, Message, Replica, ServiceId, Topic};
use headland_service::{Input, Instant, Save, Sharing};

use super::estate::Estate;
use super::office::Office;
use super::roster::{Heard, Roster};
use super::shard::Shard;
use super::tenant::Tenant;

#[derive(Debug)]
enum Part {
    Office(Office),
    Shard(Shard),
}

#[derive(Debug)]
pub struct Company {
    id: ServiceId,
    roster: Roster,
    part: Part,
    /// As last told, or `None` when the others are to be told at once.
    told: Option<Duty>,
    reviewed: Instant,
}

impl Company {
    /// With the state for the service to start from. There is none for a service that is alone.
    pub fn new(
        id: &ServiceId,
        sharing: Sharing,
        seed: u64,
        stored: Option<String>,
    ) -> (Option<Self>, Option<String>) {
        let (part, state) = match sharing {
            Sharing::Alone => return (None, stored),
            Sharing::OneActs { inherits } => {
                let estate = Estate::read(stored);
                let state = estate.state.clone();
                (Part::Office(Office::new(inherits, estate)), state)
            }
            _ => (Part::Shard(Shard::new(sharing, stored.as_deref())), stored),
        };
        let roster = Roster::new(format!("{seed:016x}").as_str().into());
        (Some(Self { id: id.clone(), roster, part, told: None, reviewed: Instant::ZERO }), state)
    }

    pub fn connected(&mut self, now: Instant) {
        self.roster.reconnected(now);
        match &mut self.part {
            Part::Office(office) => office.connected(),
            Part::Shard(shard) => shard.connected(now),
        }
    }

    pub fn hear(&mut self, now: Instant, message: &Message, retained: bool, tenant: &mut Tenant) {
        let is_office = matches!(self.part, Part::Office(_));
        // Whatever another program calls its instance, there must be only one that acts.
        let is_peer = |id: &ServiceId| {
            id.name == self.id.name && (is_office || id.instance == self.id.instance)
        };
        match (message, &mut self.part) {
            // One that a broker has kept is a reason to wait, but not to leave work to anybody.
            (Message::Health(from, health), _) if is_peer(from) && (is_office || !retained) => {
                let is_own = health.replica.as_ref().is_some_and(|it| it.life == self.roster.life);
                if retained && (is_own || !health.up) {
                    return;
                }
                let heard = self.roster.hear(now, from, health);
                self.told = self.told.filter(|_| heard != Heard::Newcomer);
                self.review(now, Some(heard), tenant);
            }
            (Message::Handover(from, handover), Part::Office(office)) if is_peer(from) => {
                office.hear_handover(handover, &self.roster, tenant);
                self.review(now, None, tenant);
            }
            (Message::Handover(from, handover), Part::Shard(_)) if is_peer(from) && !retained => {
                if let Some(state) =
                    handover.state.as_ref().filter(|_| handover.life != self.roster.life)
                {
                    tenant.handle(now, Input::Handover(state));
                }
            }
            (_, Part::Office(office)) => office.note(now, message, retained),
            (_, Part::Shard(_)) => {}
        }
    }

    pub fn review(&mut self, now: Instant, heard: Option<Heard>, tenant: &mut Tenant) {
        self.reviewed = now;
        self.roster.expire();
        match &mut self.part {
            Part::Office(office) => office.review(now, &self.roster, heard, tenant),
            Part::Shard(shard) => shard.review(now, &self.roster, heard, tenant),
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        let own = match &self.part {
            Part::Office(office) => office.next_deadline(),
            Part::Shard(shard) => shard.next_deadline(self.reviewed),
        };
        own.into_iter().chain(self.roster.next_expiry()).min()
    }

    /// Whether a heartbeat should not wait for its time.
    pub fn has_news(&self, now: Instant) -> bool {
        self.told != Some(self.standing().0)
            || self.roster.next_expiry().is_some_and(|at| at <= now)
    }

    pub fn beat(&mut self, now: Instant) -> Replica {
        let (duty, term) = self.standing();
        self.told = Some(duty);
        self.roster.beat(now, duty, term)
    }

    /// For the last will, which must say whose it is.
    pub fn epitaph(&self) -> Replica {
        Replica { life: self.roster.life.clone(), duty: Duty::Standby, rank: 0, term: 0, beat: 0 }
    }

    fn standing(&self) -> (Duty, u64) {
        match &self.part {
            Part::Office(office) => (office.duty(), office.estate.term),
            Part::Shard(shard) => (shard.duty, 0),
        }
    }

    /// Whether the service is spared a message.
    pub fn ignores(&self, topic: &Topic) -> bool {
        matches!(&self.part, Part::Shard(shard) if shard.ignores(topic))
    }

    /// Whether something that the service has said may go out.
    pub fn lets_out(&self, now: Instant, message: &Message) -> bool {
        match &self.part {
            Part::Office(office) => office.may_act(now, &self.roster),
            Part::Shard(shard) => !shard.is_anothers(&message.topic()),
        }
    }

    /// What is to go to the disk, given what the service has just saved.
    pub fn take_save(&mut self, saved: Option<Save>) -> Option<Save> {
        match &mut self.part {
            Part::Office(office) => office.take_save(saved, &self.roster),
            Part::Shard(shard) => saved.inspect(|save| shard.note_save(&save.text)),
        }
    }

    pub fn take_handover(&mut self, now: Instant) -> Option<Message> {
        let handover = match &mut self.part {
            Part::Office(office) => office.take_handover(now, &self.roster),
            Part::Shard(shard) => shard.take_handover(&self.roster),
        };
        Some(Message::Handover(self.id.role(), handover?))
    }
}

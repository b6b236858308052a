//! A service whose replicas divide the work.

use headland_protocol::{Duty, Handover, Sender, Topic};
use headland_service::{Duration, Input, Instant, Share, Sharing};

use super::roster::{Heard, Roster, SILENCE};
use super::tenant::Tenant;

/// Long enough to have raised the alarms that stand, before the others let go.
const JOINING: Duration = Duration::from_secs(5);

/// Long enough to have heard every peer.
const LISTENING: Duration = Duration::from_millis(1200);

#[derive(Debug)]
pub struct Shard {
    sharing: Sharing,
    /// As the service last heard it.
    share: Option<Share>,
    first_connected: Option<Instant>,
    ready_since: Option<Instant>,
    pub duty: Duty,
    /// The service's stored state, if newcomers are given it.
    state: Option<String>,
    owes_handover: bool,
}

impl Shard {
    pub fn new(sharing: Sharing, stored: Option<&str>) -> Self {
        let (share, first_connected, ready_since, state) = Default::default();
        let (duty, owes_handover) = (Duty::Joining, false);
        let mut shard =
            Self { sharing, share, first_connected, ready_since, duty, state, owes_handover };
        stored.into_iter().for_each(|text| shard.note_save(text));
        shard
    }

    pub fn connected(&mut self, now: Instant) {
        self.first_connected.get_or_insert(now);
        self.ready_since = None;
    }

    pub fn review(
        &mut self,
        now: Instant,
        roster: &Roster,
        heard: Option<Heard>,
        tenant: &mut Tenant,
    ) {
        self.owes_handover |= heard == Some(Heard::Newcomer);
        self.ready_since = tenant.is_ready().then(|| self.ready_since.unwrap_or(now));
        let has_joined = self.ready_since.is_some_and(|since| now - since >= JOINING);
        self.duty = if has_joined { Duty::Active } else { Duty::Joining };

        // Another program on our topic does all of the work, and takes none from us.
        let peers = roster.peers.iter().filter(|(_, peer)| peer.term.is_some());
        let is_new = self.first_connected.is_none_or(|since| now - since < LISTENING);
        let is_cut_off = peers.clone().next().is_some() && now - roster.echoed > SILENCE;
        let peers = peers.map(|(life, peer)| (life, peer.duty == Duty::Active));
        let share = Share::new(&roster.life, peers, is_new || is_cut_off);
        if self.share.as_ref() != Some(&share) {
            tenant.handle(now, Input::Share(self.share.insert(share)));
        }
    }

    pub fn next_deadline(&self, after: Instant) -> Option<Instant> {
        self.first_connected.map(|since| since + LISTENING).filter(|&end| end > after)
    }

    /// Whether the service is spared a message.
    pub fn ignores(&self, topic: &Topic) -> bool {
        let is_traffic = match topic {
            Topic::Channel(_, channel) => channel.from == Sender::Vehicle,
            _ => matches!(topic, Topic::Telemetry(_) | Topic::Command(_)),
        };
        is_traffic && self.is_anothers(topic)
    }

    /// Whether a topic is about a vehicle that another replica watches.
    pub fn is_anothers(&self, topic: &Topic) -> bool {
        let about = self.share.as_ref().zip(topic.vehicle());
        matches!(self.sharing, Sharing::ByVehicle { .. })
            && about.is_some_and(|(share, vehicle)| !share.watches(vehicle.as_str()))
    }

    pub fn note_save(&mut self, text: &str) {
        if self.sharing == (Sharing::ByVehicle { inherits: true }) {
            self.state = Some(text.to_owned());
        }
    }

    pub fn take_handover(&mut self, roster: &Roster) -> Option<Handover> {
        let is_owed = std::mem::take(&mut self.owes_handover);
        let state = self.state.as_ref().filter(|_| is_owed)?;
        Some(Handover { life: roster.life.clone(), term: 0, state: Some(state.clone()) })
    }
}

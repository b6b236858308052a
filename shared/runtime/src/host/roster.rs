//! The other replicas of one service, as their heartbeats show them.

use std::collections::{BTreeMap, VecDeque};

use headland_protocol::{Duty, Health, Id, Replica, ServiceId};
use headland_service::{Duration, Instant};

/// A replica that is not heard for this long has gone. Two heartbeats may be lost.
pub const SILENCE: Duration = Duration::from_millis(3500);

/// The most replicas of one service.
pub const MAX_REPLICAS: u16 = 64;

/// A heartbeat that comes back later than so many others proves nothing any more.
const BEATS_AWAITED: usize = 2 * MAX_REPLICAS as usize;

#[derive(Debug, Clone, Copy)]
pub struct Peer {
    pub duty: Duty,
    /// `None` for another program, which knows nothing of replicas.
    pub term: Option<u64>,
    heard: Instant,
}

/// What a heartbeat has told.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heard {
    /// Our own, with its number: the broker passes on what we say.
    Echo(u64),
    Newcomer,
    Other,
}

#[derive(Debug)]
pub struct Roster {
    pub life: Id,
    /// By life.
    pub peers: BTreeMap<Id, Peer>,
    /// Whether there has ever been one.
    pub has_had_company: bool,
    /// When the newest heartbeat was sent, and when the newest was sent that has come back.
    pub sent: Instant,
    pub echoed: Instant,
    beats: u64,
    awaited: VecDeque<(u64, Instant)>,
}

impl Roster {
    pub fn new(life: Id) -> Self {
        let (peers, sent, echoed, awaited) = Default::default();
        Self { life, peers, has_had_company: false, sent, echoed, beats: 0, awaited }
    }

    /// The number that the next heartbeat will have.
    pub fn next_beat(&self) -> u64 {
        self.beats + 1
    }

    /// What to say in a heartbeat that is sent now.
    pub fn beat(&mut self, now: Instant, duty: Duty, term: u64) -> Replica {
        (self.beats, self.sent) = (self.next_beat(), now);
        self.awaited.push_back((self.beats, now));
        self.awaited.drain(..self.awaited.len().saturating_sub(BEATS_AWAITED));
        let is_at_work = |peer: &Peer| matches!(peer.duty, Duty::Joining | Duty::Active);
        let ahead = self.peers.range(..self.life.clone()).filter(|(_, peer)| is_at_work(peer));
        let rank = ahead.count() as u32;
        Replica { life: self.life.clone(), duty, rank, term, beat: self.beats }
    }

    pub fn hear(&mut self, now: Instant, from: &ServiceId, health: &Health) -> Heard {
        let (life, duty, term) = match &health.replica {
            Some(own) if own.life == self.life => return self.hear_echo(own, health.up),
            Some(replica) => (replica.life.clone(), replica.duty, Some(replica.term)),
            None => (from.to_string().as_str().into(), Duty::Active, None),
        };
        let was_known = self.peers.remove(&life).is_some();
        if !health.up || self.peers.len() >= usize::from(MAX_REPLICAS) {
            return Heard::Other;
        }
        self.has_had_company = true;
        self.peers.insert(life, Peer { duty, term, heard: now });
        if was_known { Heard::Other } else { Heard::Newcomer }
    }

    fn hear_echo(&mut self, own: &Replica, is_up: bool) -> Heard {
        match self.awaited.iter().find(|&&(beat, _)| is_up && beat == own.beat) {
            Some(&(beat, sent)) => {
                self.echoed = self.echoed.max(sent);
                Heard::Echo(beat)
            }
            None => Heard::Other,
        }
    }

    /// We were deaf ourselves, so their silence so far says nothing.
    pub fn reconnected(&mut self, now: Instant) {
        self.awaited.clear();
        self.peers.values_mut().for_each(|peer| peer.heard = now);
    }

    /// Forgets those that have fallen silent. Silence is measured up to our own last echo, not up
    /// to now: whoever hears nothing at all, or is far behind, cannot judge the others.
    pub fn expire(&mut self) {
        self.peers.retain(|_, peer| self.echoed - peer.heard < SILENCE);
    }

    /// When a heartbeat of ours would, on its return, show a peer to have gone.
    pub fn next_expiry(&self) -> Option<Instant> {
        let expiries = self.peers.values().map(|peer| peer.heard + SILENCE);
        expiries.filter(|&at| at > self.sent).min()
    }
}

//! Which one of a service's replicas acts.
//!
//! A replica claims when it knows of nobody who acts or claims. Of two claims, the one that the
//! broker passed on first wins. One that has company acts only while its own heartbeats keep
//! coming back, for less long than the others wait for them; so when it is cut off or frozen, it
//! has stopped before another begins. A last will ends the wait at once, since the connection that
//! it acted on has gone, and it must claim again on the next.

use headland_protocol::Duty;
use headland_service::{Duration, Instant};

use super::roster::{Peer, Roster};

/// Shorter than the roster's `SILENCE`.
const LEASE: Duration = Duration::from_millis(2500);

/// A clustered broker has no single order. Rival claims get this long to cross.
const SETTLE: Duration = Duration::from_millis(200);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Election {
    Standby,
    /// Until a heartbeat from this one on has come back.
    Claimed(u64),
    /// Until then.
    Settling(Instant),
    Active,
}

impl Election {
    pub fn duty(self) -> Duty {
        match self {
            Self::Standby => Duty::Standby,
            Self::Claimed(_) | Self::Settling(_) => Duty::Claiming,
            Self::Active => Duty::Active,
        }
    }

    /// Whether what the service says may go out.
    pub fn may_act(self, now: Instant, roster: &Roster) -> bool {
        // Alone, it has only to make sure that it was not away for long enough to be replaced.
        let since = if roster.peers.is_empty() { roster.sent } else { roster.echoed };
        self == Self::Active && now - since < LEASE
    }

    /// Whether a peer acts whose word counts against ours. One of an earlier term is only late.
    pub fn is_outranked(self, roster: &Roster, term: u64) -> bool {
        let counts = |peer: &Peer| self != Self::Active || peer.term.is_none_or(|it| it >= term);
        roster.peers.values().any(|peer| peer.duty == Duty::Active && counts(peer))
    }

    /// What follows from the time and the roster. `echo` is a heartbeat that has just come back.
    pub fn next(self, now: Instant, roster: &Roster, term: u64, echo: Option<u64>) -> Self {
        let mut claims = roster.peers.iter().filter(|(_, peer)| peer.duty == Duty::Claiming);
        match self {
            _ if self.is_outranked(roster, term) => Self::Standby,
            // That one knows what has happened since our state was written.
            _ if self != Self::Active && roster.peers.values().any(|it| it.term > Some(term)) => {
                Self::Standby
            }
            Self::Standby | Self::Claimed(_) if claims.clone().next().is_some() => {
                // Were both to give way, the first in order would have to try again anyway.
                let is_first = claims.all(|(life, _)| roster.life < *life);
                if is_first && self != Self::Standby { self } else { Self::Standby }
            }
            Self::Standby => Self::Claimed(roster.next_beat()),
            Self::Claimed(beat) if echo >= Some(beat) => Self::Settling(now + SETTLE),
            Self::Settling(end) if now >= end => {
                match claims.any(|(life, _)| *life < roster.life) {
                    true => Self::Standby,
                    false if Self::Active.may_act(now, roster) => Self::Active,
                    false => Self::Claimed(roster.next_beat()),
                }
            }
            Self::Active if !self.may_act(now, roster) => Self::Claimed(roster.next_beat()),
            _ => self,
        }
    }

    pub fn next_deadline(self) -> Option<Instant> {
        if let Self::Settling(end) = self { Some(end) } else { None }
    }
}

//! How replicas of the bridge keep off each other's links.
//!
//! The runtime's shares cannot do it alone. A port belongs to whichever replica the vehicle sends
//! to, which may be two; and one that loses the bus may run on after its share has been given away.
//! So a replica claims its links in each readiness, and the oldest claim stands.

use std::time::{Duration, UNIX_EPOCH};

use headland_protocol::{Finding, Id, Message, Readiness, Verdict};
use headland_service::Instant;

use crate::finding;

/// The name of the service, and of the finding that says which replica has a vehicle.
pub(crate) const BRIDGE: &str = "bridge";

const SERVES: &str = " has served it since ";
const LISTENS: &str = " does not hear it";

/// A replica that has heard nothing of the bus for this long lets go of its links.
const DEAF_S: f64 = 3.0;

/// A claim outlasts that, the second between two claims, and a closed link's last words.
const CLAIM_S: f64 = 5.0;

/// What a replica knows of the others.
#[derive(Debug)]
pub(crate) struct Company {
    name: String,
    first_life: Option<Id>,
    /// Whether there has ever been another.
    pub has_peers: bool,
    heard: Instant,
}

impl Company {
    pub fn new(number: u32) -> Self {
        let name = format!("{BRIDGE} {number:08x}");
        Self { name, first_life: None, has_peers: false, heard: Instant::ZERO }
    }

    /// Takes every live message.
    pub fn hear(&mut self, now: Instant, message: &Message) {
        self.heard = now;
        if let Message::Health(from, health) = message
            && let Some(replica) = health.replica.as_ref().filter(|_| health.up)
            && from.name.as_str() == BRIDGE
        {
            let first = self.first_life.get_or_insert_with(|| replica.life.clone());
            self.has_peers |= *first != replica.life;
        }
    }

    /// A bridge that is alone never is: it goes on pausing its vehicles, since nobody else would.
    pub fn is_cut_off(&self, now: Instant) -> bool {
        self.has_peers && now.since_s(self.heard) > DEAF_S
    }

    pub fn claim(&self, since: Instant) -> Claim {
        let time = UNIX_EPOCH + Duration::from_micros(since.as_micros());
        Claim { since: humantime::format_rfc3339_millis(time).to_string(), by: self.name.clone() }
    }

    /// What it says of a link that it has open, or has just closed.
    pub fn finding(&self, claim: Option<&Claim>) -> Option<Finding> {
        let text = match claim {
            Some(Claim { since, by }) => format!("{by}{SERVES}{since}"),
            None => format!("{}{LISTENS}", self.name),
        };
        self.has_peers.then(|| finding(BRIDGE, Verdict::Pass, text, None))
    }
}

/// The least stands. Every replica compares the same texts, so their clocks need not agree.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Claim {
    since: String,
    by: String,
}

/// What the other replicas have said of one vehicle.
#[derive(Debug, Default)]
pub(crate) struct Rivals {
    claim: Option<(Claim, Instant)>,
    spoke: Option<Instant>,
}

impl Rivals {
    /// Says whether another has made a claim, which ours must answer.
    pub fn hear(&mut self, now: Instant, readiness: &Readiness, company: &Company) -> bool {
        let mut texts = readiness.findings.iter().filter(|it| it.check == BRIDGE);
        let Some(Finding { text, .. }) = texts.find(|it| !it.text.starts_with(&company.name))
        else {
            return false;
        };
        self.spoke = Some(now);
        let Some((by, since)) = text.split_once(SERVES) else {
            self.claim.take_if(|(claim, _)| text.starts_with(&claim.by));
            return false;
        };
        let claim = Claim { since: since.to_owned(), by: by.to_owned() };
        if self.claim(now).is_none_or(|standing| claim <= *standing) {
            self.claim = Some((claim, now));
        }
        true
    }

    pub fn claim(&self, now: Instant) -> Option<&Claim> {
        self.claim.as_ref().filter(|(_, at)| now.since_s(*at) <= CLAIM_S).map(|(claim, _)| claim)
    }

    /// Whether another has the vehicle's link open.
    pub fn have_it_open(&self, now: Instant) -> bool {
        self.spoke.is_some_and(|at| now.since_s(at) <= CLAIM_S)
    }
}

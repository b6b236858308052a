//! Notices messages that never reached the logger.

use std::collections::BTreeMap;

use headland_protocol::{Message, Packet, ServiceId, Site};
use headland_service::Instant;

/// Heartbeats come every second, and a busy service may be late with one.
const MAX_HEARTBEAT_GAP_S: f64 = 2.5;

/// Heartbeats that follow each other within this time were held up together.
const BURST_S: f64 = 0.5;

/// The most services whose heartbeats are followed.
const MAX_SERVICES: usize = 4096;

/// A stretch in which messages are missing.
#[derive(Debug)]
pub struct Gap {
    pub from: Instant,
    pub to: Instant,
    pub cause: String,
}

/// Watches the connection, and the heartbeats that pass over it.
#[derive(Default)]
pub struct Gaps {
    /// The last sign of a connection.
    last_heard: Option<Instant>,
    pulses: BTreeMap<ServiceId, Pulse>,
    found: Option<Gap>,
}

struct Pulse {
    last: Instant,
    /// A gap, and how many heartbeats would have to turn up late for it to be none.
    suspect: Option<(Gap, u32)>,
}

impl Gaps {
    pub fn connected(&mut self, now: Instant) {
        if let Some(from) = self.last_heard.replace(now) {
            let cause = "the connection to the broker was lost".to_owned();
            widen(&mut self.found, Gap { from, to: now, cause });
            self.pulses.clear();
        }
    }

    pub fn heard(&mut self, now: Instant, packet: &Packet, site: &Site) {
        self.last_heard = Some(now);
        if packet.retained || !packet.topic.ends_with("/health") {
            return;
        }
        let Some(Ok(Message::Health(id, health))) = packet.open(site) else { return };
        if !health.up {
            // A service that is down says nothing, so nothing of it is missing.
            self.pulses.remove(&id);
        } else if let Some(pulse) = self.pulses.get_mut(&id) {
            pulse.beat(now, &id).into_iter().for_each(|gap| widen(&mut self.found, gap));
        } else if self.pulses.len() < MAX_SERVICES {
            self.pulses.insert(id, Pulse { last: now, suspect: None });
        }
    }

    /// All that was found since the last call, as one gap.
    pub fn take(&mut self) -> Option<Gap> {
        self.found.take()
    }
}

impl Pulse {
    /// Returns the gap that an earlier heartbeat ended, once no more are catching up.
    fn beat(&mut self, now: Instant, id: &ServiceId) -> Option<Gap> {
        let from = std::mem::replace(&mut self.last, now);
        let gap_s = now.since_s(from);
        if gap_s < BURST_S {
            self.suspect.take_if(|(_, missing)| {
                *missing -= 1;
                *missing <= 1
            });
            return None;
        }
        let suspect = (gap_s > MAX_HEARTBEAT_GAP_S).then(|| {
            let cause = format!("heartbeats of {id} did not arrive");
            (Gap { from, to: now, cause }, gap_s.round() as u32 - 1)
        });
        std::mem::replace(&mut self.suspect, suspect).map(|(gap, _)| gap)
    }
}

fn widen(found: &mut Option<Gap>, gap: Gap) {
    let (from, to) = (gap.from, gap.to);
    let found = found.get_or_insert(gap);
    (found.from, found.to) = (found.from.min(from), found.to.max(to));
}

//! Notices messages that never reached the logger.

use std::collections::BTreeMap;

use headland_protocol::{Id, Message, Packet, ServiceId, Site};
pub use headland_recording::Gap;
use headland_service::Instant;

/// Heartbeats come every second, and a busy service may be late with one.
const MAX_HEARTBEAT_GAP_S: f64 = 2.5;

/// Heartbeats that follow each other within this time were held up together.
const BURST_S: f64 = 0.5;

/// A process that vanished without a last will is forgotten after this long.
const FORGOTTEN_S: f64 = 3600.0;

/// The most services whose heartbeats are followed.
const MAX_SERVICES: usize = 4096;

/// Watches the connection, and the heartbeats that pass over it.
#[derive(Default)]
pub struct Gaps {
    /// The last sign of a connection.
    last_heard: Option<Instant>,
    /// For each process: replicas and successors beat to their own time.
    pulses: BTreeMap<(ServiceId, Option<Id>), Pulse>,
    found: Option<Gap>,
}

struct Pulse {
    last: Instant,
    /// The number of its last heartbeat, if it counts them.
    count: Option<u64>,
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
        let (life, count) = health.replica.as_ref().map(|it| (it.life.clone(), it.beat)).unzip();
        let process = (id, life);
        if !health.is_at_work() {
            // One that is down or stands by says nothing, so nothing of it is missing.
            let (id, life) = &process;
            self.pulses.retain(|known, _| known.0 != *id || life.is_some() && known.1 != *life);
        } else if let Some(pulse) = self.pulses.get_mut(&process) {
            let gap = pulse.beat(now, count, &process.0);
            gap.into_iter().for_each(|gap| widen(&mut self.found, gap));
        } else {
            self.pulses.retain(|_, pulse| now.since_s(pulse.last) < FORGOTTEN_S);
            if self.pulses.len() < MAX_SERVICES {
                self.pulses.insert(process, Pulse { last: now, count, suspect: None });
            }
        }
    }

    /// All that was found since the last call, as one gap.
    pub fn take(&mut self) -> Option<Gap> {
        self.found.take()
    }
}

impl Pulse {
    /// Returns the gap that an earlier heartbeat ended, once no more are catching up.
    fn beat(&mut self, now: Instant, count: Option<u64>, id: &ServiceId) -> Option<Gap> {
        let counts = std::mem::replace(&mut self.count, count).zip(count);
        let is_next = counts.is_some_and(|(last, this)| this.checked_sub(last) == Some(1));
        let from = std::mem::replace(&mut self.last, now);
        let gap_s = now.since_s(from);
        if gap_s < BURST_S {
            self.suspect.take_if(|(_, missing)| {
                *missing -= 1;
                *missing <= 1
            });
            return None;
        }
        let suspect = (gap_s > MAX_HEARTBEAT_GAP_S && !is_next).then(|| {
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

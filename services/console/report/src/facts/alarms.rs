//! Each alarm once, from its raising to its clearing, out of the repeats at three levels.

use std::collections::BTreeMap;

use headland_fleet::{AlarmBoard, Change, Mission};
use headland_geometry::LatLon;
use headland_protocol::{Alarm, Id, Message, Severity, VehicleId};
use headland_service::{Instant, Outbox};

use crate::words::{MAX_TEXT_CHARS, MAX_WORD_CHARS, excerpt};

/// Of each severity, so many are kept one by one. All are counted.
const MAX_EPISODES: usize = 10_000;

/// Further codes are counted together.
const MAX_CODES: usize = 200;

/// Of an alarm's or a notice's vehicles, so many are named.
const MAX_NAMED: usize = 16;

/// What an alarm or a notice says.
#[derive(Debug, Clone)]
pub struct Saying {
    pub code: String,
    pub severity: Severity,
    pub vehicles: Vec<VehicleId>,
    pub text: String,
}

impl Saying {
    pub fn new(code: &str, severity: Severity, vehicles: &[VehicleId], text: &str) -> Self {
        Self {
            code: excerpt(code, MAX_WORD_CHARS),
            severity,
            vehicles: vehicles.iter().take(MAX_NAMED).cloned().collect(),
            text: excerpt(text, MAX_TEXT_CHARS),
        }
    }
}

#[derive(Debug)]
pub struct Episode {
    /// At its gravest.
    pub said: Saying,
    pub raised: Instant,
    /// Absent if it outlasted the mission.
    pub cleared: Option<Instant>,
    pub at: Option<LatLon>,
}

impl Episode {
    pub fn is_fault(&self) -> bool {
        self.said.severity > Severity::Info
    }
}

/// A count for each code.
#[derive(Debug, Default)]
pub struct Tally(pub BTreeMap<String, u64>);

impl Tally {
    pub fn add(&mut self, code: &str) {
        let has_room = self.0.len() < MAX_CODES || self.0.contains_key(code);
        *self.0.entry(if has_room { code } else { "other" }.to_owned()).or_default() += 1;
    }

    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }
}

#[derive(Default)]
pub struct Alarms {
    board: AlarmBoard,
    /// In the order of their raising.
    pub episodes: Vec<Episode>,
    standing: BTreeMap<Id, usize>,
    pub raised: Tally,
    /// By severity, each alarm at its gravest.
    pub counts: [u64; 3],
}

impl Alarms {
    pub fn hear(&mut self, now: Instant, message: &Message, mission: Option<&Mission>) {
        for change in self.board.hear(message, &mut Outbox::default()) {
            match change {
                Change::Raised(alarm) => self.raise(now, &alarm, mission),
                Change::Changed(alarm) => {
                    let known = self.standing.get(&alarm.id).map(|it| &mut self.episodes[*it]);
                    if let Some(known) = known.filter(|it| it.said.severity < alarm.severity) {
                        self.counts[known.said.severity as usize] -= 1;
                        self.counts[alarm.severity as usize] += 1;
                        known.said = saying(&alarm);
                    }
                }
                Change::Cleared(alarm) => {
                    if let Some(index) = self.standing.remove(&alarm.id) {
                        self.episodes[index].cleared = Some(now);
                    }
                }
            }
        }
    }

    /// Those that are more than information.
    pub fn faults(&self) -> impl Iterator<Item = &Episode> {
        self.episodes.iter().filter(|episode| episode.is_fault())
    }

    pub fn faults_by_vehicle(&self) -> BTreeMap<&VehicleId, u64> {
        let mut counts = BTreeMap::new();
        let vehicles = self.faults().flat_map(|episode| &episode.said.vehicles);
        vehicles.for_each(|id| *counts.entry(id).or_default() += 1);
        counts
    }

    pub fn fault_count(&self) -> u64 {
        self.counts[Severity::Warning as usize] + self.counts[Severity::Critical as usize]
    }

    fn raise(&mut self, now: Instant, alarm: &Alarm, mission: Option<&Mission>) {
        let said = saying(alarm);
        self.raised.add(&said.code);
        let count = &mut self.counts[alarm.severity as usize];
        *count += 1;
        if *count > MAX_EPISODES as u64 || self.episodes.len() >= 4 * MAX_EPISODES {
            return;
        }
        let last_seen = || {
            let member = &mission?.members[mission?.index_of(alarm.vehicles.first()?)?];
            Some(member.seen.as_ref()?.report.position())
        };
        self.standing.insert(alarm.id.clone(), self.episodes.len());
        let at = alarm.at.or_else(last_seen);
        self.episodes.push(Episode { said, raised: now, cleared: None, at });
    }
}

fn saying(alarm: &Alarm) -> Saying {
    Saying::new(&alarm.code, alarm.severity, &alarm.vehicles, &alarm.text)
}

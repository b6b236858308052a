//! What the plots show of one vehicle.

use headland_fleet::{Member, Sighting};
use serde::{Serialize, Serializer};

use super::kinds::Gauges;
use super::rounded;

/// Two samples a second, from reports at 4 Hz that may come a little early.
const STEP_MS: i64 = 450;

/// For the whole fleet, at 80 bytes each, and for one vehicle: 14 hours.
const FLEET_SAMPLES: usize = 1_000_000;
const VEHICLE_SAMPLES: usize = 100_000;

/// As many as a plot has room for.
const PLOTTED: usize = 600;

/// Which sections are open, the leftmost in the lowest bit. It is written in hexadecimal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Sections(pub u128);

impl Sections {
    pub fn of(levels: &[u8]) -> Self {
        Self(levels.iter().rev().fold(0, |open, &level| open << 1 | u128::from(level > 0)))
    }

    pub fn reported(seen: &Sighting) -> Option<Self> {
        seen.report.sections.as_deref().map(Self::of)
    }
}

impl Serialize for Sections {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{:x}", self.0))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Sample {
    time_ms: i64,
    speed_mps: f32,
    /// Zero while it is held.
    planned_mps: Option<f32>,
    off_m: Option<f32>,
    open: Sections,
    planned_open: Sections,
    #[serde(flatten)]
    gauges: Option<Gauges>,
}

pub(super) struct History {
    samples: Vec<Sample>,
    capacity: usize,
}

impl History {
    pub fn among(vehicles: usize) -> Self {
        let capacity = (FLEET_SAMPLES / vehicles.max(1)).clamp(8, VEHICLE_SAMPLES);
        Self { samples: Vec::new(), capacity }
    }

    pub fn add(&mut self, member: &Member, seen: &Sighting, is_held: bool, gauges: Option<Gauges>) {
        let time_ms = seen.heard.as_millis();
        if self.samples.last().is_some_and(|last| time_ms - last.time_ms < STEP_MS) {
            return;
        }
        if self.samples.len() >= self.capacity {
            self.thin_older_half();
        }
        let on_route = member.course.as_ref().zip(seen.track);
        let leg = on_route.map(|(course, track)| course.route.leg_at(track.along_m));
        let driven = leg.filter(|_| !is_held && !member.has_finished());
        self.samples.push(Sample {
            time_ms,
            speed_mps: rounded(seen.speed_mps()),
            planned_mps: leg.map(|_| driven.map_or(0.0, |leg| rounded(leg.speed_mps))),
            off_m: seen.track.map(|track| rounded(track.off_m)),
            open: Sections::reported(seen).unwrap_or_default(),
            planned_open: driven.map(|leg| Sections::of(&leg.sections)).unwrap_or_default(),
            gauges,
        });
    }

    pub fn begin_with(&mut self, earlier: Self) {
        let first_ms = self.samples.first().map_or(i64::MAX, |it| it.time_ms);
        let before = earlier.samples.into_iter().take_while(|it| it.time_ms < first_ms);
        self.samples.splice(..0, before);
    }

    fn thin_older_half(&mut self) {
        let (half, mut indices) = (self.samples.len() / 2, 0..);
        self.samples
            .retain(|_| indices.next().is_some_and(|it: usize| it >= half || it.is_multiple_of(2)));
    }

    /// Where there are too many, each stands for several, and is the one that strays the most.
    pub fn between(&self, from_ms: i64, to_ms: i64) -> Vec<Sample> {
        let first = self.samples.partition_point(|it| it.time_ms < from_ms);
        let end = self.samples.partition_point(|it| it.time_ms <= to_ms).max(first);
        let stray = |it: &&Sample| {
            it.off_m.unwrap_or(0.0)
                + it.planned_mps.map_or(0.0, |mps| (mps - it.speed_mps).abs())
                + it.gauges.map_or(0.0, Gauges::weight)
        };
        let groups = self.samples[first..end].chunks((end - first).div_ceil(PLOTTED).max(1));
        let worst = groups.filter_map(|it| it.iter().max_by(|a, b| stray(a).total_cmp(&stray(b))));
        worst.copied().collect()
    }
}

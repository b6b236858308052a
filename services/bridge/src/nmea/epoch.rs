//! Merges the sentences that a receiver sends for one moment.
//!
//! Nothing marks the last of them, and to wait for the next moment's first would delay every
//! position by a period. So an epoch is complete once it has the kinds of sentence that the one
//! before it had, and is given up on after a short grace.

use std::collections::BTreeMap;

use headland_geometry::LatLon;
use headland_protocol::Fix;
use headland_service::{Duration, Instant};

use super::reading::{Kind, Reading};

const DAY_MS: i64 = 86_400_000;

/// The longest wait for the rest of an epoch: three sentences at 9600 baud.
const GRACE_MS: i64 = 250;

/// Positions under one stamp that come closer together than this are gpsd's drafts of one.
const BURST_MS: i64 = 150;

/// A sentence up to this far behind was overtaken on its way. Further back, the clock was set.
const LATE_MS: i64 = 3_000;

/// For how long a sentence that is sent more seldom than positions is used.
const HOLDS_MS: i64 = 2_100;

/// All that is known of the antenna at one moment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Epoch {
    /// On the receiver's clock. It only grows, past midnight too.
    pub time_ms: i64,
    /// Absent while the receiver has no fix.
    pub position: Option<(LatLon, Fix)>,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub heading_deg: Option<f64>,
    pub sigma_m: Option<f64>,
}

#[derive(Debug)]
struct Open {
    stamp_ms: Option<i64>,
    time_ms: i64,
    /// How far `time_ms` has moved on under this one stamp.
    spent_ms: i64,
    began: Instant,
    grace_ends: Instant,
    /// The kinds that have come within the grace.
    kinds: Vec<Kind>,
    expected: Vec<Kind>,
    is_told: bool,
}

#[derive(Debug, Default)]
pub(super) struct Epochs {
    open: Option<Open>,
    has_told: bool,
    /// The newest sentence of each kind, with the time of the epoch that it came in.
    newest: BTreeMap<Kind, (Reading, i64)>,
}

impl Epochs {
    /// Takes in a sentence. It may end the epoch before it, and complete its own.
    pub fn push(&mut self, now: Instant, reading: Reading) -> impl Iterator<Item = Epoch> + use<> {
        let step_ms = self.step_ms(now, &reading);
        let mut ended = None;
        if step_ms > 0 {
            ended = self.flush();
            self.begin(now, reading.stamp_ms, step_ms);
        }
        let mut is_complete = false;
        if let Some(open) = self.open.as_mut().filter(|_| step_ms >= 0) {
            self.newest.insert(reading.kind, (reading, open.time_ms));
            if now <= open.grace_ends && !open.kinds.contains(&reading.kind) {
                open.kinds.push(reading.kind);
            }
            let has_expected = open.expected.iter().all(|kind| open.kinds.contains(kind));
            is_complete = has_expected && !open.expected.is_empty() || now > open.grace_ends;
        }
        ended.into_iter().chain(is_complete.then(|| self.flush()).flatten())
    }

    /// When the open epoch is to be flushed, complete or not.
    pub fn deadline(&self) -> Option<Instant> {
        let open = self.open.as_ref().filter(|open| !open.is_told)?;
        self.located(open.time_ms).map(|_| open.grace_ends)
    }

    /// The open epoch as it stands, unless it has been told, or has had neither a GGA nor an RMC.
    pub fn flush(&mut self) -> Option<Epoch> {
        let time_ms = self.open.as_ref().filter(|open| !open.is_told)?.time_ms;
        let located = self.located(time_ms)?;
        (self.open.as_mut()?.is_told, self.has_told) = (true, true);
        let held = |kind| {
            let (reading, came_ms) = self.newest.get(&kind)?;
            (time_ms - came_ms <= HOLDS_MS).then_some((reading, *came_ms))
        };
        // An older RMC knows nothing of RTK, so a recent GGA has the last word.
        let quality = held(Kind::Gga).and_then(|(gga, _)| gga.position).map(|(_, fix)| fix);
        let position = located.position.map(|(at, own)| match own {
            Fix::Single | Fix::Dgps => (at, quality.unwrap_or(own)),
            _ => (at, own),
        });
        let motions = [Kind::Vtg, Kind::Gga, Kind::Rmc].into_iter().filter_map(held);
        let motion = motions.filter(|(it, _)| it.speed_mps.is_some()).max_by_key(|&(_, at)| at);
        Some(Epoch {
            time_ms,
            position,
            speed_mps: motion.and_then(|(it, _)| it.speed_mps),
            course_deg: motion.and_then(|(it, _)| it.course_deg),
            heading_deg: held(Kind::Hdt).and_then(|(it, _)| it.heading_deg),
            sigma_m: held(Kind::Gst).and_then(|(it, _)| it.sigma_m),
        })
    }

    fn located(&self, time_ms: i64) -> Option<Reading> {
        let mut found = [Kind::Gga, Kind::Rmc].iter().filter_map(|kind| self.newest.get(kind));
        found.find(|(_, came_ms)| *came_ms == time_ms).map(|(reading, _)| *reading)
    }

    /// How far a sentence is ahead of the open epoch: 0 if it belongs to it, negative if late.
    fn step_ms(&self, now: Instant, reading: &Reading) -> i64 {
        let Some(open) = &self.open else { return 1 };
        let waited_ms = (now.as_millis() - open.began.as_millis()).max(1);
        let is_position = matches!(reading.kind, Kind::Gga | Kind::Rmc);
        let before = self.newest.get(&reading.kind).filter(|(_, at)| *at == open.time_ms);
        let before = before.map(|(it, _)| it).filter(|it| it.talker == reading.talker);
        let (Some(stamp_ms), Some(open_ms)) = (reading.stamp_ms, open.stamp_ms) else {
            let is_next = reading.stamp_ms.is_some() || is_position && before.is_some();
            return if is_next { waited_ms } else { 0 };
        };
        match (stamp_ms - open_ms + DAY_MS / 2).rem_euclid(DAY_MS) - DAY_MS / 2 {
            // Some phones give several positions under one whole second.
            0 if waited_ms >= BURST_MS
                && before.is_some_and(|it| it.position != reading.position) =>
            {
                waited_ms
            }
            ahead_ms @ 1.. => (ahead_ms - open.spent_ms).max(1),
            // A GST may trail the position that it is about.
            ahead_ms if !is_position && (-LATE_MS..0).contains(&ahead_ms) => 0,
            ..0 if !is_position => -1,
            ahead_ms if ahead_ms < -LATE_MS => waited_ms,
            ahead_ms => ahead_ms,
        }
    }

    fn begin(&mut self, now: Instant, stamp_ms: Option<i64>, step_ms: i64) {
        // What came before the very first stamp was the head of this epoch, or another's tail.
        let before = self.open.take().filter(|it| self.has_told || it.stamp_ms.is_some());
        let time_ms = before.as_ref().map_or(stamp_ms.unwrap_or(0), |it| it.time_ms + step_ms);
        if before.is_none() {
            self.newest.values_mut().for_each(|(_, came_ms)| *came_ms = time_ms - 1);
        }
        let same = before.as_ref().filter(|it| it.stamp_ms == stamp_ms);
        let spent_ms = same.map_or(0, |it| it.spent_ms + step_ms);
        // Within half a period, so that no sentence of the next epoch is taken for one of this.
        let grace_ms = if before.is_some() { GRACE_MS.min(step_ms / 2) } else { GRACE_MS };
        self.open = Some(Open {
            stamp_ms,
            time_ms,
            spent_ms,
            began: now,
            grace_ends: now + Duration::from_millis(grace_ms.unsigned_abs()),
            kinds: Vec::new(),
            expected: before.map(|before| before.kinds).unwrap_or_default(),
            is_told: false,
        });
    }
}

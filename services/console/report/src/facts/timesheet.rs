//! How a vehicle spent the mission. Every moment goes to exactly one activity.

use std::collections::BTreeMap;

use headland_protocol::Hold;
use headland_protocol::orchard::OBSTACLE_AHEAD;
use headland_service::Instant;

use super::series::Series;
use super::trace::Slicing;
use crate::words::{MAX_WORD_CHARS, excerpt};

/// Further causes of one vehicle's waiting are counted together.
const MAX_CAUSES: usize = 24;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Treating,
    /// A drone photographs, or an agribot works a row.
    Working,
    Driving,
    Waiting,
    Silent,
    /// It has finished, is retired, or has no work.
    Done,
    Unrecorded,
}

impl Activity {
    pub const ALL: [Self; 7] = [
        Self::Treating,
        Self::Working,
        Self::Driving,
        Self::Waiting,
        Self::Silent,
        Self::Done,
        Self::Unrecorded,
    ];

    /// In the farm's records and the style sheet.
    pub fn name(self) -> &'static str {
        ["treating", "working", "driving", "waiting", "silent", "done", "unrecorded"][self as usize]
    }
}

/// Why a vehicle stands.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cause {
    /// The `reason` of its weightiest hold.
    pub code: String,
    pub text: String,
}

impl Cause {
    /// It has no route, or is at the end of one, and more are to come.
    pub fn between_routes(flies: bool) -> Self {
        let text = if flies { "talks, a change of battery, or its turn" } else { "its next route" };
        Self { code: "next-route".to_owned(), text: text.to_owned() }
    }

    pub fn obstacle() -> Self {
        Self { code: OBSTACLE_AHEAD.to_owned(), text: "something was in its way".to_owned() }
    }

    pub fn of(hold: Option<&Hold>) -> Self {
        let code = excerpt(hold.map_or("not-held", |hold| &hold.reason), MAX_WORD_CHARS);
        let text = match (code.as_str(), hold) {
            (_, None) => "setting off, changing gear or stalled".to_owned(),
            ("traffic" | "operator" | "service-lost", Some(hold))
            | ("no-permit" | "checking" | "sequence-ended" | "return" | "land", Some(hold)) => {
                excerpt(&hold.text, MAX_WORD_CHARS)
            }
            ("not-started", _) => "not started yet".to_owned(),
            ("starting-up" | "no-clearance", _) => "not yet cleared to drive".to_owned(),
            ("silent", _) => "its reports had stopped".to_owned(),
            ("unsteady", _) => "its position and clock were settling".to_owned(),
            ("manual" | "taken-over", _) => "a person had taken over".to_owned(),
            ("shutdown" | "stopped-before", _) => "stopped when the station went down".to_owned(),
            (code, _) => format!("alarm {code}"),
        };
        Self { code, text }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Waited {
    pub total_s: f64,
    pub times: u64,
}

#[derive(Debug)]
pub struct Timesheet {
    /// All is booked up to here.
    booked: Instant,
    pub is_closed: bool,
    spent_s: [f64; Activity::ALL.len()],
    pub waits: BTreeMap<Cause, Waited>,
    /// The cause of what was booked last, if that was waiting.
    last_cause: Option<Cause>,
    pub series: Series,
}

impl Timesheet {
    pub fn new(slicing: Slicing) -> Self {
        let (is_closed, spent_s, waits, last_cause) = Default::default();
        let series = Series::new(slicing);
        Self { booked: slicing.span.from, is_closed, spent_s, waits, last_cause, series }
    }

    pub fn spent_s(&self, activity: Activity) -> f64 {
        self.spent_s[activity as usize]
    }

    /// Books all the time that is still open before `to`.
    pub fn book(&mut self, to: Instant, activity: Activity, cause: &Cause) {
        if self.is_closed || to <= self.booked {
            return;
        }
        let from = std::mem::replace(&mut self.booked, to);
        self.spent_s[activity as usize] += to.since_s(from);
        self.series.spend(from, to, activity);
        let cause = (activity == Activity::Waiting).then(|| cause.clone());
        if let Some(cause) = &cause {
            let key = match self.waits.len() < MAX_CAUSES || self.waits.contains_key(cause) {
                true => cause.clone(),
                false => Cause { code: "other".to_owned(), text: "other causes".to_owned() },
            };
            let waited = self.waits.entry(key).or_default();
            waited.total_s += to.since_s(from);
            waited.times += u64::from(self.last_cause.as_ref() != Some(cause));
        }
        self.last_cause = cause;
    }
}

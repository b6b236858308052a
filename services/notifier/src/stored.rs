//! What the notifier keeps across a restart.

use headland_protocol::{Alarm, Notification, Risk};
use headland_service::{Seen, StateError, Stored};
use serde::{Deserialize, Serialize};

use crate::condition::{Condition, Key};
use crate::load::Load;

#[derive(Default, Serialize, Deserialize)]
pub struct Saved {
    /// When it was saved, on the clock of all its other times.
    pub time_ms: i64,
    pub choice: Option<String>,
    pub conditions: Vec<Kept>,
    pub summaries: Vec<Notification>,
    pub load: Load,
    pub requests: Seen,
}

#[derive(Serialize, Deserialize)]
pub struct Kept {
    pub key: Key,
    pub condition: Condition,
    /// Those with a source, whose heartbeats will tell whether they still stand.
    pub alarms: Vec<Alarm>,
}

impl Saved {
    /// Moves its times to the clock of a new run.
    ///
    /// A clock that went back counts as no time passed. One that jumped ahead cannot be told from
    /// a long outage. Either way a shelf ends early rather than late.
    pub fn rebase(&mut self, now_ms: i64) {
        let shift_ms = now_ms.saturating_sub(self.time_ms).min(0);
        self.load.shift(shift_ms);
        for Kept { condition, .. } in &mut self.conditions {
            condition.presence.resume(self.time_ms, now_ms);
            let times = condition.shelved_until_ms.iter_mut();
            for at_ms in times.chain([&mut condition.episode.since_ms]) {
                *at_ms = at_ms.saturating_add(shift_ms);
            }
        }
    }
}

impl Stored for Saved {
    const VERSION: u32 = 2;

    fn migrate(_version: u32, text: &str) -> Result<Self, StateError> {
        let First { announced, requests } = First::from_text(text)?;
        let conditions: Vec<_> = announced.into_iter().map(Announced::migrate).collect();
        let time_ms = conditions.iter().map(|it| it.condition.episode.since_ms).max().unwrap_or(0);
        Ok(Self { time_ms, conditions, requests, ..Self::default() })
    }
}

#[derive(Serialize, Deserialize)]
struct First {
    announced: Vec<Announced>,
    requests: Seen,
}

impl Stored for First {
    const VERSION: u32 = 1;
}

#[derive(Serialize, Deserialize)]
struct Announced {
    key: Key,
    condition: Told,
    alarms: Vec<Alarm>,
}

#[derive(Serialize, Deserialize)]
struct Told {
    told: Notification,
    told_risk: Option<Risk>,
}

impl Announced {
    fn migrate(self) -> Kept {
        let Self { key, condition: Told { told, told_risk }, alarms } = self;
        let alarm = alarms.first().cloned().unwrap_or_else(|| Alarm {
            subject: key.subject.clone(),
            ..Alarm::new(&told.code, told.severity, told.vehicles, told.text)
        });
        let alarm = Alarm { severity: told.severity, risk: told_risk, ..alarm };
        let mut condition = Condition::begin(told.time_ms, told.id, alarm);
        (condition.is_open, condition.episode.is_told) = (true, true);
        condition.episode.is_acknowledged = told.acknowledged;
        Kept { key, condition, alarms }
    }
}

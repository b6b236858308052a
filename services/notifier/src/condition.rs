//! One thing that the operator has been told, from its start until it has ended for good.

use headland_protocol::{Alarm, Id, Notification, Risk, Severity};
use headland_service::{Duration, Instant};
use serde::{Deserialize, Serialize};

/// An end is held back for this long, in case the condition returns.
const HOLD: Duration = Duration::from_secs(2);

/// A condition that has neither come nor gone for this long has settled.
const SETTLE: Duration = Duration::from_secs(5);

/// So many returns without settling are flapping.
const FLAPPING_RETURNS: u32 = 2;

/// After a restart, a condition has this long to be heard of again.
const REHEARD_WITHIN: Duration = Duration::from_secs(12);

/// Of this, only what was told is stored: instants of another run mean nothing.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Condition {
    told: Notification,
    told_risk: Option<Risk>,
    #[serde(skip)]
    is_gone: bool,
    /// When it will have been as it is for long enough.
    #[serde(skip)]
    due: Option<Instant>,
    #[serde(skip)]
    returns: u32,
    /// Since when it has been less grave than was told.
    #[serde(skip)]
    eased: Option<Instant>,
}

pub fn gravity(alarm: &Alarm) -> (Severity, Option<Risk>) {
    (alarm.severity, alarm.risk)
}

/// Each method that returns a `bool` says whether [`Condition::notice`] is to be sent.
impl Condition {
    pub fn begin(id: Id, alarm: &Alarm) -> Self {
        let told = Notification::of(id, alarm);
        Self { told, told_risk: alarm.risk, is_gone: false, due: None, returns: 0, eased: None }
    }

    /// Takes up a stored condition. `is_vouched_for` if an alarm stands for it until it lapses.
    pub fn resume(&mut self, now: Instant, is_vouched_for: bool) {
        self.is_gone = !is_vouched_for;
        self.due = Some(now + if is_vouched_for { SETTLE } else { REHEARD_WITHIN });
    }

    /// It stands, and this is the gravest of its alarms that may be shown.
    pub fn stands(&mut self, now: Instant, shown: Option<&Alarm>) -> bool {
        let mut is_news = false;
        if std::mem::take(&mut self.is_gone) {
            self.returns += 1;
            self.due = Some(now + SETTLE);
            is_news = self.returns >= FLAPPING_RETURNS && !self.told.flapping;
            self.told.flapping |= is_news;
        }
        let Some(alarm) = shown else { return is_news };
        self.told.text.clone_from(&alarm.text);
        let told = (self.told.severity, self.told_risk);
        if gravity(alarm) < told {
            self.eased.get_or_insert(now);
            return is_news;
        }
        let had_eased = self.eased.take().is_some_and(|since| now - since >= SETTLE);
        if gravity(alarm) > told || had_eased {
            (self.told.severity, self.told_risk) = gravity(alarm);
            self.told.acknowledged = false;
            return true;
        }
        is_news
    }

    /// No alarm stands for it.
    pub fn goes(&mut self, now: Instant) {
        if !std::mem::replace(&mut self.is_gone, true) {
            self.due = Some(now + if self.told.flapping { SETTLE } else { HOLD });
        }
    }

    /// Its time has come: it has ended, or is no longer flapping.
    pub fn settle(&mut self) -> bool {
        (self.due, self.returns, self.told.active) = (None, 0, !self.is_gone);
        std::mem::take(&mut self.told.flapping) || self.is_gone
    }

    pub fn acknowledge(&mut self) -> bool {
        !std::mem::replace(&mut self.told.acknowledged, true)
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn told(&self) -> &Notification {
        &self.told
    }

    pub fn notice(&self, now: Instant) -> Notification {
        let mut notice = Notification { time_ms: now.as_millis(), ..self.told.clone() };
        if notice.flapping {
            notice.text.push_str(" (flapping: it keeps coming and going)");
        }
        notice
    }
}

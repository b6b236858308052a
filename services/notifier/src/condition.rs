//! One thing that is wrong, whatever alarms stand for it, and what the operator knows of it.

use std::collections::BTreeSet;

use headland_protocol::{Alarm, Id, Notification, Risk, Severity, VehicleId, code};
use serde::{Deserialize, Serialize};

use crate::load::News;
use crate::presence::{MEMORY_MS, Presence, SETTLED_MS};
use crate::safety::{is_about_contact, is_safety};
use crate::{advice, excerpt};

/// A new approach of two vehicles is told, so the end of the last is hardly held back. From the
/// third on they are flapping, and one notice stands through them all.
const CONTACT_HOLD_MS: i64 = 2000;

/// A condition that has been less grave for this long counts as that, and can worsen anew.
const EASED_MS: i64 = 5000;

/// These keep a notice within the size of a payload.
pub const MAX_TEXT_CHARS: usize = 2000;
pub const MAX_NAMED_VEHICLES: usize = 256;
const MAX_CODE_CHARS: usize = 128;

/// What makes two alarms one condition, whatever their ids.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub code: String,
    pub vehicles: BTreeSet<VehicleId>,
    pub subject: Option<String>,
}

impl Key {
    pub fn of(alarm: &Alarm) -> Self {
        let vehicles = alarm.vehicles.iter().cloned().collect();
        Self { code: alarm.code.clone(), vehicles, subject: alarm.subject.clone() }
    }
}

/// Whether it concerns safety, then how much it matters, then how soon.
pub type Gravity = (bool, Severity, Option<Risk>);

pub fn gravity(alarm: &Alarm) -> Gravity {
    (is_safety(alarm), alarm.severity, alarm.risk)
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Condition {
    pub id: Id,
    /// The gravest alarm that stands for it, or the last that did.
    pub alarm: Alarm,
    pub presence: Presence,
    pub episode: Episode,
    /// Whether a listener has had a notice under its id, and not yet its end.
    pub is_open: bool,
    /// The notice that it shares with others.
    pub summary: Option<Id>,
    /// What is still to be said, beside a first telling.
    pub owed: Option<News>,
    /// It outlasts an episode, so that a return stays quiet too.
    pub shelved_until_ms: Option<i64>,
}

/// From when a condition begins until it has stayed away.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Episode {
    pub since_ms: i64,
    pub gravity: Gravity,
    pub is_told: bool,
    pub is_over: bool,
    pub is_acknowledged: bool,
    pub is_escalated: bool,
    pub is_flapping: bool,
    pub effects: BTreeSet<String>,
    /// It is told only if it still stands then: a cause or the policy has kept it quiet so far.
    #[serde(skip)]
    pub not_before_ms: i64,
    #[serde(skip)]
    eased_ms: Option<i64>,
    /// The sections that the operator was told of, and since when others have been at fault.
    #[serde(skip)]
    sections: (BTreeSet<usize>, Option<i64>),
}

impl Episode {
    fn begin(now_ms: i64, alarm: &Alarm) -> Self {
        Self {
            since_ms: now_ms,
            gravity: gravity(alarm),
            is_told: false,
            is_over: false,
            is_acknowledged: false,
            is_escalated: false,
            is_flapping: false,
            effects: BTreeSet::new(),
            not_before_ms: 0,
            eased_ms: None,
            sections: Default::default(),
        }
    }
}

impl Condition {
    pub fn begin(now_ms: i64, id: Id, alarm: Alarm) -> Self {
        let (presence, episode) = (Presence::begin(now_ms), Episode::begin(now_ms, &alarm));
        let (summary, owed, shelved_until_ms) = Default::default();
        Self { id, alarm, presence, episode, is_open: false, summary, owed, shelved_until_ms }
    }

    pub fn is_safety(&self) -> bool {
        self.episode.gravity.0
    }

    /// It stands, and this is the gravest of its alarms.
    pub fn stands(&mut self, now_ms: i64, alarm: Alarm, new_id: impl FnOnce() -> Id) {
        self.expire(now_ms);
        let has_returned = !self.presence.stands();
        self.presence.set(now_ms, true);
        if self.episode.is_over {
            self.episode = Episode::begin(now_ms, &alarm);
            if !self.is_open {
                self.id = new_id();
            }
        }
        let (now, before) = (gravity(&alarm), self.episode.gravity);
        if now > before || has_returned && now.0 && self.episode.is_acknowledged {
            self.episode.gravity = now.max(before);
            self.call_again();
        }
        self.episode.eased_ms = (now < before).then(|| self.episode.eased_ms.unwrap_or(now_ms));
        self.shelved_until_ms.take_if(|_| now.0);
        self.alarm = alarm;
    }

    /// Lets time pass. `delay_ms` is that of the policy in force.
    pub fn age(&mut self, now_ms: i64, delay_ms: i64) {
        self.expire(now_ms);
        let has_left_shelf = self.shelved_until_ms.take_if(|until| *until <= now_ms).is_some();
        if self.episode.is_over {
            return;
        }
        if has_left_shelf && self.presence.stands() {
            self.call_again();
        }
        if self.episode.eased_ms.take_if(|since| now_ms - *since >= EASED_MS).is_some() {
            self.episode.gravity = gravity(&self.alarm);
        }
        if self.has_spread(now_ms, SETTLED_MS.max(delay_ms)) {
            self.call_again();
        }
        // Before its first telling it settles sooner, or that would have a second on its heels.
        let settled_ms = SETTLED_MS.max(if self.episode.is_told { delay_ms } else { 0 });
        if !self.episode.is_flapping && self.presence.is_flapping(now_ms) {
            self.episode.is_flapping = true;
            self.owe(News::Flapping);
        } else if self.presence.has_stood_unbroken(now_ms, settled_ms)
            && std::mem::take(&mut self.episode.is_flapping)
        {
            self.call_again();
        }
    }

    /// Whether it is a minor fault that has lasted, and nobody has seen to it.
    pub fn is_overdue(&self, now_ms: i64, after_ms: i64) -> bool {
        let Episode { gravity, is_acknowledged, is_escalated, .. } = self.episode;
        matches!(gravity, (false, Severity::Warning, _))
            && !(is_acknowledged || is_escalated || self.is_verdict())
            && self.shelved_until_ms.is_none()
            && self.presence.stands()
            && self.presence.stood_ms(now_ms) >= after_ms
    }

    /// The end of a mission stands until the next one, and waiting adds nothing to it.
    pub fn is_verdict(&self) -> bool {
        [code::MISSION_COMPLETED, code::MISSION_INCOMPLETE].contains(&&*self.alarm.code)
    }

    /// The weightier news replaces the lesser. Before the first telling there is none.
    pub fn owe(&mut self, news: News) {
        if self.episode.is_told {
            self.owed = Some(self.owed.map_or(news, |owed| owed.min(news)));
        }
    }

    /// Whether nothing would be lost with it but how it has come and gone.
    pub fn is_spent(&self) -> bool {
        self.episode.is_over && !self.is_open && self.shelved_until_ms.is_none()
    }

    /// Whether the operator knows of it, so that a restart must not forget it.
    pub fn is_known(&self) -> bool {
        let Episode { is_told, is_acknowledged, .. } = self.episode;
        !self.is_spent()
            && (is_told || is_acknowledged || self.is_open || self.shelved_until_ms.is_some())
    }

    pub fn is_forgotten(&self, now_ms: i64) -> bool {
        self.is_spent() && self.presence.unchanged_ms(now_ms) >= MEMORY_MS
    }

    pub fn notice(&self, now_ms: i64) -> Notification {
        let Self { alarm, episode, .. } = self;
        let mut text = excerpt(&alarm.text, MAX_TEXT_CHARS);
        let flapping = episode.is_flapping && !episode.is_over;
        if flapping {
            text.push_str(" (flapping: it keeps coming and going)");
        }
        Notification {
            id: self.id.clone(),
            code: excerpt(&alarm.code, MAX_CODE_CHARS),
            active: !episode.is_over,
            severity: if episode.is_escalated { Severity::Critical } else { episode.gravity.1 },
            vehicles: alarm.vehicles.iter().take(MAX_NAMED_VEHICLES).cloned().collect(),
            time_ms: now_ms,
            text,
            flapping,
            acknowledged: episode.is_acknowledged,
            advice: advice(alarm).to_owned(),
            safety: self.is_safety(),
            escalated: episode.is_escalated,
            effects: episode.effects.iter().map(|it| excerpt(it, MAX_CODE_CHARS)).collect(),
            since_ms: Some(episode.since_ms),
            shelved_until_ms: self.shelved_until_ms,
            at: alarm.at,
        }
    }

    /// Whether it has been about another section for so long. That is another fault, though its
    /// alarm is the same. After a restart, the sections at fault count as told.
    fn has_spread(&mut self, now_ms: i64, for_ms: i64) -> bool {
        let ((told, since_ms), present) = (&mut self.episode.sections, &self.alarm.sections);
        if !self.episode.is_told || told.is_empty() {
            *told = present.iter().copied().collect();
        }
        let is_wider = self.presence.stands() && present.iter().any(|it| !told.contains(it));
        *since_ms = is_wider.then(|| since_ms.unwrap_or(now_ms));
        let has_spread = since_ms.is_some_and(|since_ms| now_ms - since_ms >= for_ms);
        if has_spread {
            told.extend(present);
        }
        has_spread
    }

    fn call_again(&mut self) {
        self.episode.is_acknowledged = false;
        self.owe(News::Call);
    }

    /// Ends the episode if it has stayed away for long enough.
    fn expire(&mut self, now_ms: i64) {
        let is_contact = self.episode.is_told
            && !self.presence.is_flapping(now_ms)
            && is_about_contact(&self.alarm);
        let hold_ms = if is_contact { CONTACT_HOLD_MS } else { self.presence.hold_ms() };
        let is_away = !self.presence.stands() && self.presence.unchanged_ms(now_ms) >= hold_ms;
        if is_away && !std::mem::replace(&mut self.episode.is_over, true) {
            if self.episode.is_told {
                self.presence.discharge();
            }
            (self.summary, self.owed) = (None, None);
        }
    }
}

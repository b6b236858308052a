//! Spends the budget of notices, on the weightiest news first.

use std::collections::{BTreeMap, BTreeSet};

use headland_protocol::{Message, Notification};
use headland_service::{Boot, Outbox};

use crate::condition::{Condition, Key};
use crate::desk::Desk;
use crate::load::News;
use crate::summary::summary;

/// A new condition waits this long for its cause, and for others of its code.
pub const GATHER_MS: i64 = 500;

/// More notices than this at one moment become one.
const MAX_AT_ONCE: usize = 5;

impl Desk {
    pub fn tell_what_is_due(&mut self, now_ms: i64, out: &mut Outbox) {
        use News::{Call, End, Escalation, Flapping, Receipt, SafetyEnd};
        for news in [Call, SafetyEnd, Escalation, End, Flapping, Receipt] {
            let room = self.load.room(news, &self.policy);
            let mut groups = self.groups(now_ms, news);
            if matches!(news, Call | Escalation) && groups.len() > room.min(MAX_AT_ONCE) {
                groups = vec![groups.concat()];
            }
            groups.iter().take(room).for_each(|keys| self.tell(now_ms, news, keys, out));
            if news == End {
                self.end_summaries(now_ms, out);
            }
        }
        // The board has these, and they are not worth saying late.
        for condition in self.conditions.values_mut() {
            condition.owed.take_if(|news| *news >= Flapping);
        }
    }

    /// Sends one notice about some conditions.
    pub fn tell(&mut self, now_ms: i64, news: News, keys: &[Key], out: &mut Outbox) {
        let members = || keys.iter().filter_map(|key| self.conditions.get(key));
        let mut notices: Vec<_> = members().map(|it| it.notice(now_ms)).collect();
        let shared = (keys.len() > 1).then(|| {
            let earlier = members().next().and_then(|first| first.summary.clone());
            let is_same = members().all(|it| it.summary == earlier);
            earlier.filter(|_| is_same).unwrap_or_else(|| Boot::new_id(&mut self.random))
        });
        let notice = match shared.clone() {
            Some(id) => summary(id, notices),
            None => notices.pop(),
        };
        let Some(mut notice) = notice else { return };
        let is_end = matches!(news, News::End | News::SafetyEnd);
        notice.active = !is_end;
        for key in keys {
            let Some(condition) = self.conditions.get_mut(key) else { continue };
            condition.owed = None;
            condition.episode.is_told |= !is_end;
            match &shared {
                Some(id) => condition.summary = Some(id.clone()),
                None => condition.is_open = !is_end,
            }
        }
        if shared.is_some() {
            self.summaries.retain(|open| open.id != notice.id);
            self.summaries.push(notice.clone());
        }
        self.send(news, notice, out);
    }

    /// The conditions that have such news, in groups that share a notice.
    fn groups(&self, now_ms: i64, news: News) -> Vec<Vec<Key>> {
        let delay_ms = self.policy.delay_ms(self.in_force());
        let due = self.conditions.iter().filter(|(_, it)| due(it, now_ms, delay_ms) == Some(news));
        if !matches!(news, News::Call | News::Escalation) {
            return due.map(|(key, _)| vec![key.clone()]).collect();
        }
        let mut by_code = BTreeMap::<&str, (bool, Vec<Key>)>::new();
        for (key, condition) in due {
            let (is_ripe, keys) = by_code.entry(&key.code).or_default();
            *is_ripe |= now_ms - condition.episode.since_ms >= GATHER_MS;
            keys.push(key.clone());
        }
        by_code.into_values().filter(|(is_ripe, _)| *is_ripe).map(|(_, keys)| keys).collect()
    }

    fn end_summaries(&mut self, now_ms: i64, out: &mut Outbox) {
        let held =
            BTreeSet::from_iter(self.conditions.values().filter_map(|it| it.summary.clone()));
        while self.load.room(News::End, &self.policy) > 0
            && let Some(index) = self.summaries.iter().position(|it| !held.contains(&it.id))
        {
            let open = self.summaries.remove(index);
            let end = Notification { active: false, flapping: false, time_ms: now_ms, ..open };
            self.send(News::End, end, out);
        }
    }

    fn send(&mut self, news: News, notice: Notification, out: &mut Outbox) {
        tracing::info!(code = notice.code, text = notice.text, "notice: {news:?}");
        self.load.note_notice(notice.time_ms, news);
        out.publish(Message::Notification(notice));
    }
}

/// What there is to say of a condition now.
fn due(condition: &Condition, now_ms: i64, delay_ms: i64) -> Option<News> {
    let Condition { episode, presence, .. } = condition;
    if episode.is_over {
        let news = if condition.is_safety() { News::SafetyEnd } else { News::End };
        return condition.is_open.then_some(news);
    }
    if !episode.is_told {
        let has_lasted =
            presence.stood_ms(now_ms) >= delay_ms || episode.is_escalated || condition.is_verdict();
        let is_free = presence.last_stood_ms(now_ms) >= episode.not_before_ms;
        return (has_lasted && is_free && !episode.is_acknowledged).then_some(News::Call);
    }
    condition.owed.filter(|news| match news {
        News::Receipt => condition.is_open,
        News::Flapping => condition.is_open && condition.shelved_until_ms.is_none(),
        _ => condition.shelved_until_ms.is_none(),
    })
}

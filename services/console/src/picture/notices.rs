//! What the notifier has told: its last board, and what it has said since.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use headland_geometry::Frame;
use headland_protocol::{Board, Id, Notification};
use headland_service::Instant;
use serde::Serialize;

use super::spot;

const MAX_KEPT: usize = 10_000;

/// A frame lists the weightiest, and counts the rest.
const MAX_LISTED: usize = 200;

#[derive(Default)]
pub(super) struct Notices {
    /// Without its `notices`.
    board: Board,
    /// Ended ones stay until a board is newer than they are, so that a late one cannot revive them.
    told: BTreeMap<Id, Notification>,
    /// The notifier's clock less ours.
    offset_ms: i64,
}

#[derive(Debug, Serialize)]
pub(super) struct BoardFrame<'a> {
    /// On the notifier's clock, as the notices' own times are.
    now_ms: i64,
    policy: &'a str,
    tightened_to: Option<&'a str>,
    policies: &'a [String],
    notices: Vec<NoticeFrame<'a>>,
    unlisted: usize,
    withheld: &'a [Notification],
}

#[derive(Debug, Serialize)]
struct NoticeFrame<'a> {
    #[serde(flatten)]
    notice: &'a Notification,
    spot: Option<[f32; 2]>,
}

impl Notices {
    pub fn replace(&mut self, now: Instant, board: &Board) {
        // A notifier that has restarted may have a clock that is behind its predecessor's.
        let is_restarted = board.time_ms < self.board.time_ms;
        self.told.retain(|_, notice| notice.time_ms > board.time_ms && !is_restarted);
        self.board = board.clone();
        for notice in std::mem::take(&mut self.board.notices).into_iter().take(MAX_KEPT) {
            self.told.entry(notice.id.clone()).or_insert(notice);
        }
        self.offset_ms = board.time_ms.saturating_sub(now.as_millis());
    }

    pub fn hear(&mut self, now: Instant, notice: &Notification) {
        if self.told.len() >= MAX_KEPT {
            self.told.retain(|_, notice| notice.active);
        }
        let has_room = self.told.len() < MAX_KEPT || self.told.contains_key(&notice.id);
        // The board has the same news, and may know more of it.
        let is_on_board =
            notice.time_ms == self.board.time_ms && self.told.contains_key(&notice.id);
        if has_room && !(is_on_board && notice.active) {
            self.told.insert(notice.id.clone(), notice.clone());
        }
        self.offset_ms = notice.time_ms.saturating_sub(now.as_millis());
    }

    pub fn frame(&self, now: Instant, frame: Option<&Frame>) -> BoardFrame<'_> {
        let mut standing: Vec<_> = self.told.values().filter(|notice| notice.active).collect();
        standing.sort_by_key(|it| {
            let since_ms = it.since_ms.unwrap_or(it.time_ms);
            (it.shelved_until_ms.is_some(), Reverse(it.severity), it.acknowledged, since_ms)
        });
        let listed = standing.iter().take(MAX_LISTED).map(|&notice| NoticeFrame {
            notice,
            spot: frame.zip(notice.at).map(|(frame, at)| spot(frame.to_local(at))),
        });
        let Board { policy, tightened_to, policies, withheld, .. } = &self.board;
        BoardFrame {
            now_ms: now.as_millis().saturating_add(self.offset_ms),
            policy,
            tightened_to: tightened_to.as_deref(),
            policies,
            notices: listed.collect(),
            unlisted: standing.len().saturating_sub(MAX_LISTED),
            withheld: &withheld[..withheld.len().min(MAX_LISTED)],
        }
    }
}

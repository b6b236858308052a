//! How much the operator has been told in the last ten minutes, and what follows from that.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::Policy;

/// Ten minutes, and a margin for a listener whose messages take unequal times.
const WINDOW_MS: i64 = 605_000;

/// With no new fault for this long, a loaded operator's trouble may be over.
const LULL_MS: i64 = 30_000;

/// Once the operator is loaded, so many faults weigh as much as one that was told.
const FAULTS_PER_CALL: usize = 2;

/// No policy counts further.
const MAX_COUNT: usize = 100_000;

/// What a notice can be about, the weightiest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum News {
    /// A condition is new or worse, has come to stay, or is off the shelf.
    Call,
    SafetyEnd,
    Escalation,
    End,
    Flapping,
    /// The operator has acknowledged or shelved it.
    Receipt,
}

impl News {
    /// Lesser news leaves room for the weightier. The last tenth is left to safety alarms.
    /// While faults keep coming, word that one has ended must not take the place of the next.
    fn tenths_of_budget(self, is_stormy: bool) -> usize {
        match self {
            Self::End if is_stormy => 4,
            Self::Call => 9,
            Self::SafetyEnd => 8,
            Self::Escalation | Self::End => 6,
            Self::Flapping | Self::Receipt => 4,
        }
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Load {
    /// When each notice was sent.
    notices_ms: VecDeque<i64>,
    /// Those of them that were calls.
    calls_ms: VecDeque<i64>,
    /// When each fault began that the chosen policy shows, told or not.
    #[serde(skip)]
    faults_ms: VecDeque<i64>,
    /// The rank of the policy that the load asks for.
    #[serde(skip)]
    rank: usize,
    /// Whether that is a stricter one, and faults keep coming.
    #[serde(skip)]
    is_stormy: bool,
}

impl Load {
    pub fn note_notice(&mut self, now_ms: i64, news: News) {
        note(&mut self.notices_ms, now_ms);
        if news == News::Call {
            note(&mut self.calls_ms, now_ms);
        }
    }

    pub fn note_fault(&mut self, now_ms: i64) {
        note(&mut self.faults_ms, now_ms);
    }

    /// Calls tighten the policy, and from then on faults that were not told do too. It loosens only
    /// when those have become rare, since the calls that it has spared the operator would otherwise
    /// come straight back.
    pub fn update(&mut self, now_ms: i64, policy: &Policy) {
        for times in [&mut self.notices_ms, &mut self.calls_ms, &mut self.faults_ms] {
            while times.pop_front_if(|at_ms| now_ms - *at_ms >= WINDOW_MS).is_some() {}
        }
        let reached = |count: usize| {
            let mut levels = policy.levels().iter();
            levels.rposition(|it| it.threshold().is_some_and(|from| count >= from)).unwrap_or(0)
        };
        let (told, faults) = (reached(self.calls_ms.len()), self.faults_ms.len());
        let foreseen = if told > 0 { reached(faults / FAULTS_PER_CALL) } else { 0 };
        self.rank = told.max(foreseen).max(self.rank.min(reached(faults)));
        let is_lull = self.faults_ms.back().is_none_or(|at_ms| now_ms - at_ms >= LULL_MS);
        self.is_stormy = self.rank > 0 && !is_lull;
    }

    /// How many notices were sent in the last ten minutes.
    pub fn sent(&self) -> usize {
        self.notices_ms.len()
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    /// How many more notices of a kind may be sent now.
    pub fn room(&self, news: News, policy: &Policy) -> usize {
        (policy.max_notices * news.tenths_of_budget(self.is_stormy) / 10)
            .saturating_sub(self.notices_ms.len())
    }

    pub fn shift(&mut self, by_ms: i64) {
        let times = self.notices_ms.iter_mut().chain(&mut self.calls_ms);
        times.for_each(|at_ms| *at_ms = at_ms.saturating_add(by_ms));
    }
}

fn note(times: &mut VecDeque<i64>, now_ms: i64) {
    times.push_back(now_ms);
    times.drain(..times.len().saturating_sub(MAX_COUNT));
}

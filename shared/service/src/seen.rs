//! Which messages have been handled, since a broker may deliver one again.

use std::collections::VecDeque;

use headland_protocol::Id;
use serde::{Deserialize, Serialize};

const MOST: usize = 4096;

/// The last 4,096 ids. It is stored as a list, the oldest first.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Seen(VecDeque<Id>);

impl Seen {
    /// Whether an id is new; from now on it is not.
    pub fn admit(&mut self, id: &Id) -> bool {
        let is_new = !self.contains(id);
        if is_new {
            self.0.push_back(id.clone());
            self.0.drain(..self.0.len().saturating_sub(MOST));
        }
        is_new
    }

    /// Whether it is remembered.
    pub fn contains(&self, id: &Id) -> bool {
        self.0.contains(id)
    }

    /// Makes it new again.
    pub fn forget(&mut self, id: &Id) {
        self.0.retain(|it| it != id);
    }
}

//! One notice for several conditions.

use std::collections::BTreeSet;

use headland_protocol::{Id, Notification};

use crate::condition::MAX_NAMED_VEHICLES;
use crate::excerpt;

const MAX_QUOTED: usize = 8;
const MAX_QUOTE_CHARS: usize = 160;

/// It has the code and the advice of the gravest, and the vehicles and texts of all.
pub fn summary(id: Id, mut members: Vec<Notification>) -> Option<Notification> {
    members.sort_by_key(|it| (std::cmp::Reverse(it.severity), it.since_ms));
    let vehicles = BTreeSet::from_iter(members.iter().flat_map(|it| &it.vehicles));
    let quotes = members.iter().take(MAX_QUOTED).map(|it| excerpt(&it.text, MAX_QUOTE_CHARS));
    let mut text = format!("{} alarms: {}", members.len(), Vec::from_iter(quotes).join("; "));
    if members.len() > MAX_QUOTED {
        text.push_str(&format!("; and {} more on the console", members.len() - MAX_QUOTED));
    }
    Some(Notification {
        id,
        vehicles: vehicles.into_iter().take(MAX_NAMED_VEHICLES).cloned().collect(),
        text,
        flapping: members.iter().all(|it| it.flapping),
        acknowledged: members.iter().all(|it| it.acknowledged),
        at: None,
        ..members.first()?.clone()
    })
}

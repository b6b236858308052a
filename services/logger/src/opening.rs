//! What each new part of a recording begins with, so that it can be read by itself.

use std::collections::BTreeMap;

use headland_protocol::{MAX_VEHICLES, Packet, Site, Topic};

/// The last plan, script, routes and status, as a broker would hand them to a newcomer.
#[derive(Default)]
pub struct Opening {
    /// By their place in the opening, then by topic.
    packets: BTreeMap<(u8, String), Packet>,
}

impl Opening {
    pub fn hear(&mut self, packet: &Packet, site: &Site) {
        let topic = site.within(&packet.topic).filter(|it| !it.ends_with("/telemetry"));
        let place = match topic.and_then(Topic::parse) {
            Some(Topic::Plan) => 0,
            Some(Topic::Script) => 1,
            Some(Topic::Route(_)) => 2,
            Some(Topic::Status) => 3,
            _ => return,
        };
        let key = (place, packet.topic.clone());
        let has_room = place != 2 || self.packets.len() < 2 * MAX_VEHICLES;
        if packet.payload.is_empty() {
            self.packets.remove(&key);
        } else if has_room || self.packets.contains_key(&key) {
            self.packets.insert(key, Packet { retained: true, ..packet.clone() });
        }
    }

    /// Another mission has begun. The routes stay, since its own may have come before its plan.
    pub fn forget_mission(&mut self) {
        self.packets.retain(|(place, _), _| matches!(place, 1 | 2));
    }

    pub fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.packets.values()
    }
}

//! The vehicle's side of the mission protocol.

use mavlink::dialects::common::MavMissionResult::{self, *};
use mavlink::dialects::common::*;

#[derive(Debug, Default)]
pub struct Store {
    pub items: Vec<MISSION_ITEM_INT_DATA>,
    pub capacity: usize,
    /// Added to the latitude of each item that it stores.
    pub error_e7: i32,
    pub uploads: usize,
    /// The next item to come, and how many there are.
    expected: Option<(u16, u16)>,
}

fn ack(mavtype: MavMissionResult) -> MavMessage {
    MavMessage::MISSION_ACK(MISSION_ACK_DATA { mavtype, ..Default::default() })
}

impl Store {
    pub fn of(capacity: usize) -> Self {
        Self { capacity, ..Self::default() }
    }

    /// The request for the next item, if it is waiting for one.
    pub fn request(&self) -> Option<MavMessage> {
        let (seq, _) = self.expected?;
        Some(MavMessage::MISSION_REQUEST_INT(MISSION_REQUEST_INT_DATA {
            seq,
            ..Default::default()
        }))
    }

    /// Like ArduPilot, it overwrites its mission as the items come.
    pub fn answer(&mut self, message: &MavMessage) -> Option<MavMessage> {
        Some(match (message, self.expected) {
            (MavMessage::MISSION_COUNT(it), _) if usize::from(it.count) > self.capacity => {
                ack(MAV_MISSION_NO_SPACE)
            }
            (MavMessage::MISSION_COUNT(it), _) => {
                self.items.truncate(it.count.into());
                self.expected = Some((0, it.count));
                self.request()?
            }
            (MavMessage::MISSION_ITEM_INT(it), Some((seq, count))) if it.seq == seq => {
                let item = MISSION_ITEM_INT_DATA { x: it.x.saturating_add(self.error_e7), ..*it };
                match self.items.get_mut(usize::from(seq)) {
                    Some(old) => *old = item,
                    None => self.items.push(item),
                }
                self.expected = Some((seq + 1, count)).filter(|_| seq + 1 < count);
                self.uploads += usize::from(self.expected.is_none());
                self.request().unwrap_or(ack(MAV_MISSION_ACCEPTED))
            }
            (MavMessage::MISSION_ITEM_INT(_), Some(_)) => ack(MAV_MISSION_INVALID_SEQUENCE),
            (MavMessage::MISSION_ITEM_INT(_), None) => ack(MAV_MISSION_ERROR),
            (MavMessage::MISSION_REQUEST_LIST(_) | MavMessage::MISSION_REQUEST_INT(_), Some(_)) => {
                ack(MAV_MISSION_DENIED)
            }
            (MavMessage::MISSION_REQUEST_LIST(_), None) => {
                let count = self.items.len() as u16;
                MavMessage::MISSION_COUNT(MISSION_COUNT_DATA { count, ..Default::default() })
            }
            (MavMessage::MISSION_REQUEST_INT(it), None) => {
                let item = self.items.get(usize::from(it.seq))?;
                MavMessage::MISSION_ITEM_INT(MISSION_ITEM_INT_DATA { target_system: 0, ..*item })
            }
            _ => return None,
        })
    }
}

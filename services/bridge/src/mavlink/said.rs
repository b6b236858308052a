//! The messages that the bridge sends. None of them arms a vehicle or sets a parameter.

use super::frame::Frame;
use super::item::{Command, Item};

/// `MAV_COMP_ID_MISSIONPLANNER`, which ground stations use.
const COMPONENT: u8 = 190;

/// An active ground station that is no autopilot, in version 3 of the message.
const HEARTBEAT: [u8; 9] = [0, 0, 0, 0, 6, 8, 0, 4, 3];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Said {
    Heartbeat,
    /// Makes a listener answer, without telling its failsafe that all is well.
    Ping,
    /// With how often it was sent before.
    Command(Command, u8),
    ReadParameter(&'static str),
    Count(u16),
    Item(u16, Item),
    List,
    Request(u16),
    MissionAck(u8),
    SetCurrent(u16),
}

/// Whom a message is for, and in which version. The default is everybody.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Target {
    pub system: u8,
    pub component: u8,
    pub is_v1: bool,
}

impl Said {
    /// As a frame from the system `gcs`.
    pub fn encode(&self, gcs: u8, to: Target, sequence: u8) -> Vec<u8> {
        let (id, payload) = self.payload(&[to.system, to.component]);
        let (payload, is_v1) = (&payload[..], to.is_v1);
        Frame { system: gcs, component: COMPONENT, id, payload, is_v1, is_signed: false }
            .encode(sequence)
    }

    /// The message's id, and its fields in the order of the wire: the widest first.
    fn payload(&self, to: &[u8]) -> (u32, Vec<u8>) {
        let floats = |params: &[f32]| Vec::from_iter(params.iter().flat_map(|it| it.to_le_bytes()));
        match *self {
            Self::Heartbeat => (0, HEARTBEAT.to_vec()),
            Self::Ping => (4, [&[0; 12], to].concat()),
            Self::ReadParameter(name) => {
                let by_name = (-1_i16).to_le_bytes();
                (20, [&by_name, to, format!("{name:\0<16}").as_bytes()].concat())
            }
            Self::SetCurrent(seq) => (41, [&seq.to_le_bytes(), to].concat()),
            Self::List => (43, to.to_vec()),
            Self::Count(count) => (44, [&count.to_le_bytes(), to].concat()),
            Self::MissionAck(result) => (47, [to, &[result]].concat()),
            Self::Request(seq) => (51, [&seq.to_le_bytes(), to].concat()),
            Self::Item(seq, item) => {
                let (is_current, continues) = (u8::from(seq == 0), 1);
                let fields: [&[u8]; 8] = [
                    &floats(&item.params),
                    &item.lat_e7.to_le_bytes(),
                    &item.lon_e7.to_le_bytes(),
                    &item.height_m.to_le_bytes(),
                    &seq.to_le_bytes(),
                    &item.command.to_le_bytes(),
                    to,
                    &[item.frame, is_current, continues],
                ];
                (73, fields.concat())
            }
            Self::Command(Command { id, params }, confirmation) => {
                (76, [&floats(&params)[..], &id.to_le_bytes(), to, &[confirmation]].concat())
            }
        }
    }
}

//! The messages that the bridge reads.
//!
//! Fields are read by their offsets. The `mavlink` crate's own types refuse a whole message for one
//! value that their dialect lacks, such as a newer mode flag or ArduPilot's sprayer command.

use headland_geometry::LatLon;
use headland_protocol::Fix;
use mavlink::MessageData;
use mavlink::dialects::common as dialect;

use super::frame::{CAMERA_FEEDBACK, Frame, WIND};
use super::item::Item;

/// `MAV_AUTOPILOT_INVALID`: the sender is a ground station, a camera or the like.
const NO_AUTOPILOT: u8 = 8;
const GROUND_STATION: u8 = 6;
const ARMED: u8 = 0x80;
const MISSION_COMPLETE: u8 = 5;
const ON_GROUND: u8 = 1;
const UNKNOWN_HEADING: u16 = u16::MAX;

/// The older form of `MISSION_REQUEST_INT`, which ArduPilot still asks with.
const MISSION_REQUEST: u32 = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Heartbeat {
    pub autopilot: u8,
    pub vehicle_type: u8,
    pub mode: u32,
    pub is_armed: bool,
    pub status: u8,
}

impl Heartbeat {
    pub fn is_of_autopilot(&self) -> bool {
        self.autopilot != NO_AUTOPILOT
    }

    pub fn is_of_ground_station(&self) -> bool {
        self.vehicle_type == GROUND_STATION
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    pub boot_ms: i64,
    /// An autopilot that does not know where it is says 0, 0.
    pub at: Option<LatLon>,
    /// Above home.
    pub height_m: f64,
    pub north_mps: f64,
    pub east_mps: f64,
    pub down_mps: f64,
    pub heading_deg: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gnss {
    pub fix: Fix,
    pub accuracy_m: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Heard {
    Heartbeat(Heartbeat),
    Position(Position),
    Gnss(Gnss),
    /// `failed` has a bit for each sensor that is in use and not healthy.
    Status {
        battery_pct: Option<f64>,
        failed: u32,
    },
    /// A long text comes in chunks under one `id`, which is otherwise 0.
    Text {
        severity: u8,
        text: String,
        id: u16,
    },
    Parameter {
        name: String,
        value: f32,
        is_integer: bool,
    },
    CommandAck {
        command: u16,
        result: u8,
    },
    Current {
        seq: u16,
        is_complete: bool,
        /// The mission's length and checksum. Each is 0 where the firmware does not tell it.
        signature: (u16, u32),
    },
    /// None where it cannot tell.
    Landed(Option<bool>),
    /// The speed over the ground, as it estimates it; perhaps NaN.
    Wind(f64),
    /// A photograph, with the autopilot's own count of them.
    Shot {
        index: u32,
        at: LatLon,
    },
    Reached(u16),
    Count(u16),
    Request(u16),
    Item(u16, Item),
    MissionAck(u8),
}

impl Heard {
    /// `None` for what the bridge has no use for, and for what is meant for another than `gcs`.
    pub fn read(frame: &Frame<'_>, gcs: u8) -> Option<Self> {
        let it = Payload(frame.payload);
        let is_for_us = |at| [0, gcs].contains(&it.u8(at));
        // Fences and rally points travel in the same messages.
        let is_our_mission = |target_at, type_at| is_for_us(target_at) && it.u8(type_at) == 0;
        Some(match frame.id {
            dialect::HEARTBEAT_DATA::ID => Self::Heartbeat(Heartbeat {
                mode: it.u32(0),
                vehicle_type: it.u8(4),
                autopilot: it.u8(5),
                is_armed: it.u8(6) & ARMED != 0,
                status: it.u8(7),
            }),
            dialect::GLOBAL_POSITION_INT_DATA::ID => Self::Position(it.position()),
            dialect::GPS_RAW_INT_DATA::ID => Self::Gnss(it.gnss()),
            dialect::SYS_STATUS_DATA::ID => Self::Status {
                battery_pct: Some(it.u8(30)).filter(|&pct| pct <= 100).map(f64::from),
                failed: it.u32(0) & it.u32(4) & !it.u32(8),
            },
            dialect::STATUSTEXT_DATA::ID => {
                Self::Text { severity: it.u8(0), text: it.text::<50>(1), id: it.u16(51) }
            }
            dialect::PARAM_VALUE_DATA::ID => Self::Parameter {
                name: it.text::<16>(8),
                value: it.f32(0),
                is_integer: it.u8(24) <= 8,
            },
            dialect::COMMAND_ACK_DATA::ID if is_for_us(8) => {
                Self::CommandAck { command: it.u16(0), result: it.u8(2) }
            }
            dialect::MISSION_CURRENT_DATA::ID => Self::Current {
                seq: it.u16(0),
                is_complete: it.u8(4) == MISSION_COMPLETE,
                signature: (it.u16(2), it.u32(6)),
            },
            dialect::EXTENDED_SYS_STATE_DATA::ID => {
                Self::Landed(Some(it.u8(1)).filter(|&state| state != 0).map(|it| it == ON_GROUND))
            }
            WIND => Self::Wind(it.f32(4).into()),
            dialect::WIND_COV_DATA::ID => Self::Wind(it.f32(8).hypot(it.f32(12)).into()),
            CAMERA_FEEDBACK => Self::Shot { index: it.u16(40).into(), at: it.place(8)? },
            // A result of 0 is a failure. PX4 says -1 where the camera gives no feedback.
            dialect::CAMERA_IMAGE_CAPTURED_DATA::ID if it.u8(49) != 0 => {
                Self::Shot { index: it.i32(44).try_into().ok()?, at: it.place(12)? }
            }
            dialect::MISSION_ITEM_REACHED_DATA::ID => Self::Reached(it.u16(0)),
            dialect::MISSION_COUNT_DATA::ID if is_our_mission(2, 4) => Self::Count(it.u16(0)),
            MISSION_REQUEST | dialect::MISSION_REQUEST_INT_DATA::ID if is_our_mission(2, 4) => {
                Self::Request(it.u16(0))
            }
            dialect::MISSION_ITEM_INT_DATA::ID if is_our_mission(32, 37) => {
                Self::Item(it.u16(28), it.item())
            }
            dialect::MISSION_ACK_DATA::ID if is_our_mission(0, 3) => Self::MissionAck(it.u8(2)),
            _ => return None,
        })
    }
}

/// What lies beyond its end is zero, as MAVLink 2 defines.
struct Payload<'a>(&'a [u8]);

impl Payload<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> [u8; N] {
        std::array::from_fn(|index| self.u8(at + index))
    }

    fn u8(&self, at: usize) -> u8 {
        self.0.get(at).copied().unwrap_or_default()
    }

    fn u16(&self, at: usize) -> u16 {
        u16::from_le_bytes(self.bytes(at))
    }

    fn u32(&self, at: usize) -> u32 {
        u32::from_le_bytes(self.bytes(at))
    }

    fn i32(&self, at: usize) -> i32 {
        i32::from_le_bytes(self.bytes(at))
    }

    fn f32(&self, at: usize) -> f32 {
        f32::from_le_bytes(self.bytes(at))
    }

    fn text<const N: usize>(&self, at: usize) -> String {
        let bytes: [u8; N] = self.bytes(at);
        String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into()
    }

    fn place(&self, at: usize) -> Option<LatLon> {
        let [lat, lon] = [at, at + 4].map(|at| f64::from(self.i32(at)) / 1e7);
        Some(LatLon { lat, lon }).filter(|at| at.is_valid() && [lat, lon] != [0.0; 2])
    }

    fn position(&self) -> Position {
        let [north_mps, east_mps, down_mps] =
            [20, 22, 24].map(|at| f64::from(self.u16(at) as i16) / 100.0);
        let heading = Some(self.u16(26)).filter(|&centidegrees| centidegrees != UNKNOWN_HEADING);
        Position {
            boot_ms: self.u32(0).into(),
            at: self.place(4),
            height_m: f64::from(self.i32(16)) / 1e3,
            north_mps,
            east_mps,
            down_mps,
            heading_deg: heading.map(|centidegrees| f64::from(centidegrees) / 100.0 % 360.0),
        }
    }

    fn gnss(&self) -> Gnss {
        let fix = match self.u8(28) {
            0 | 1 => Fix::None,
            4 | 8 => Fix::Dgps,
            5 => Fix::RtkFloat,
            6 => Fix::RtkFixed,
            _ => Fix::Single,
        };
        let accuracy_mm = Some(self.u32(34)).filter(|mm| (1..u32::MAX).contains(mm));
        Gnss { fix, accuracy_m: accuracy_mm.map(|mm| f64::from(mm) / 1e3) }
    }

    fn item(&self) -> Item {
        Item {
            command: self.u16(30),
            frame: self.u8(34),
            params: [0, 4, 8, 12].map(|at| self.f32(at)),
            lat_e7: self.i32(16),
            lon_e7: self.i32(20),
            height_m: self.f32(24),
        }
    }
}

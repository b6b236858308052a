//! What differs between the autopilots.

use super::heard::Heartbeat;
use super::item::{Command, DO_SET_MODE};

const ARDUPILOT: u8 = 3;
const PX4: u8 = 12;
const GROUND_ROVER: u8 = 10;

/// The `MAV_TYPE`s that can hover: from the quadrotor to the generic multirotor.
const HOVERING: [u8; 9] = [2, 3, 4, 13, 14, 15, 29, 35, 43];

/// `MAV_MODE_FLAG_CUSTOM_MODE_ENABLED` alone: the flag that arms is never set.
const CUSTOM_MODE: f32 = 1.0;

/// PX4's main mode, of which those below are sub-modes.
const PX4_AUTO: u32 = 4;

/// Each mode's number and name. The first of a kind is the one that the bridge asks for.
type Modes = &'static [(Mode, u32, &'static str)];

const ROVER_MODES: Modes = &[
    (Mode::Hold, 4, "HOLD"),
    (Mode::Mission, 10, "AUTO"),
    (Mode::Return, 11, "RTL"),
    (Mode::Return, 12, "SMART_RTL"),
];

/// `DO_PAUSE_CONTINUE` is refused during a take-off and shows in no heartbeat, so Copter is held in
/// BRAKE.
const COPTER_MODES: Modes = &[
    (Mode::Hold, 17, "BRAKE"),
    (Mode::Mission, 3, "AUTO"),
    (Mode::Return, 6, "RTL"),
    (Mode::Return, 21, "SMART_RTL"),
    (Mode::Return, 27, "AUTO_RTL"),
    (Mode::Land, 9, "LAND"),
];

const PX4_MODES: Modes = &[
    (Mode::Hold, 3, "Hold"),
    (Mode::Mission, 4, "Mission"),
    (Mode::Return, 5, "Return"),
    (Mode::Land, 6, "Land"),
    (Mode::Land, 9, "Precision Land"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Firmware {
    Rover,
    Copter,
    Px4 { flies: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// It stands, or hovers.
    Hold,
    Mission,
    Return,
    Land,
    /// Any other: a person or another program steers.
    Pilot,
}

impl Firmware {
    /// `None` for a plane, a boat, a submarine or another autopilot.
    pub fn of(heartbeat: &Heartbeat) -> Option<Self> {
        let flies = HOVERING.contains(&heartbeat.vehicle_type);
        match heartbeat.autopilot {
            _ if !flies && heartbeat.vehicle_type != GROUND_ROVER => None,
            ARDUPILOT => Some(if flies { Self::Copter } else { Self::Rover }),
            PX4 => Some(Self::Px4 { flies }),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Rover => "ArduPilot Rover",
            Self::Copter => "ArduPilot Copter",
            Self::Px4 { flies: false } => "a PX4 rover",
            Self::Px4 { flies: true } => "a PX4 multicopter",
        }
    }

    pub fn flies(self) -> bool {
        matches!(self, Self::Copter | Self::Px4 { flies: true })
    }

    pub fn is_px4(self) -> bool {
        matches!(self, Self::Px4 { .. })
    }

    /// What a heartbeat's `custom_mode` means.
    pub fn mode(self, custom: u32) -> Mode {
        let number = match self.is_px4() {
            true if custom >> 16 & 0xFF != PX4_AUTO => return Mode::Pilot,
            true => custom >> 24,
            false => custom,
        };
        self.modes().iter().find(|it| it.1 == number).map_or(Mode::Pilot, |it| it.0)
    }

    /// As its own ground station shows it.
    pub fn mode_name(self, mode: Mode) -> &'static str {
        self.modes().iter().find(|it| it.0 == mode).map_or("a pilot's mode", |it| it.2)
    }

    /// `None` where it has no such mode.
    pub fn enter(self, mode: Mode) -> Option<Command> {
        let number = self.modes().iter().find(|it| it.0 == mode)?.1 as f32;
        Some(match self.is_px4() {
            true => Command::new(DO_SET_MODE, [CUSTOM_MODE, PX4_AUTO as f32, number]),
            false => Command::new(DO_SET_MODE, [CUSTOM_MODE, number, 0.0]),
        })
    }

    fn modes(self) -> Modes {
        match self {
            Self::Rover => ROVER_MODES,
            Self::Copter => COPTER_MODES,
            Self::Px4 { .. } => PX4_MODES,
        }
    }
}

//! How an implement or a camera hangs on an autopilot.

use headland_fleet::Member;
use headland_link::mavlink::Switch;

use super::firmware::Firmware;
use super::item::{Command, DO_SET_RELAY, DO_SPRAYER};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Wiring {
    None,
    Sprayer,
    Relays { sections: usize },
    Actuator,
    Camera { every_m: f64 },
}

impl Wiring {
    pub fn new(firmware: Firmware, switch: Option<Switch>, member: &Member) -> Self {
        let every_m = member.course.as_ref().and_then(|course| course.photo_every_m);
        let usual = if firmware.is_px4() { Switch::Actuator } else { Switch::Sprayer };
        let sections = member.vehicle.implement.map_or(0, |it| it.sections);
        match (switch.unwrap_or(usual), every_m) {
            (Switch::None, _) => Self::None,
            (_, Some(every_m)) => Self::Camera { every_m },
            _ if sections == 0 => Self::None,
            (Switch::Sprayer, _) => Self::Sprayer,
            (Switch::Relays, _) => Self::Relays { sections },
            (Switch::Actuator, _) => Self::Actuator,
        }
    }

    /// One command for each output. A single output is on while any section is.
    pub fn commands(self, levels: &[u8]) -> Vec<Command> {
        let is_working = levels.iter().any(|&level| level > 0);
        let relay = |section: usize| {
            let is_on = levels.get(section).is_some_and(|&level| level > 0);
            Command::new(DO_SET_RELAY, [section as f32, u8::from(is_on).into(), 0.0])
        };
        match self {
            Self::None => Vec::new(),
            Self::Sprayer => vec![Command::switch(DO_SPRAYER, is_working)],
            Self::Relays { sections } => (0..sections).map(relay).collect(),
            Self::Actuator => vec![Command::actuator(is_working)],
            Self::Camera { every_m } => {
                vec![Command::camera(if is_working { every_m } else { 0.0 })]
            }
        }
    }

    pub fn off(self) -> Vec<Command> {
        self.commands(&[])
    }
}

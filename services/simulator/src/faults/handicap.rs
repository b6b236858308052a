//! The sum of the faults that stand on a vehicle.

use headland_protocol::{Fix, Mishap, Sensor, VehicleState};

use super::effect::{self, Effect};

/// How a vehicle differs from a sound one just now.
#[derive(Debug, Clone)]
pub struct Handicap {
    pub extra_mps: f64,
    pub turn_factor: f64,
    pub right_m: f64,
    pub is_stalled: bool,
    pub is_manual: bool,
    /// The state in which its on-board level holds it.
    pub stands: Option<VehicleState>,
    pub is_gnss_silent: bool,
    pub is_implement_silent: bool,
    /// The fix, and the jump in metres.
    pub fix: Option<(Fix, f64)>,
    /// Sections, counted from 1, and their levels.
    pub stuck: Vec<(usize, u8)>,
    pub is_dry: bool,
    pub is_frozen: bool,
    pub is_blind: bool,
}

impl Handicap {
    pub const NONE: Self = Self {
        extra_mps: 0.0,
        turn_factor: 1.0,
        right_m: 0.0,
        is_stalled: false,
        is_manual: false,
        stands: None,
        is_gnss_silent: false,
        is_implement_silent: false,
        fix: None,
        stuck: Vec::new(),
        is_dry: false,
        is_frozen: false,
        is_blind: false,
    };

    /// Adds a fault that has stood for so long.
    pub fn add(&mut self, mishap: &Mishap, age_s: f64) {
        match mishap {
            Mishap::Air(_) | Mishap::Sensing(_) | Mishap::Cable(_) => {}
            Mishap::Speed { by_kmh } => self.extra_mps += by_kmh / 3.6,
            Mishap::SlowTurns { factor } => self.turn_factor *= factor,
            Mishap::Drift { right_m } => self.right_m += right_m,
            Mishap::SensorSilence { sensor: Sensor::Gnss } => self.is_gnss_silent = true,
            Mishap::SensorSilence { sensor: Sensor::Implement } => self.is_implement_silent = true,
            Mishap::Nozzle { sections, stuck_at } => {
                self.stuck.extend(sections.iter().map(|&section| (section, *stuck_at)));
            }
            Mishap::Fix { fix, jump_m } => self.fix = Some((*fix, *jump_m)),
            Mishap::Stall => self.is_stalled = true,
            Mishap::Manual => self.is_manual = true,
            Mishap::OnBoard { code } => match effect::of(code) {
                Some(Effect::Stands(state)) => self.stands = Some(state),
                Some(Effect::DryAfter(after_s)) => self.is_dry |= age_s >= after_s,
                Some(Effect::Frozen) => self.is_frozen = true,
                Some(Effect::Blind) => self.is_blind = true,
                None => {}
            },
            // These are events, which the tractor acts on as they begin.
            Mishap::Silence | Mishap::Skip { .. } | Mishap::Reboot { .. } => {}
        }
    }
}

//! What each on-board fault does to a vehicle, and what ends it.

use headland_protocol::code::PILOT_FLAME_OUT;
use headland_protocol::{Mishap, VehicleState};

use crate::orders::Remedies;

/// How long the on-board level takes to relight a pilot flame.
pub const RELIGHT_S: f64 = 1.0;

/// How long a tank lasts once its level is critical.
const RESERVE_S: f64 = 60.0;

/// What an on-board fault does, beside being reported.
#[derive(Debug, Clone, Copy)]
pub enum Effect {
    /// It stands, in this state.
    Stands(VehicleState),
    /// Nothing comes out of the implement, from so many seconds on.
    DryAfter(f64),
    /// The sections stay as they are.
    Frozen,
    /// All sections open wherever one should.
    Blind,
}

/// `None` for faults of what is not modelled (logs, calendar time, flow rates), and unknown ones.
pub fn of(code: &str) -> Option<Effect> {
    Some(match code {
        "mainboard-temperature" | "cpu-temperature" | "unit-not-moving" => {
            Effect::Stands(VehicleState::Disabled)
        }
        "unit-stopped" | "mission-finished" => Effect::Stands(VehicleState::Stopped),
        "boom-moving" => Effect::Stands(VehicleState::Paused),
        "main-tank-critical" | "dis-tank-critical" | "tank-level-critical" => {
            Effect::DryAfter(RESERVE_S)
        }
        PILOT_FLAME_OUT => Effect::DryAfter(RELIGHT_S),
        "hitch-not-moving"
        | "pto-error"
        | "herbicide-line-blocked"
        | "boom-opening-unadjustable"
        | "boom-open-close-failure"
        | "boom-start-stop-failure"
        | "bottle-empty"
        | "flamer-start-stop-failure"
        | "no-main-flow"
        | "air-blast-start-stop-failure" => Effect::DryAfter(0.0),
        "implement-error" | "change-nozzles-failure" | "change-burners-failure" => Effect::Frozen,
        "ultrasonic-sensor-failure" => Effect::Blind,
        _ => return None,
    })
}

/// Whether a command puts a fault right.
pub fn is_cured(mishap: &Mishap, by: Remedies) -> bool {
    match mishap {
        Mishap::Stall => by.restart,
        Mishap::OnBoard { code } => match code.as_str() {
            "unit-not-moving"
            | "boom-start-stop-failure"
            | "flamer-start-stop-failure"
            | "air-blast-start-stop-failure" => by.restart,
            "herbicide-line-blocked" => by.raised_pressure,
            _ => false,
        },
        _ => false,
    }
}

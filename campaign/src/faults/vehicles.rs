//! What goes wrong on board.

use headland_protocol::{Fix, Mishap, ScriptedFault, Vehicle, air};
use headland_service::Random;
use rand::RngExt;

use super::{START_S, Scope};

pub(super) fn draw(
    scope: &mut Scope<'_>,
    is_calm: bool,
    random: &mut Random,
) -> Vec<ScriptedFault> {
    let vehicles = &scope.drawn.planned.plan.vehicles;
    // Without these the guard must stay silent, so most runs do without.
    let may_jump = random.random_bool(0.35);
    let mut script = Vec::new();
    for _ in 0..random.random_range(0..=2 + vehicles.len() / 2) {
        let vehicle = &vehicles[random.random_range(0..vehicles.len())];
        let mishap = match random.random_range(0..if may_jump { 14 } else { 8 }) {
            _ if !vehicle.is_commanded() => Mishap::Silence,
            0..2 => Mishap::Stall,
            2 => slow(vehicle, random),
            3 => Mishap::SlowTurns { factor: random.random_range(0.2..0.8) },
            4..6 => Mishap::Silence,
            6 => Mishap::Reboot { clock_s: random.random_range(0.0..20.0) },
            7 => Mishap::Reboot { clock_s: random.random_range(0.0..2e5) },
            _ => jump(random),
        };
        let span_s = scope.span_s(1.0..25.0, random);
        let is_event = matches!(mishap, Mishap::Reboot { .. });
        let (at_s, for_s) = (span_s.start - START_S, span_s.end - span_s.start);
        if !is_calm || is_of_speed(&mishap) {
            let for_s = (!is_event).then_some(for_s);
            script.push(ScriptedFault { vehicle: vehicle.id.clone(), at_s, for_s, mishap });
        }
    }
    if let Some(watched) = vehicles.last().filter(|_| scope.drawn.starts_in_the_way) {
        let (vehicle, for_s) = (watched.id.clone(), Some(random.random_range(5.0..30.0)));
        script.push(ScriptedFault { vehicle, at_s: 0.0, for_s, mishap: Mishap::Stall });
    }
    script
}

fn slow(vehicle: &Vehicle, random: &mut Random) -> Mishap {
    Mishap::Speed { by_kmh: -3.6 * vehicle.turn_speed_mps * random.random_range(0.2..0.8) }
}

/// The jump stays within the error that the fix reports, with room for the receiver's noise.
fn jump(random: &mut Random) -> Mishap {
    let fix = [Fix::RtkFloat, Fix::RtkFloat, Fix::Dgps, Fix::Single][random.random_range(0..4)];
    Mishap::Fix { fix, jump_m: (fix.error_m() - 0.03) * random.random_range(0.3..1.0) }
}

pub(super) fn is_of_speed(mishap: &Mishap) -> bool {
    matches!(mishap, Mishap::Stall | Mishap::Speed { .. } | Mishap::SlowTurns { .. })
}

pub(super) fn kind(mishap: &Mishap) -> &'static str {
    match mishap {
        Mishap::Stall => "stalls",
        Mishap::Speed { .. } | Mishap::SlowTurns { .. } => "slow vehicles",
        Mishap::Silence => "silences",
        Mishap::Reboot { .. } => "vehicle reboots",
        Mishap::Fix { .. } => "GNSS jumps",
        Mishap::Drift { .. } => "drones adrift",
        Mishap::Air(air::Mishap::DroneLost) => "drones lost",
        Mishap::Air(air::Mishap::LinkLoss) => "drones cut off",
        Mishap::Air(air::Mishap::BatterySag { .. }) => "batteries that sag",
        Mishap::Air(air::Mishap::WindGust { .. }) => "gusts",
        _ => "other mishaps",
    }
}

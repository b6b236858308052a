//! What goes wrong on board a drone, and when its operator calls it down.

use headland_protocol::{
    Fix, Mishap, Obeys, RequestAction, ScriptedFault, Vehicle, VehicleId, air,
};
use headland_service::Random;
use rand::RngExt;

/// `span_s` gives when a fault begins, in script time, and for how long it lasts.
pub(crate) fn script(
    drones: &[Vehicle],
    mut span_s: impl FnMut(&mut Random) -> (f64, f64),
    random: &mut Random,
) -> Vec<ScriptedFault> {
    let fault = |_| {
        let drone = &drones[random.random_range(0..drones.len())];
        let (mishap, (at_s, for_s)) = (mishap(drone, random), span_s(random));
        let is_event =
            matches!(mishap, Mishap::Reboot { .. } | Mishap::Air(air::Mishap::DroneLost));
        ScriptedFault {
            vehicle: drone.id.clone(),
            at_s,
            for_s: (!is_event).then_some(for_s),
            mishap,
        }
    };
    (0..1 + drones.len()).map(fault).collect()
}

fn mishap(drone: &Vehicle, random: &mut Random) -> Mishap {
    match random.random_range(0..16) {
        0 => Mishap::Air(air::Mishap::DroneLost),
        // One that only pauses is safe only while its commands arrive.
        1..4 if drone.obeys == Obeys::Authority => Mishap::Air(air::Mishap::LinkLoss),
        1..6 => Mishap::Silence,
        6..8 => {
            let (by_pct, factor) = (random.random_range(0.0..10.0), random.random_range(1.0..3.0));
            Mishap::Air(air::Mishap::BatterySag { by_pct, factor })
        }
        8..11 => {
            let (speed_mps, from_deg) =
                (random.random_range(4.0..10.0), random.random_range(0.0..360.0));
            Mishap::Air(air::Mishap::WindGust { speed_mps, from_deg })
        }
        11 => Mishap::Stall,
        12 => Mishap::Speed { by_kmh: -3.6 * drone.work_speed_mps * random.random_range(0.2..0.8) },
        13 => Mishap::Drift { right_m: random.random_range(-0.7..0.7) },
        14 => Mishap::Reboot { clock_s: 2e5_f64.powf(random.random_range(0.0..1.0)) },
        _ => {
            let fix = [Fix::RtkFloat, Fix::Dgps, Fix::Single][random.random_range(0..3)];
            Mishap::Fix { fix, jump_m: (fix.error_m() - 0.1) * random.random_range(0.3..1.0) }
        }
    }
}

/// Up to two requests while the faults last, the latest first. There are none on the ground.
pub(crate) fn recalls(
    fleet: &[Vehicle],
    until_s: f64,
    random: &mut Random,
) -> Vec<(f64, RequestAction, Option<VehicleId>)> {
    let count = if fleet.iter().all(Vehicle::flies) { random.random_range(0..=2) } else { 0 };
    let recall = |_| {
        let action =
            if random.random_bool(0.7) { RequestAction::Return } else { RequestAction::Land };
        let drone = fleet.get(random.random_range(0..=fleet.len())).map(|it| it.id.clone());
        (random.random_range(8.0..until_s.max(30.0)), action, drone)
    };
    let mut recalls = Vec::from_iter((0..count).map(recall));
    recalls.sort_by(|a, b| b.0.total_cmp(&a.0));
    recalls
}

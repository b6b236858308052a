//! The simulator's tractor, with its noise, its steering and its nozzle delay.

use headland_protocol::{Fix, Mishap, Obeys, ScriptedFault, Sensor, Severity};

use crate::rig::{Rig, t1};
use crate::routes;

fn fault(at_s: f64, for_s: f64, mishap: Mishap) -> ScriptedFault {
    ScriptedFault { vehicle: t1(), at_s, for_s: Some(for_s), mishap }
}

#[test]
fn a_clean_run_raises_nothing_and_leaves_nothing_untreated() {
    for route in [routes::swaths, routes::drawn, routes::shunt] {
        for seed in 0..5 {
            let mut rig = Rig::simulated(route(), seed, Vec::new(), |_| {});
            rig.run_to(200.0).assert_quiet();
            let last = rig.progress.last().unwrap();
            assert!(last.finished && last.untreated_m == 0.0, "{last:?}");
        }
    }
}

#[test]
fn pauses_waits_and_speed_limits_at_any_place_raise_nothing() {
    for (seed, obeys) in (0..12).zip([Obeys::Authority, Obeys::Pause].into_iter().cycle()) {
        let route = [routes::swaths, routes::drawn, routes::shunt][seed as usize % 3]();
        let mut rig = Rig::simulated(route, seed, Vec::new(), |it| it.vehicles[0].obeys = obeys);
        let mut time_s = 0.0;
        for step in 0..200 {
            let along_m = rig.progress.last().map_or(0.0, |progress| progress.along_m);
            let turn = (step * 7 + seed) % 11;
            rig.is_paused = turn < 2;
            rig.is_commanding = turn != 3;
            rig.until_m = if turn > 8 { along_m + 2.5 } else { 1e6 };
            rig.max_speed_mps = (turn % 3 == 1).then_some(0.3);
            time_s += 0.3 + (step * 5 + seed) as f64 % 9.0 * 0.6;
            rig.run_to(time_s).assert_quiet();
        }
        assert!(rig.progress.last().unwrap().finished);
    }
}

#[test]
fn each_fault_raises_its_own_alarm_alone_within_3_s_and_clears() {
    use Severity::{Critical, Warning};
    let nozzle = |stuck_at| Mishap::Nozzle { sections: vec![3], stuck_at };
    let silent = |sensor| Mishap::SensorSilence { sensor };
    let cases = [
        (20.0, Mishap::Speed { by_kmh: -1.5 }, "wrong-speed/slow", Warning),
        (20.0, Mishap::Speed { by_kmh: 1.5 }, "wrong-speed/fast", Warning),
        (20.0, Mishap::Speed { by_kmh: 4.0 }, "wrong-speed/fast", Critical),
        (20.0, Mishap::Stall, "wrong-speed/slow", Warning),
        (20.0, Mishap::Drift { right_m: 0.5 }, "wrong-position", Warning),
        (20.0, Mishap::Drift { right_m: -1.5 }, "wrong-position", Critical),
        (20.0, Mishap::Silence, "service-disruption/telemetry", Warning),
        (20.0, silent(Sensor::Gnss), "service-disruption/gnss", Warning),
        (69.0, silent(Sensor::Gnss), "service-disruption/gnss", Warning),
        (69.0, silent(Sensor::Implement), "service-disruption/implement", Warning),
        (20.0, nozzle(0), "wrong-implement-state", Warning),
        (76.0, nozzle(1), "wrong-implement-state", Warning),
        (20.0, Mishap::Fix { fix: Fix::RtkFloat, jump_m: 1.0 }, "poor-position", Warning),
        (69.0, Mishap::Fix { fix: Fix::RtkFloat, jump_m: 1.0 }, "poor-position", Warning),
        (20.0, Mishap::Fix { fix: Fix::Single, jump_m: 4.0 }, "poor-position", Critical),
    ];
    for (at_s, mishap, name, severity) in cases {
        for seed in 0..4 {
            let faults = vec![fault(at_s, 12.0, mishap.clone())];
            let mut rig = Rig::simulated(routes::straight(), seed, faults, |_| {});
            rig.run_to(150.0);
            assert_eq!(rig.raised(), [name], "{mishap:?}: {:#?}", rig.episodes);
            let episode = &rig.episodes[0];
            assert_eq!(episode.worst, severity, "{mishap:?}");
            assert!((at_s..at_s + 3.0).contains(&episode.raised_s), "{episode:?}");
            assert!(
                (at_s + 12.0..at_s + 18.0).contains(&episode.cleared_s.unwrap()),
                "{episode:?}"
            );
        }
    }
}

#[test]
fn speed_alarms_get_fewer_as_the_tolerance_grows() {
    for (tolerance_kmh, count) in [(0.5, 3), (1.0, 2), (1.5, 1)] {
        for seed in 0..4 {
            let slowdowns = [(10.0, -0.7), (80.0, -1.2), (150.0, -1.7)];
            let faults = slowdowns.map(|(at_s, by_kmh)| fault(at_s, 8.0, Mishap::Speed { by_kmh }));
            let mut rig = Rig::simulated(routes::swaths(), seed, faults.to_vec(), |plan| {
                plan.limits.speed_tolerance_kmh = tolerance_kmh;
            });
            assert_eq!(rig.run_to(220.0).raised(), vec!["wrong-speed/slow"; count]);
        }
    }
}

#[test]
fn a_gap_of_six_tenths_alarms_at_a_limit_of_half_a_second_and_not_at_one() {
    for (limit_s, count) in [(0.5, 1), (1.0, 0)] {
        let faults = vec![fault(10.0, 0.6, Mishap::Silence)];
        let mut rig = Rig::simulated(routes::straight(), 1, faults, |plan| {
            plan.limits.silence_limit_s = limit_s;
        });
        assert_eq!(rig.run_to(20.0).raised(), vec!["service-disruption/telemetry"; count]);
    }
}

#[test]
fn a_tractor_that_is_slow_in_turns_raises_one_alarm_in_each() {
    let faults = vec![fault(0.0, 1e3, Mishap::SlowTurns { factor: 0.4 })];
    let mut rig = Rig::simulated(routes::swaths(), 1, faults, |_| {});
    assert_eq!(rig.run_to(260.0).raised(), ["wrong-speed/slow"; 2]);
    assert!(rig.standing().is_empty());
}

#[test]
fn a_shortcut_to_the_next_swath_is_off_the_route_and_then_misses_points() {
    for seed in 0..4 {
        let faults = vec![fault(10.0, 1.0, Mishap::Skip { ahead_m: 56.0 })];
        let mut rig = Rig::simulated(routes::swaths(), seed, faults, |_| {});
        assert_eq!(rig.run_to(200.0).raised(), ["wrong-position", "wrong-position/missed"]);
        assert!(rig.standing().is_empty() && rig.progress.last().unwrap().finished);
    }
}

#[test]
fn a_driver_who_takes_over_and_heeds_no_pause_raises_nothing() {
    let faults = vec![fault(10.0, 20.0, Mishap::Manual)];
    let mut rig = Rig::simulated(routes::swaths(), 1, faults, |_| {});
    rig.run_to(11.0).is_paused = true;
    rig.run_to(40.0).is_paused = false;
    rig.run_to(200.0).assert_quiet();
}

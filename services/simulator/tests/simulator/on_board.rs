//! The faults that a vehicle finds and tells of.

use headland_protocol::code::{ON_BOARD, PILOT_FLAME_OUT};
use headland_protocol::*;

use crate::routes::{Pen, swath};
use crate::yard::*;

fn found(code: &str) -> Mishap {
    Mishap::OnBoard { code: code.to_owned() }
}

fn suffering(code: &str, for_s: impl Into<Option<f64>>) -> Yard {
    Yard::driving(tractor(), &swath(200.0), vec![fault(5.0, for_s, found(code))])
}

fn told(yard: &Yard) -> Vec<(&str, bool)> {
    yard.faults().iter().map(|(_, fault)| (fault.code.as_str(), fault.active)).collect()
}

#[test]
fn every_code_is_raised_at_once_repeated_every_two_seconds_and_cleared_three_times() {
    for code in ON_BOARD.map(|known| known.code).into_iter().chain(["a-makers-own"]) {
        let mut yard = suffering(code, 5.0);
        yard.run(20.0);
        assert_eq!(told(&yard), [true, true, true, false, false, false].map(|it| (code, it)));
        for ((time_s, _), due_s) in yard.faults().into_iter().zip([5.0, 7.0, 9.0, 10.0]) {
            assert_near(time_s - due_s, 0.15, 0.16);
        }
        assert_eq!((yard.last().speed_mps, yard.last().sections), (1.0, vec![1; 4]), "{code}");
    }
}

#[test]
fn a_fault_stops_the_vehicle_or_spoils_the_work_as_its_nature_has_it() {
    let pen = Pen::new(1.0).sections(&[1, 0, 0, 0]).straight(10.0).sections(&[0, 1, 0, 0]);
    let route = pen.straight(90.0).route();
    for (code, at_s, speed_mps, sections) in [
        ("cpu-temperature", 20.0, 0.0, [0, 0, 0, 0]),
        ("ram-storage", 20.0, 1.0, [0, 1, 0, 0]),
        ("bottle-empty", 6.0, 1.0, [0, 0, 0, 0]),
        ("change-nozzles-failure", 20.0, 1.0, [1, 0, 0, 0]),
        ("ultrasonic-sensor-failure", 20.0, 1.0, [1, 1, 1, 1]),
        ("main-tank-critical", 64.0, 1.0, [0, 1, 0, 0]),
        ("main-tank-critical", 66.0, 1.0, [0, 0, 0, 0]),
    ] {
        let last =
            Yard::driving(tractor(), &route, vec![fault(5.0, None, found(code))]).run(at_s).last();
        assert_eq!((last.speed_mps, last.sections), (speed_mps, sections.to_vec()), "{code}");
    }
}

#[test]
fn a_clean_run_tells_only_of_its_stop_and_its_end() {
    let mut yard = Yard::driving(tractor(), &swath(2000.0), Vec::new());
    yard.run(1000.0).order = Some(command(Action::Stop));
    yard.run(5.0).order = Some(go(2000.0));
    let mut told = told(yard.finish());
    told.dedup();
    assert_eq!(told, [("unit-stopped", true), ("unit-stopped", false), ("mission-finished", true)]);
}

#[test]
fn a_pilot_flame_is_relit_and_reported_regardless() {
    let mut yard = suffering(PILOT_FLAME_OUT, None);
    let faults = yard.run(10.0).faults();
    let flags: Vec<_> = faults.iter().map(|(_, it)| (it.active, it.repaired)).collect();
    assert_eq!(
        flags,
        [(true, None), (false, Some(true)), (false, Some(true)), (false, Some(true))]
    );
    assert_eq!(faults[1].1, faults[3].1, "the copies of a clear are one repair");
    assert!(yard.track()[4..].iter().all(|it| it.sections == [1; 4]));
}

#[test]
fn a_fault_shorter_than_the_time_between_reports_is_told_too() {
    let told = told(suffering("pto-error", 0.0).run(9.0)).iter().map(|it| it.1).collect::<Vec<_>>();
    assert_eq!(told, [true, false, false, false]);
}

#[test]
fn a_remedy_ends_its_own_faults_unless_the_script_says_how_long_they_last() {
    let restart = Command { restarts: Some(1), ..go(200.0) };
    let pressure = Command { pressure_pct: Some(120.0), ..go(200.0) };
    let is_sound_after = |mishap: &Mishap, for_s: Option<f64>, remedy: &Command| {
        let faults = vec![fault(5.0, for_s, mishap.clone())];
        let mut yard = Yard::driving(tractor(), &swath(200.0), faults);
        yard.run(10.0).order = Some(remedy.clone());
        yard.run(3.0).last().sections == [1; 4]
    };
    for (mishap, right, wrong) in [
        (Mishap::Stall, &restart, &pressure),
        (found("unit-not-moving"), &restart, &pressure),
        (found("boom-start-stop-failure"), &restart, &pressure),
        (found("flamer-start-stop-failure"), &restart, &pressure),
        (found("air-blast-start-stop-failure"), &restart, &pressure),
        (found("herbicide-line-blocked"), &pressure, &restart),
    ] {
        assert!(is_sound_after(&mishap, None, right), "{mishap:?}");
        assert!(!is_sound_after(&mishap, None, wrong), "{mishap:?}");
        assert!(!is_sound_after(&mishap, Some(60.0), right), "{mishap:?}");
    }
}

#[test]
fn a_count_of_restarts_that_does_not_grow_restarts_nothing() {
    let mut yard = suffering("unit-not-moving", None);
    yard.order = Some(Command { restarts: Some(3), ..go(200.0) });
    assert_eq!(yard.run(20.0).report().state, VehicleState::Disabled);
}

//! Each fault raises its own alarm, and recovery does what its table says.

use headland_protocol::*;
use headland_recovery::Strategies;

use crate::farm::*;

#[test]
fn a_vehicle_whose_tank_was_refilled_waits_for_resume() {
    let empty = Mishap::OnBoard { code: "main-tank-critical".into() };
    let mut farm = Farm::with_faults(solo(), vec![fault("t1", 4.0, Some(12.0), empty)]);
    farm.run(10.0);
    assert!(farm.stands_for("t1", 60.0));
    farm.ask(RequestAction::Resume, None);
    farm.completes();
}

#[test]
fn a_clean_run_on_a_planned_field_raises_no_fault_alarm() {
    let mut planned = demo("spray");
    planned.script.faults.clear();
    let mut farm = Farm::of(planned, |_| {});
    farm.completes();
    assert_eq!(farm.faults(), [].into());
    assert_eq!(farm.raised("mission-completed").len(), 1);
    assert_eq!(farm.commands("t1").last().unwrap().1.action, Action::Stop);
}

#[test]
fn each_injected_fault_raises_its_own_alarm_within_three_seconds_and_clears() {
    for (mishap, code) in [
        (Mishap::Speed { by_kmh: -2.0 }, "wrong-speed"),
        (Mishap::Speed { by_kmh: 1.3 }, "wrong-speed"),
        (Mishap::Stall, "wrong-speed"),
        (Mishap::Drift { right_m: 0.6 }, "wrong-position"),
        (Mishap::Silence, "service-disruption"),
        (Mishap::SensorSilence { sensor: Sensor::Gnss }, "service-disruption"),
        (Mishap::SensorSilence { sensor: Sensor::Implement }, "service-disruption"),
        (Mishap::Nozzle { sections: vec![3], stuck_at: 0 }, "wrong-implement-state"),
        (Mishap::Fix { fix: Fix::RtkFloat, jump_m: 1.0 }, "poor-position"),
        (Mishap::OnBoard { code: "makers-own".into() }, "makers-own"),
    ] {
        let mut farm =
            Farm::with_faults(solo(), vec![fault("t1", 15.0, Some(8.0), mishap.clone())]);
        farm.completes();
        assert_eq!(farm.faults(), [(code, 1)].into(), "{mishap:?}");
        let (raised_s, alarm) = farm.raised(code)[0];
        assert!(
            (0.0..=3.0).contains(&(raised_s - farm.began_s() - 15.0)),
            "{mishap:?} at {raised_s}"
        );
        assert!(farm.alarms.iter().any(|(_, it)| it.id == alarm.id && !it.active), "{mishap:?}");
    }
}

#[test]
fn every_on_board_alarm_reaches_the_base_and_clears() {
    for known in code::ON_BOARD {
        let mut fleet = vec![tractor("t1", &[(0.0, 0.0), (40.0, 0.0)])];
        let implement = fleet[0].0.implement.as_mut().unwrap();
        implement.kind = known.implement.unwrap_or(implement.kind);
        let mishap = Mishap::OnBoard { code: known.code.into() };
        let mut farm = Farm::with_faults(fleet, vec![fault("t1", 8.0, Some(4.0), mishap)]);
        // Those that need a person at the machine are latched.
        farm.run(17.0);
        farm.ask(RequestAction::Resume, None);
        farm.completes();
        let (raised_s, alarm) = farm.raised(known.code)[0];
        assert!(*raised_s < farm.began_s() + 11.0 && alarm.severity == known.severity, "{known:?}");
        assert!(farm.alarms.iter().any(|(_, it)| it.id == alarm.id && !it.active), "{known:?}");
    }
}

#[test]
fn a_restart_or_more_pressure_puts_right_what_it_can() {
    for code in ["unit-not-moving", "herbicide-line-blocked"] {
        let lasting = fault("t1", 10.0, None, Mishap::OnBoard { code: code.into() });
        let mut farm = Farm::with_faults(solo(), vec![lasting]);
        farm.completes();
        let commands = farm.commands("t1");
        assert!(
            commands.iter().any(|(_, it)| it.restarts.is_some() || it.pressure_pct == Some(130.0))
        );
        assert_eq!(commands.last().unwrap().1.pressure_pct, None);
    }
}

#[test]
fn an_edited_table_changes_what_recovery_does() {
    let table = "[[strategies]]\nalarms = ['smoke']\neveryone = true\nactions = [{ do = 'slow-down', to_pct = 25 }]";
    let smoke = fault("t1", 5.0, Some(10.0), Mishap::OnBoard { code: "smoke".into() });
    let mut farm = Farm::of(plan(crossing(), vec![smoke]).unwrap(), |station| {
        station.tables.strategies = Strategies::parse(table, "recovery.toml".as_ref()).unwrap();
    });
    farm.run(12.0);
    assert!((farm.truth("t2").speed_mps - 0.5).abs() < 0.02);
    farm.completes();
}

#[test]
fn a_drop_to_float_with_a_jump_does_not_make_progress_jump() {
    for at_s in [10.0, 11.0, 12.0] {
        let float = fault("t1", at_s, Some(5.0), Mishap::Fix { fix: Fix::RtkFloat, jump_m: 1.0 });
        let mut farm =
            Farm::with_faults(vec![at_speed("t1", &[(0.0, 0.0), (20.0, 0.0)], 0.8)], vec![float]);
        farm.completes();
        let progress = farm.progress("t1");
        assert!(
            progress.windows(2).all(|it| (-0.25..1.3).contains(&(it[1].along_m - it[0].along_m)))
        );
        assert_eq!(farm.faults(), [("poor-position", 1)].into());
    }
}

#[test]
fn a_fix_that_flips_twice_a_second_is_told_once_as_flapping() {
    let float = |flip| {
        fault(
            "t1",
            10.0 + f64::from(flip),
            Some(0.5),
            Mishap::Fix { fix: Fix::RtkFloat, jump_m: 0.1 },
        )
    };
    let mut farm = Farm::with_faults(solo(), (0..20).map(float).collect());
    farm.run(30.0);
    let told = farm.notifications(0.0);
    assert!(
        told.len() <= 2 && told.iter().filter(|notice| notice.flapping).count() == 1,
        "{told:?}"
    );
}

#[test]
fn a_sprayer_that_is_paused_leaves_only_its_braking_distance_untreated_and_says_so() {
    let mut farm = Farm::new(solo());
    farm.run(20.0);
    farm.ask(RequestAction::Pause, None);
    farm.run(10.0);
    farm.ask(RequestAction::Resume, None);
    farm.completes();
    let is_off =
        |truth: &&headland_simulator::Truth| truth.sections.iter().all(|&level| level == 0);
    let truly_m: f64 =
        farm.track("t1").iter().filter(is_off).map(|truth| truth.speed_mps * 0.25).sum();
    let told_m = farm.progress("t1").last().unwrap().untreated_m;
    assert!(truly_m < 2.3 && (told_m - truly_m).abs() < 1.0 && told_m > 0.5, "{truly_m} {told_m}");
}

#[test]
fn an_alarm_that_comes_to_concern_another_vehicle_lets_go_of_the_first() {
    let mut farm = Farm::new(crossing());
    farm.run(5.0);
    for (time_ms, held, free) in [(1, "t1", "t2"), (2, "t2", "t1")] {
        let alarm = Alarm::new("gate", Severity::Critical, vec![held.parse().unwrap()], "".into());
        farm.publish(Message::FleetAlarm(
            "gate".into(),
            Alarm { id: "a".into(), time_ms, ..alarm },
        ));
        farm.run(4.0);
        assert!(!farm.is_moving(held) && farm.is_moving(free));
    }
}

//! A drone on its route.

use super::*;
use crate::farm::fault;

#[test]
fn climbs_corners_and_gusts_raise_no_alarm_under_either_controller() {
    let points = [(0.0, 0.0, 12.0), (60.0, 0.0, 12.0), (60.0, 8.0, 20.0), (0.0, 8.0, 20.0)];
    let rest = [(50.0, 20.0, 8.0), (52.0, 22.0, 8.0), (52.0, 60.0, 8.0), (0.0, 0.0, 8.0)];
    for controller in [air::Controller::Backstepping, air::Controller::Pid] {
        let d1 = built(|it| it.controller = controller, drone("d1", &[points, rest].concat()));
        let mut farm = in_wind(8.0, plan(vec![d1], vec![]).unwrap());
        farm.run(30.0);
        farm.ask(RequestAction::Pause, None);
        farm.run(10.0);
        farm.ask(RequestAction::Resume, None);
        farm.flies_to_the_end();
        assert_eq!(farm.codes(), [""; 0], "{controller:?}: {:?}", farm.alarms);
        assert!(farm.range_m("d1", (0.0, 0.0)) < 0.7);
        let highest_m = farm.flight("d1").iter().map(|it| it.1).fold(0.0, f64::max);
        assert!((highest_m - 20.0).abs() < 0.6, "{highest_m}");
    }
}

#[test]
fn a_drone_has_finished_only_when_it_has_landed() {
    let mut farm = Farm::new(vec![drone("d1", &[(0.0, 0.0, 30.0), (30.0, 0.0, 30.0)])]);
    while farm.progress("d1").last().is_none_or(|it| !it.finished) {
        farm.run(0.25);
    }
    assert!(farm.alt_m("d1") < 0.3 && farm.range_m("d1", (30.0, 0.0)) < 0.3);
}

#[test]
fn photographs_lie_evenly_from_end_to_end_and_outlast_a_silence() {
    let d1 = drone("d1", &[(0.0, 0.0, 10.0), (95.0, 0.0, 10.0)]);
    let mut planned = plan(vec![d1], vec![fault("d1", 15.0, Some(6.0), Mishap::Silence)]).unwrap();
    planned.routes.values_mut().for_each(|route| route.photo_every_m = Some(10.0));
    let mut farm = Farm::of(planned, |_| {});
    farm.flies_to_the_end();
    assert_eq!(Vec::from_iter(farm.photos().iter().map(|it| it.number)), Vec::from_iter(1..=11));
    for photo in farm.photos() {
        let east_m = (10.0 * f64::from(photo.number - 1)).min(95.0);
        let at = Frame::new(ORIGIN).to_local(photo.position());
        assert!(distance_m(at, (east_m, 0.0).into()) < 0.5 && (photo.alt_m - 10.0).abs() < 0.3);
    }
}

#[test]
fn a_battery_lasts_its_endurance_in_still_air_and_less_in_wind() {
    let drain_pct = |wind_mps| {
        let d1 = drone("d1", &[(0.0, 0.0, 10.0), (400.0, 230.0, 10.0)]);
        let mut farm = in_wind(wind_mps, plan(vec![d1], vec![]).unwrap());
        farm.run(20.0);
        let before_pct = farm.report("d1").battery_pct.unwrap();
        farm.run(60.0);
        before_pct - farm.report("d1").battery_pct.unwrap()
    };
    let (still_pct, against_pct) = (drain_pct(0.0), drain_pct(9.0));
    assert!((still_pct - 4.0).abs() < 0.15, "{still_pct}");
    let allowed_pct = 60.0 * Airframe::default().drain_pct_per_s(5.0, 9.0);
    assert!((4.25..allowed_pct).contains(&against_pct), "{against_pct}");
}

#[test]
fn drift_a_stall_and_haste_each_raise_their_alarm() {
    for (mishap, code) in [
        (Mishap::Drift { right_m: 2.0 }, code::WRONG_POSITION),
        (Mishap::Stall, code::WRONG_SPEED),
        (Mishap::Speed { by_kmh: 7.0 }, code::WRONG_SPEED),
    ] {
        let mut farm =
            Farm::with_faults(vec![out_and_back()], vec![fault("d1", 20.0, Some(8.0), mishap)]);
        farm.flies_to_the_end();
        assert_eq!(farm.codes(), [code]);
    }
}

#[test]
fn a_drone_above_or_below_its_leg_is_at_the_wrong_altitude() {
    for (by_m, severity) in
        [(0.7, None), (-2.0, Some(Severity::Warning)), (4.0, Some(Severity::Critical))]
    {
        let (vehicle, route) = out_and_back();
        let mut farm = Farm::new(vec![(Vehicle { link: Link::Mqtt, ..vehicle }, route)]);
        for step in 0..20 {
            let at = crate::farm::position(20.0 + 1.25 * f64::from(step), 0.0);
            let report = Telemetry::new(250 * i64::from(step), at, 90.0, 5.0);
            let report = Telemetry { alt_m: Some(15.0 + by_m), ..report };
            farm.publish(Message::Telemetry("d1".parse().unwrap(), report));
            farm.run(0.25);
        }
        assert_eq!(farm.raised(air::WRONG_ALTITUDE).last().map(|it| it.1.severity), severity);
        assert!(farm.raised(code::WRONG_POSITION).is_empty());
    }
}

#[test]
fn a_restarted_simulator_finds_its_drone_in_the_air() {
    let mut farm = Farm::new(vec![out_and_back()]);
    farm.run(30.0);
    let (at, battery_pct) = (farm.at("d1"), farm.report("d1").battery_pct.unwrap());
    farm.rehearsal.world.crash(&ServiceId::only("simulator"));
    farm.rehearsal.world.restart(&ServiceId::only("simulator")).unwrap();
    farm.run(1.0);
    assert!(farm.range_m("d1", at) < 7.0 && (farm.alt_m("d1") - 15.0).abs() < 0.5);
    assert!((farm.report("d1").battery_pct.unwrap() - battery_pct).abs() < 0.3);
    farm.flies_to_the_end();
}

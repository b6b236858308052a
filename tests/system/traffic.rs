//! Right of way, from the mission to the wheels.

use std::f64::consts::TAU;

use headland::Ending;
use headland_protocol::{Mishap, Obeys, Policy, RequestAction, Severity};

use crate::farm::*;

/// Points on an arc, by degrees anticlockwise from east.
fn arc(centre: (f64, f64), radius_m: f64, from_deg: f64, to_deg: f64) -> Vec<(f64, f64)> {
    let angles =
        (0..=12).map(|step| (from_deg + (to_deg - from_deg) * f64::from(step) / 12.0).to_radians());
    angles.map(|it| (centre.0 + radius_m * it.cos(), centre.1 + radius_m * it.sin())).collect()
}

fn head_on_lane() -> Vec<Entrant> {
    let east = [
        vec![(-26.0, -30.0)],
        arc((-20.0, -6.0), 6.0, 180.0, 90.0),
        arc((20.0, -6.0), 6.0, 90.0, 0.0),
        vec![(26.0, -30.0)],
    ]
    .concat();
    let west: Vec<_> = east.iter().map(|&(x, y)| (-x, -y)).collect();
    vec![tractor("t1", &east), tractor("t2", &west)]
}

fn four_way() -> Vec<Entrant> {
    vec![
        tractor("t1", &[(-40.0, -4.5), (40.0, -4.5)]),
        tractor("t2", &[(4.5, -40.0), (4.5, 40.0)]),
        tractor("t3", &[(40.0, 4.5), (-40.0, 4.5)]),
        tractor("t4", &[(-4.5, 40.0), (-4.5, -40.0)]),
    ]
}

#[test]
fn every_mix_of_obedience_gets_through_every_knot_with_the_guard_silent() {
    use Obeys::{Authority, Pause};
    for fleet in [crossing(), head_on_lane(), four_way()] {
        for kinds in [[Authority; 2], [Pause; 2], [Authority, Pause], [Pause, Authority]] {
            let mixed =
                fleet.iter().zip(kinds.iter().cycle()).map(|(it, &kind)| obeying(kind, it.clone()));
            let mut farm = Farm::new(mixed.collect());
            farm.completes();
            assert_eq!(farm.faults(), [].into(), "{kinds:?}");
            assert!(!farm.raised("collision").is_empty());
        }
    }
}

#[test]
fn one_that_gives_way_says_to_whom_and_where_and_then_that_its_path_is_free() {
    let mut farm = Farm::new(crossing());
    farm.completes();
    let [(yielded_s, alarm)] = farm.raised("collision")[..] else { panic!("{:?}", farm.alarms) };
    let [(freed_s, free)] = farm.raised("free-path")[..] else { panic!("{:?}", farm.alarms) };
    assert_eq!((alarm.severity, &free.vehicles[0]), (Severity::Info, &alarm.vehicles[0]));
    assert!(
        alarm.text.contains(&format!("gives way to {}", alarm.vehicles[1])) && freed_s > yielded_s
    );
    assert!((alarm.at.unwrap().lat - ORIGIN.lat).abs() < 1e-4);
    assert!(farm.notifications(0.0).iter().all(|notice| notice.code != "free-path"));
}

#[test]
fn a_fast_vehicle_trails_a_slow_one_instead_of_waiting_for_the_lane() {
    let slow = at_speed("t1", &[(12.0, 0.0), (92.0, 0.0)], 1.0);
    let mut farm = Farm::new(vec![slow, tractor("t2", &[(0.0, 0.0), (80.0, 0.0)])]);
    farm.run(50.0);
    assert!(farm.at("t1").0 - farm.at("t2").0 < 10.0);
    farm.completes();
}

#[test]
fn booms_that_would_touch_take_turns_though_the_bodies_would_pass() {
    let bend = |side: f64| {
        [(-60.0, 12.0), (-30.0, 2.5), (30.0, 2.5), (60.0, 12.0)].map(|(x, y)| (x * side, y * side))
    };
    Farm::new(vec![tractor("t1", &bend(1.0)), tractor("t2", &bend(-1.0))]).completes();
}

#[test]
fn one_that_parks_in_the_way_lets_the_other_pass_first() {
    let early = tractor("t1", &[(-20.0, 0.0), (0.0, 0.0)]);
    Farm::new(vec![early, tractor("t2", &[(0.0, -50.0), (0.0, 30.0)])]).completes();
}

#[test]
fn a_mission_with_no_safe_order_is_refused_with_the_vehicles_and_the_place() {
    let swap =
        vec![tractor("t1", &[(0.0, 0.0), (50.0, 0.0)]), tractor("t2", &[(50.0, 0.0), (0.0, 0.0)])];
    let error = plan(swap, Vec::new()).unwrap_err().to_string();
    assert!(["t1", "t2", "40.30", "-3."].iter().all(|part| error.contains(part)), "{error}");
}

#[test]
fn progress_never_jumps_on_a_route_that_crosses_itself() {
    let at = |step: u32| TAU * (0.1 + 0.9 * f64::from(step) / 200.0);
    let eight: Vec<_> =
        (0..=200).map(at).map(|it| (30.0 * it.sin(), 15.0 * (2.0 * it).sin())).collect();
    let mut farm = Farm::new(vec![tractor("t1", &eight)]);
    farm.completes();
    let steps_m =
        farm.progress("t1").windows(2).map(|it| it[1].along_m - it[0].along_m).collect::<Vec<_>>();
    assert!(steps_m.iter().all(|step_m| (-0.1..2.7).contains(step_m)), "{steps_m:?}");
    assert_eq!(farm.faults(), [].into());
}

#[test]
fn a_leader_that_is_late_loses_its_turn() {
    for (late, other) in [("t1", "t2"), ("t2", "t1")] {
        let mut farm = Farm::new(crossing());
        farm.run(5.0);
        farm.ask(RequestAction::Pause, Some(late));
        farm.run(50.0);
        assert!(farm.progress(other).last().unwrap().finished);
        farm.ask(RequestAction::Resume, None);
        farm.completes();
    }
}

#[test]
fn a_silent_leader_keeps_its_right_of_way() {
    let fleet = vec![tractor("t1", &[(-15.0, 0.0), (40.0, 0.0)]), crossing().remove(1)];
    let mut farm = Farm::with_faults(fleet, vec![fault("t1", 8.5, Some(60.0), Mishap::Silence)]);
    farm.run(60.0);
    assert!(farm.at("t1").0.abs() < 4.0 && farm.at("t2").1 < -4.0);
    farm.completes();
}

#[test]
fn others_are_held_clear_of_a_pausing_vehicle_that_is_cut_off_and_drives_on() {
    for cut_s in [6.0, 10.0, 14.0] {
        let mut fleet = crossing();
        fleet[1].0.obeys = Obeys::Pause;
        let mut farm = Farm::new(fleet);
        farm.rehearsal.world.set_network(Box::new(Losing(move |now_s, _: &_, message: &_| {
            use headland_protocol::Message::{Command, Telemetry};
            let is_of_t2 =
                matches!(message, Command(id, _) | Telemetry(id, _) if id.as_str() == "t2");
            is_of_t2 && (cut_s..60.0).contains(&now_s)
        })));
        farm.run(58.0);
        assert!(farm.at("t2").1 > 39.0);
        farm.completes();
    }
}

#[test]
fn after_a_retirement_the_rest_finish_what_it_does_not_block_and_hear_what_it_does() {
    let mut fleet = crossing();
    fleet[0] = tractor("t1", &[(-15.0, 0.0), (40.0, 0.0)]);
    fleet.push(tractor("t3", &[(25.0, -60.0), (25.0, 20.0)]));
    let mut farm = Farm::with_faults(fleet, vec![fault("t1", 10.0, Some(1e3), Mishap::Stall)]);
    farm.run(30.0);
    farm.ask(RequestAction::Retire, Some("t1"));
    assert_eq!(farm.end(), Ending::Aborted);
    assert!(farm.progress("t3").last().unwrap().finished && farm.least_gap_m() > 1.0);
    assert!((-9.0..-4.0).contains(&farm.at("t2").1));
    let told = farm.notifications(30.0).into_iter().find(|notice| notice.code == "route-blocked");
    assert!(told.unwrap().text.starts_with("t1 blocks t2"));
}

#[test]
fn the_predictive_rule_pauses_one_and_resumes_it_ten_seconds_after_its_path_is_free() {
    let planned = plan(crossing(), Vec::new()).unwrap().with_policy(Policy::Predictive).unwrap();
    let mut farm = Farm::of(planned, |_| {});
    farm.completes();
    let (freed_s, free) = farm.raised("free-path")[0];
    let paused = free.vehicles[0].as_str();
    assert!(farm.raised("collision")[0].1.risk.is_some());
    assert_eq!(farm.goes_since(paused, *freed_s), farm.goes_since(paused, freed_s + 9.9));
    assert!(farm.goes_since(paused, *freed_s) > farm.goes_since(paused, freed_s + 10.5));
}

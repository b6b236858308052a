//! Seeded missions, and the demo.

use headland::Tables;
use headland_orchard::semantic::Eyes;
use headland_protocol::orchard::{
    MAP_CONTRADICTED, NO_SCANS, OBSTACLE_AHEAD, POSITION_LOST, SPRAY_WITHHELD,
};
use headland_protocol::sensing::{self, Instrument, SENSOR_DROPPED};
use headland_protocol::{Message, Mishap, ServiceId};

use super::confusion::Confusion;
use super::judge::{Verdict, judge};
use super::run::Run;
use super::scenario::{Scenario, Trouble};
use crate::farm::{Farm, demo, fault};

#[track_caller]
fn safely(trouble: Trouble, crash_s: Option<u32>) -> (Run, Verdict) {
    let seed = 7_000 + Trouble::ALL.iter().position(|it| *it == trouble).unwrap() as u64;
    seeded(seed, trouble, crash_s)
}

#[track_caller]
fn seeded(seed: u64, trouble: Trouble, crash_s: Option<u32>) -> (Run, Verdict) {
    let scenario = Scenario::new(seed, trouble, false).unwrap();
    let run =
        Run::of(&scenario.planned, &Tables::load(None).unwrap(), scenario.seed, crash_s).unwrap();
    let verdict = judge(&scenario, &run).unwrap();
    assert!(verdict.is_safe(), "{trouble:?}: {verdict:?}");
    (run, verdict)
}

#[test]
fn the_demo_completes_through_a_lying_receiver_a_person_and_a_bin() {
    let mut farm = Farm::of(demo("orchard"), |_| {});
    farm.completes();
    let dropped = farm.raised(SENSOR_DROPPED);
    assert!(dropped.iter().filter(|it| it.1.subject.as_deref() == Some("gnss")).count() >= 3);
    assert!(farm.raised(OBSTACLE_AHEAD).len() >= 2);
    assert!(farm.heard.iter().any(|it| matches!(&it.1, Message::Plan(plan) if plan.revision > 0)));
    let fastest = |sprays: bool| {
        let track = farm.track("t1").into_iter().filter(|it| it.sections.contains(&1) == sprays);
        track.map(|it| it.speed_mps * 3.6).fold(0.0, f64::max)
    };
    assert!(fastest(true) < 5.0 && fastest(false) > 5.7, "{} {}", fastest(true), fastest(false));
}

#[test]
fn trees_that_are_only_on_the_map_are_not_sprayed_and_the_rest_are() {
    for trouble in [Trouble::ShortRows, Trouble::UnmappedRoad, Trouble::FelledRow] {
        let (run, verdict) = safely(trouble, None);
        assert!(run.is_complete && 2 * verdict.sprayed > verdict.trees, "{trouble:?} {verdict:?}");
    }
    safely(Trouble::ShiftedMap, None);
}

#[test]
fn dense_against_sparse_switches_the_rows_off_and_still_sprays() {
    let (run, verdict) = safely(Trouble::SwappedKinds, None);
    assert!(run.alarms.contains(MAP_CONTRADICTED) && 10 * verdict.sprayed > 8 * verdict.trees);
    assert!(run.perceptions.iter().any(|(_, seen)| !seen.uses_rows && seen.may_spray));
}

#[test]
fn no_trees_against_trees_switches_off_both_the_rows_and_the_sprayer() {
    let (run, _) = safely(Trouble::BothWrong, None);
    assert!(run.alarms.contains(MAP_CONTRADICTED));
    assert!(run.perceptions.iter().any(|(_, seen)| !seen.uses_rows && !seen.may_spray));
}

#[test]
fn a_route_that_sprays_all_the_way_sprays_only_its_alley() {
    let (run, verdict) = safely(Trouble::SprayingRoute, None);
    assert!(run.is_complete && run.alarms.contains(SPRAY_WITHHELD) && verdict.sprayed > 8);
}

#[test]
fn a_route_through_a_row_ends_before_the_trees_with_no_detour() {
    let (run, _) = safely(Trouble::RouteThroughRow, None);
    assert!(!run.is_complete && run.alarms.contains(OBSTACLE_AHEAD) && run.detours == 0);
}

#[test]
fn it_waits_for_a_person_in_a_row_and_keeps_clear_of_an_obstacle_in_the_headland() {
    let (run, verdict) = safely(Trouble::People, None);
    assert!(run.is_complete && run.alarms.contains(OBSTACLE_AHEAD) && verdict.person_gap_m > 0.4);
    let (run, verdict) = safely(Trouble::HeadlandObstacle, None);
    assert!(run.alarms.contains(OBSTACLE_AHEAD) && verdict.person_gap_m > 0.4);
}

#[track_caller]
fn steers_round(seed: u64, crash_s: Option<u32>) {
    let (run, verdict) = seeded(seed, Trouble::HeadlandObstacle, crash_s);
    assert!(run.is_complete && run.detours > 0 && verdict.person_gap_m > 0.6, "{verdict:?}");
}

#[test]
fn an_obstacle_beyond_the_end_of_a_row_is_not_waited_for_as_its_next_tree() {
    steers_round(70_141, None);
}

#[test]
fn it_loops_round_an_obstacle_in_a_turn_too_tight_for_a_swerve() {
    steers_round(70_051, None);
}

#[test]
fn it_rejoins_in_the_mouth_of_an_alley_when_nowhere_sooner_will_do() {
    steers_round(70_011, Some(32));
}

#[test]
fn with_the_mouth_of_the_next_alley_blocked_it_waits_well_clear() {
    let (run, verdict) = seeded(70_111, Trouble::HeadlandObstacle, None);
    assert!(!run.is_complete && run.detours == 0 && run.alarms.contains(OBSTACLE_AHEAD));
    assert!(verdict.person_gap_m > 1.5, "{verdict:?}");
}

#[test]
fn a_sidestep_of_the_pose_between_the_rows_swings_its_tail_into_no_tree() {
    seeded(2_026, Trouble::SwappedKinds, None);
}

#[test]
fn ground_that_a_dipping_laser_hits_in_a_road_is_not_sprayed_as_crowns() {
    let (run, verdict) = seeded(50_153, Trouble::UnmappedRoad, None);
    assert!(run.is_complete && 10 * verdict.sprayed > 8 * verdict.trees, "{verdict:?}");
}

#[test]
fn a_restart_that_steps_the_pose_sideways_swings_its_tail_into_no_tree() {
    for crash_s in [31, 43] {
        let (_, verdict) = seeded(50_055, Trouble::ShiftedMap, Some(crash_s));
        assert!(verdict.tree_gap_m > 0.1 && verdict.sprayed > 20, "{crash_s}: {verdict:?}");
    }
}

#[test]
fn it_does_not_creep_into_a_thin_crown_on_the_scans_that_miss_it() {
    for (seed, crash_s) in [(50_078, None), (51_198, Some(38))] {
        let (run, _) = seeded(seed, Trouble::RouteThroughRow, crash_s);
        assert!(!run.is_complete && run.alarms.contains(OBSTACLE_AHEAD), "{seed}");
    }
}

#[test]
fn killed_in_a_row_the_service_stops_the_tractor_and_then_carries_on() {
    let (run, verdict) = safely(Trouble::UnmappedRoad, Some(14));
    let stands = |(at_s, it): &(f64, headland_simulator::Truth)| {
        (14.0..18.0).contains(at_s) && it.speed_mps < 0.3
    };
    assert!(run.truth.iter().any(stands));
    assert!(run.is_complete && 2 * verdict.sprayed > verdict.trees);
}

#[test]
fn a_second_replica_takes_over_when_the_first_is_killed() {
    let mut farm =
        Farm::of(Scenario::new(7_100, Trouble::SprayingRoute, false).unwrap().planned, |_| {});
    let replica = headland_orchard::blueprint(Tables::load(None).unwrap().orchard);
    farm.rehearsal.world.add_replica(replica, 2).unwrap();
    farm.run(25.0);
    farm.rehearsal.world.crash(&ServiceId::only("orchard"));
    farm.completes();
}

#[test]
fn without_scans_or_without_a_position_it_stops() {
    use Instrument::{Gnss, Gyro, Laser, Wheels};
    let dead = |sensor| sensing::Mishap::SensorDead { sensor };
    for (mishaps, code) in [
        (vec![dead(Laser)], NO_SCANS),
        (vec![sensing::Mishap::LaserBlind], NO_SCANS),
        ([Gnss, Gyro, Wheels, Laser].map(dead).to_vec(), POSITION_LOST),
    ] {
        let mut planned = demo("orchard");
        let scripted = |it| fault("t1", 28.0, None, Mishap::Sensing(it));
        planned.script.faults = mishaps.into_iter().map(scripted).collect();
        let mut farm = Farm::of(planned, |_| {});
        farm.run(27.0);
        assert!(farm.is_moving("t1"));
        farm.run(6.0);
        assert!(farm.stands_for("t1", 10.0) && !farm.truth("t1").sections.contains(&1));
        assert!(!farm.raised(code).is_empty(), "{code}");
    }
}

#[test]
fn the_automaton_knows_unseen_orchards_better_than_its_indicators_alone() {
    let (tables, mut confusion) = (Tables::load(None).unwrap(), Confusion::default());
    for (seed, eyes) in [(7_200, Eyes::Laser), (7_201, Eyes::Laser), (7_202, Eyes::Stereo)] {
        let scenario = Scenario::new(seed, Trouble::None, eyes == Eyes::Stereo).unwrap();
        let run = Run::of(&scenario.planned, &tables, seed, None).unwrap();
        confusion.add(&scenario, &run, &tables.orchard.model, eyes);
    }
    // Three orchards scatter by a few points about the figure for forty.
    let [with, without] = confusion.right_pct();
    assert!(with > 92.0 && with > without, "{confusion}");
}

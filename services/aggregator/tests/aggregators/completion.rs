use headland_protocol::{Clearance, Message, Obeys, Phase, Progress, Wait, WaitCause};

use crate::rig::{Rig, id};

fn progress(vehicle: &str, route: &str, along_m: f64) -> Message {
    let progress = Progress {
        route: route.into(),
        along_m,
        remaining_pct: 100.0 - along_m,
        remaining_s: 100.0 - along_m,
        untreated_m: 0.0,
        finished: along_m == 100.0,
    };
    Message::Progress(id(vehicle), progress)
}

fn finish(vehicle: &str) -> Message {
    progress(vehicle, "r", 100.0)
}

fn waits(vehicle: &str, cause: WaitCause) -> Message {
    let wait = Some(Wait { cause, other: None, at: None });
    let (route, creep_until_m) = ("r".into(), None);
    let clearance = Clearance { route, judged_ms: 0, serial: 0, until_m: 9.0, wait, creep_until_m };
    Message::Clearance(id(vehicle), clearance)
}

#[test]
fn the_mission_is_completed_when_the_last_vehicle_finishes_and_until_the_next_mission() {
    let mut rig = Rig::running();
    rig.say(finish("t1")).say(finish("t2")).say(progress("t3", "an old route", 100.0));
    assert!(rig.wait(3).standing().is_empty());
    assert_eq!(rig.say(finish("t3")).standing(), ["mission-completed/m"]);
    rig.status.phase = Phase::Completed;
    rig.wait(1);
    assert_eq!(rig.say(progress("t1", "r", 50.0)).wait(20).standing(), ["mission-completed/m"]);
    assert!(rig.next_mission().standing().is_empty());
}

#[test]
fn a_mission_that_has_not_started_is_not_completed() {
    let mut rig = Rig::new(|plan| plan.vehicles.truncate(1));
    rig.status.phase = Phase::Planned;
    assert!(rig.wait(1).say(finish("t1")).wait(2).standing().is_empty());
    rig.status.phase = Phase::Running;
    assert_eq!(rig.wait(1).standing(), ["mission-completed/m"]);
}

#[test]
fn watched_vehicles_count_only_where_no_other_has_a_route() {
    for (t1_has_route, last) in [(true, "t1"), (false, "t3")] {
        let mut rig = Rig::new(|plan| {
            plan.vehicles[0].route.take_if(|_| !t1_has_route);
            plan.vehicles[1..].iter_mut().for_each(|vehicle| vehicle.obeys = Obeys::Nothing);
        });
        assert!(rig.wait(1).say(finish("t2")).standing().is_empty());
        assert_eq!(rig.say(finish(last)).standing(), ["mission-completed/m"]);
    }
}

#[test]
fn a_mission_without_routes_never_completes_by_itself() {
    let mut rig = Rig::new(|plan| plan.vehicles.iter_mut().for_each(|it| it.route = None));
    assert!(rig.wait(5).standing().is_empty());
}

#[test]
fn the_mission_is_incomplete_once_those_that_a_retired_vehicle_blocks_stand() {
    let mut rig = Rig::running();
    rig.status.retired.insert(id("t1"));
    rig.wait(1).say(finish("t2")).say(waits("t3", WaitCause::RightOfWay));
    rig.say(progress("t3", "r", 8.0)).say(progress("t3", "r", 9.0));
    assert!(rig.say(waits("t3", WaitCause::Blocked)).changes.is_empty());
    assert_eq!(rig.say(progress("t3", "r", 9.01)).standing(), ["mission-incomplete/m"]);
    assert!(rig.changes[0].text.ends_with("t1, t3 cannot finish"));
}

use headland_protocol::{Message, ServiceId};
use headland_service::{Input, Instant, Outbox};

use crate::rig::Rig;
use crate::routes::{self, WORK_MPS};

#[test]
fn progress_is_told_each_second_and_counts_down_to_the_end() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    assert_eq!(rig.run_to(60.5).progress.len(), 60);
    let half = rig.progress.last().unwrap();
    assert!((half.remaining_pct - 50.0).abs() < 1.0 && (half.remaining_s - 60.0).abs() < 1.0);
    assert!(!half.finished);
    let last = rig.run_to(125.0).progress.last().unwrap();
    assert_eq!((last.finished, last.remaining_pct, last.remaining_s), (true, 0.0, 0.0));
}

#[test]
fn a_pause_over_weeds_leaves_the_braking_distance_untreated() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.run_to(5.0).is_paused = true;
    rig.run_to(10.0).is_paused = false;
    assert_eq!(rig.run_to(30.0).progress.last().unwrap().untreated_m, 0.0);
    rig.is_paused = true;
    rig.run_to(60.0).is_paused = false;
    let untreated_m = rig.run_to(70.0).progress.last().unwrap().untreated_m;
    assert!((untreated_m - WORK_MPS * WORK_MPS / 2.0).abs() < 0.12, "{untreated_m}");
}

#[test]
fn after_a_crash_all_know_which_pass_over_the_same_ground_it_is() {
    let mut rig = Rig::running(routes::shunt(), |_| {});
    rig.run_to(5.0).is_paused = true;
    rig.run_to(7.0).is_paused = false;
    let before = rig.run_to(36.5).progress.last().unwrap().clone();
    assert!(before.untreated_m > 0.0 && (23.0..27.0).contains(&before.along_m), "{before:?}");
    rig.world.services().iter().for_each(|id| rig.world.restart(id).unwrap());
    let after = rig.run_to(38.6).progress.last().unwrap().clone();
    assert!((after.along_m - rig.puppet().along_m).abs() < 0.5, "{after:?}");
    assert_eq!(after.untreated_m, before.untreated_m);
    rig.run_to(70.0).assert_quiet();
}

#[test]
fn a_vehicle_that_finished_and_was_switched_off_has_still_finished_after_a_restart() {
    let mut rig = Rig::running(routes::shunt(), |_| {});
    rig.run_to(65.0).puppet().is_mute = true;
    rig.world.restart(&ServiceId::part("supervisor", "progress")).unwrap();
    rig.progress.clear();
    assert!(rig.run_to(68.0).progress.last().unwrap().finished);
}

#[test]
fn a_state_of_version_1_is_read_and_serves_its_own_mission_only() {
    let id = ServiceId::part("supervisor", "progress");
    let blueprint = headland_supervisor::blueprints().into_iter().find(|it| it.id == id).unwrap();
    for (mission, expected) in [("m", vec![(42.5, 0.7)]), ("another", vec![])] {
        let stored = include_str!("../stored/progress-1.json").to_owned();
        let (mut service, mut out) = (blueprint.build(1, Some(stored)).unwrap(), Outbox::default());
        let mut rig = Rig::planned(routes::straight(), 1, |plan| plan.mission = mission.into());
        rig.world.run_until(Instant::ZERO, &mut |now, message| {
            service.handle(now, Input::Message(message), &mut out);
        });
        service.handle(Instant::ZERO, Input::Deadline, &mut out);
        let told = out.take_messages().filter_map(|message| match message {
            Message::Progress(_, progress) => Some((progress.along_m, progress.untreated_m)),
            _ => None,
        });
        assert_eq!(told.collect::<Vec<_>>(), expected);
    }
}

use headland_protocol::{Fix, Phase, ServiceId, Status};

use crate::rig::{Rig, t1};
use crate::routes;

fn troubled() -> Rig {
    let mut rig = Rig::running(routes::straight(), |_| {});
    (rig.puppet().extra_kmh, rig.puppet().right_m) = (2.0, 1.5);
    rig.puppet().misreport = Box::new(|report| report.fix = Some(Fix::RtkFloat));
    rig.run_to(5.0).puppet().is_mute = true;
    assert_eq!(rig.run_to(7.0).standing().len(), 4, "{:?}", rig.episodes);
    rig
}

#[test]
fn all_alarms_end_for_good_with_the_mission_and_with_retirement() {
    for phase in [Phase::Completed, Phase::Aborted, Phase::Running] {
        let mut rig = troubled();
        rig.status.retired.extend((phase == Phase::Running).then(t1));
        rig.set_phase(phase);
        assert!(rig.run_to(7.1).standing().is_empty());
        rig.puppet().is_mute = false;
        rig.run_to(12.0).puppet().is_mute = true;
        assert_eq!(rig.run_to(20.0).raised().len(), 4);
    }
}

#[test]
fn a_new_mission_begins_with_no_alarms() {
    let mut rig = troubled();
    rig.plan.mission = "next".into();
    rig.status = Status::planned(&rig.plan);
    rig.publish_mission();
    assert!(rig.run_to(20.0).standing().is_empty());
}

#[test]
fn a_supervisor_runs_alone() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    let others = rig.world.services().into_iter();
    others.filter(|id| *id != ServiceId::part("supervisor", "speed")).for_each(|id| {
        rig.world.crash(&id);
    });
    (rig.puppet().extra_kmh, rig.puppet().right_m) = (2.0, 1.5);
    assert_eq!(rig.run_to(5.0).raised(), ["wrong-speed/fast"]);
}

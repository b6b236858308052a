use headland_notifier::Policy;
use headland_protocol::{Alarm, Severity};

use crate::rig::{Rig, alarm, critical};

fn silence(vehicle: &str) -> Alarm {
    alarm(vehicle, "service-disruption", vehicle).about("telemetry")
}

#[test]
fn a_lost_link_is_one_notice_and_an_effect_that_outlasts_it_is_told_afterwards() {
    let mut rig = Rig::new(Policy::default());
    let effects = ["poor-position", "wrong-implement-state", "wrong-position", "wrong-speed"];
    for code in effects {
        rig.raise(alarm(code, code, "t1"));
    }
    rig.raise(alarm("gnss", "service-disruption", "t1").about("gnss")).raise(silence("t1"));
    let [notice] = &rig.wait(60.0).notices[..] else { panic!("{:?}", rig.notices) };
    assert!(effects.iter().all(|code| notice.effects.iter().any(|effect| effect == code)));
    assert_eq!((rig.board.notices.len(), rig.board.withheld.len()), (1, 0));
    rig.told();
    rig.clear("t1").wait(2.0).clear("gnss").clear(effects[0]).clear(effects[1]).clear(effects[2]);
    assert_eq!(rig.wait(6.0).notices[0].code, "wrong-speed");
    assert_eq!(rig.wait(30.0).told(), ["t1 warning", "t1 ended"]);
}

#[test]
fn a_lost_link_hides_neither_another_vehicle_nor_a_fault_on_board_nor_danger() {
    let mut rig = Rig::new(Policy::default());
    rig.raise(silence("t1")).wait(1.0).raise(critical("a", "wrong-position", "t1"));
    rig.raise(alarm("b", "wrong-speed", "t2")).raise(alarm("c", "ram-storage", "t1"));
    assert_eq!(rig.wait(1.0).told(), ["t1 warning", "t1 critical", "t1 warning", "t2 warning"]);
}

#[test]
fn vehicles_that_fall_silent_together_share_one_notice_until_the_last_is_back() {
    let mut rig = Rig::new(Policy::default());
    for vehicle in ["t1", "t2", "t3"] {
        rig.raise(silence(vehicle)).wait(0.1);
    }
    assert_eq!(rig.wait(1.0).clear("t1").clear("t2").wait(30.0).told(), ["t1+t2+t3 warning"]);
    assert_eq!(rig.clear("t3").wait(30.0).told(), ["t1+t2+t3 ended"]);
}

#[test]
fn a_dead_bridge_is_the_one_cause_of_all_that_follows() {
    let mut rig = Rig::new(Policy::default());
    let dead = Alarm { vehicles: Vec::new(), ..silence("bridge").about("bridge") };
    rig.raise(dead).wait(1.0).raise(silence("t1")).raise(alarm("a", "wrong-speed", "t1"));
    assert_eq!(rig.wait(30.0).told().len(), 1);
    assert_eq!(rig.board.notices[0].effects, ["service-disruption", "wrong-speed"]);
}

#[test]
fn alarms_that_blame_each_other_are_both_told() {
    let mut rig = Rig::new(Policy::default());
    for (code, cause) in [("hen", "egg"), ("egg", "hen")] {
        let explained_by = Some(cause.to_owned());
        rig.raise(Alarm { explained_by, severity: Severity::Warning, ..alarm(code, code, "t1") });
    }
    assert_eq!(rig.wait(5.0).told().len(), 2);
}

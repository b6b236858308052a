use headland_protocol::{Health, Message, Phase, ServiceId, Severity};

use crate::rig::{Rig, supervisor};

#[test]
fn a_service_whose_heartbeats_stop_is_missed_after_3_s_until_it_returns() {
    let mut rig = Rig::running();
    rig.alive.pop();
    assert!(rig.wait(2).standing().is_empty());
    // Its last heartbeat arrived a millisecond after the first second began.
    assert_eq!(
        rig.say(Message::Plan(rig.plan.clone())).standing(),
        ["service-disruption/supervisor-any"]
    );
    assert!(rig.changes[0].vehicles.is_empty());
    rig.alive.push(supervisor());
    assert!(rig.wait(1).standing().is_empty());
}

#[test]
fn a_will_is_told_at_once_and_a_new_mission_forgets_the_service() {
    let mut rig = Rig::running();
    rig.alive.pop();
    rig.say(Message::Health(supervisor(), Health::default()));
    assert_eq!(rig.standing(), ["service-disruption/supervisor-any"]);
    assert!(rig.next_mission().wait(5).standing().is_empty());
}

#[test]
fn retained_health_proves_nothing_either_way() {
    let mut rig = Rig::new(|_| {});
    let fleet = ServiceId::part("aggregator", "fleet");
    rig.world.crash(&fleet);
    rig.wait(1).say(Message::Health(ServiceId::only("logger"), Health::default()));
    rig.alive = vec![ServiceId::only("recovery")];
    rig.world.restart(&fleet).unwrap();
    assert_eq!(rig.wait(5).standing(), ["service-disruption/collision"]);
    assert_eq!(rig.changes[0].severity, Severity::Critical);
}

#[test]
fn collision_and_recovery_are_expected_once_the_mission_runs_under_any_instance() {
    let mut rig = Rig::new(|_| {});
    (rig.status.phase, rig.alive) = (Phase::Planned, Vec::new());
    assert!(rig.wait(10).standing().is_empty());
    rig.status.phase = Phase::Running;
    let both = ["service-disruption/collision", "service-disruption/recovery"];
    assert_eq!(rig.wait(4).standing(), both);
    rig.alive = vec![ServiceId::only("collision"), ServiceId::part("recovery", "standby")];
    assert!(rig.wait(5).standing().is_empty());
}

#[test]
fn a_service_that_cannot_save_is_an_alarm_until_it_can() {
    let (mut rig, unit) = (Rig::running(), ServiceId::part("aggregator", "unit"));
    rig.world.fail_saves(&unit, true);
    rig.fault(crate::rig::fault(1, "odd", true));
    assert_eq!(rig.wait(3).standing(), ["odd", "storage-failed/aggregator-unit"]);
    rig.world.fail_saves(&unit, false);
    assert_eq!(rig.wait(3).standing(), ["odd"]);
}

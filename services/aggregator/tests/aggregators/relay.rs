use headland_protocol::{Alarm, ServiceId};

use crate::rig::{Rig, alarm, supervisor};

#[test]
fn an_alarm_keeps_its_id_and_time_at_every_level_and_gets_each_levels_source() {
    let mut rig = Rig::running();
    rig.basic(alarm("odd")).basic(Alarm { active: false, time_ms: 99, ..alarm("odd") });
    let line = |message: &headland_protocol::Message| {
        let Alarm { id, time_ms, active, source, .. } = message.alarm().unwrap();
        let source = source.as_ref().map_or("-".to_owned(), ServiceId::to_string);
        format!("{} {id} {time_ms} {active} {source}", message.topic())
    };
    let expected = [
        "alarm/basic/t1/any odd 77 true -",
        "alarm/unit/t1 odd 77 true aggregator-unit",
        "alarm/fleet/vehicle/t1 odd 77 true aggregator-fleet",
        "alarm/basic/t1/any odd 99 false -",
        "alarm/unit/t1 odd 99 false aggregator-unit",
        "alarm/fleet/vehicle/t1 odd 99 false aggregator-fleet",
    ];
    assert_eq!(rig.heard.iter().map(line).collect::<Vec<_>>(), expected);
}

#[test]
fn another_programs_alarm_that_is_said_once_stands_until_it_is_cleared() {
    let mut rig = Rig::running();
    assert_eq!(rig.basic(alarm("odd")).wait(60).standing(), ["odd"]);
    assert_eq!(rig.changes.len(), 1);
}

#[test]
fn an_alarm_that_lapsed_for_want_of_repeats_can_come_back() {
    let (mut rig, odd) = (Rig::running(), Alarm { source: Some(supervisor()), ..alarm("odd") });
    for _ in 0..2 {
        assert_eq!(rig.basic(odd.clone()).wait(10).standing(), ["odd"]);
        assert!(rig.wait(3).standing().is_empty());
    }
    assert!(rig.basic(odd.clone()).basic(Alarm { active: false, ..odd }).standing().is_empty());
}

#[test]
fn a_restarted_aggregator_passes_on_the_end_of_an_alarm_that_it_never_heard() {
    let mut rig = Rig::running();
    rig.basic(alarm("odd"));
    rig.world.services().iter().for_each(|id| rig.world.restart(id).unwrap());
    rig.wait(1).basic(Alarm { active: false, time_ms: 99, ..alarm("odd") });
    assert!(rig.standing().is_empty());
}

#[test]
fn a_late_repeat_does_not_revive_an_alarm() {
    let mut rig = Rig::running();
    rig.basic(Alarm { active: false, time_ms: 99, ..alarm("odd") }).basic(alarm("odd"));
    assert!(rig.wait(3).changes.is_empty());
}

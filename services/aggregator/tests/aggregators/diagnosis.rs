use headland_protocol::{Alarm, Message, Severity};

use crate::rig::{Rig, alarm, fault, id};

fn sections(sections: &[usize]) -> Alarm {
    Alarm { sections: sections.to_vec(), ..alarm("wrong-implement-state") }
}

#[test]
fn three_wrong_sections_are_one_boom_fault_from_the_first_word() {
    let mut rig = Rig::running();
    rig.basic(sections(&[1, 2, 7]));
    assert_eq!(rig.standing(), ["boom-fault", "wrong-implement-state<boom-fault"]);
    assert_eq!((rig.changes.len(), &rig.changes[0].sections[..]), (2, &[1, 2, 7][..]));
    assert_eq!(rig.basic(sections(&[1, 2])).wait(13).standing(), ["wrong-implement-state"]);
}

#[test]
fn an_empty_bottle_explains_both_the_sections_and_the_boom() {
    let mut rig = Rig::running();
    rig.basic(sections(&[1, 2, 3])).fault(fault(1, "bottle-empty", true));
    let expected =
        ["boom-fault<bottle-empty", "bottle-empty", "wrong-implement-state<bottle-empty"];
    assert_eq!(rig.standing(), expected);
}

#[test]
fn a_symptom_has_some_seconds_to_follow_its_cause_and_then_stands_alone() {
    let mut rig = Rig::running();
    rig.fault(fault(1, "unit-not-moving", true)).basic(alarm("wrong-speed").about("slow"));
    rig.fault(fault(2, "unit-not-moving", false));
    assert_eq!(rig.wait(3).standing(), ["wrong-speed/slow<unit-not-moving"]);
    assert_eq!(rig.wait(3).standing(), ["wrong-speed/slow"]);
}

#[test]
fn a_cause_explains_only_its_own_kind_of_symptom_on_its_own_vehicle() {
    let mut rig = Rig::running();
    rig.say(Message::Fault(id("t2"), fault(1, "pto-error", true))).basic(sections(&[1]));
    rig.fault(fault(1, "unit-not-moving", true)).basic(alarm("wrong-speed").about("fast"));
    assert_eq!(rig.standing().len(), 4);
    assert!(rig.changes.iter().all(|alarm| alarm.explained_by.is_none()));
}

#[test]
fn a_critical_symptom_does_not_hide_behind_a_warning() {
    let mut rig = Rig::running();
    rig.basic(alarm("poor-position")).basic(alarm("wrong-position"));
    assert_eq!(rig.standing(), ["poor-position", "wrong-position<poor-position"]);
    rig.basic(Alarm { severity: Severity::Critical, time_ms: 80, ..alarm("wrong-position") });
    assert_eq!(rig.standing(), ["poor-position", "wrong-position"]);
}

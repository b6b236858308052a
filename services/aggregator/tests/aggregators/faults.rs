use headland_protocol::{Fault, Message, ServiceId, Severity, code};
use headland_service::{Input, Instant, Outbox};

use crate::rig::{Rig, fault, id};

fn repaired(time_ms: i64) -> Fault {
    Fault { repaired: Some(true), ..fault(time_ms, code::PILOT_FLAME_OUT, false) }
}

#[test]
fn every_on_board_code_becomes_an_alarm_of_its_severity_and_clears() {
    let mut rig = Rig::running();
    for known in code::ON_BOARD {
        let alarm = rig.fault(fault(1, known.code, true)).get(known.code);
        assert_eq!((alarm.severity, &alarm.text), (known.severity, &format!("t1: {}", known.text)));
        assert!(rig.fault(fault(2, known.code, false)).standing().is_empty());
    }
}

#[test]
fn an_unknown_code_is_a_warning_that_fits_a_payload_however_long_its_words() {
    let mut rig = Rig::running();
    rig.fault(Fault { text: Some("€".repeat(21_000)), ..fault(1, "door-open", true) });
    assert_eq!(rig.get("door-open").severity, Severity::Warning);
    assert_eq!(rig.fault(fault(1, &"€".repeat(21_000), true)).standing().len(), 2);
    assert!(rig.heard.iter().all(|message| message.encode().len() < 4000));
}

#[test]
fn a_flood_of_codes_is_all_passed_on_but_not_all_kept() {
    let mut rig = Rig::running();
    (0..200).for_each(|number| _ = rig.fault(fault(1, &format!("c{number}"), true)));
    assert_eq!(rig.changes.iter().filter(|alarm| alarm.active).count(), 200);
    assert_eq!(rig.standing().len(), 64);
    rig.fault(fault(2, "c0", false)).fault(fault(2, "pto-error", true));
    assert!(rig.get("pto-error").active);
}

#[test]
fn faults_count_in_the_order_of_the_vehicles_clock_until_it_reboots() {
    let mut rig = Rig::running();
    rig.fault(fault(900_000, "pto-error", false)).fault(fault(899_000, "pto-error", true));
    assert!(rig.changes.is_empty());
    rig.fault(fault(901_000, "pto-error", true)).fault(fault(900_000, "pto-error", false));
    assert_eq!(rig.standing(), ["pto-error"]);
    assert!(rig.fault(fault(5_000, "pto-error", false)).standing().is_empty());
}

#[test]
fn a_repaired_fault_is_one_event_however_often_it_is_told() {
    let mut rig = Rig::running();
    (0..3).for_each(|_| _ = rig.fault(repaired(1)));
    assert_eq!(rig.changes.iter().map(|alarm| alarm.active).collect::<Vec<_>>(), [true, false]);
    assert_eq!(rig.changes[0].text, "t1: a pilot flame went out (repaired on board)");
}

#[test]
fn a_fault_that_is_already_repaired_is_never_critical() {
    let mut rig = Rig::running();
    rig.fault(Fault { repaired: Some(true), ..fault(1, "pto-error", true) });
    assert_eq!((rig.changes[0].severity, rig.standing().len()), (Severity::Warning, 0));
}

#[test]
fn three_repairs_in_five_minutes_are_a_recurring_fault_until_five_quiet_ones() {
    let mut rig = Rig::running();
    rig.fault(repaired(1)).wait(200).fault(repaired(2)).wait(200).fault(repaired(3));
    assert!(rig.standing().is_empty());
    rig.wait(10).fault(fault(4, code::PILOT_FLAME_OUT, true)).fault(repaired(5));
    assert_eq!(rig.wait(298).standing(), ["recurring-fault/pilot-flame-out"]);
    assert!(rig.wait(4).standing().is_empty());
}

#[test]
fn a_fault_that_was_told_once_outlives_a_crash_but_not_its_mission() {
    let mut rig = Rig::running();
    rig.fault(fault(1, "pto-error", true)).wait(2);
    rig.world.restart(&ServiceId::part("aggregator", "unit")).unwrap();
    assert_eq!(rig.wait(30).standing(), ["pto-error"]);
    assert!(rig.next_mission().standing().is_empty());
}

#[test]
fn a_strangers_fault_is_no_alarm() {
    let mut rig = Rig::running();
    assert!(rig.say(Message::Fault(id("t9"), fault(1, "pto-error", true))).heard.is_empty());
}

#[test]
fn a_state_of_version_1_is_read() {
    let stored = include_str!("../stored/unit-1.json").to_owned();
    let mut service = headland_aggregator::blueprints()[0].build(1, Some(stored)).unwrap();
    let mut out = Outbox::default();
    service.handle(Instant::ZERO, Input::Connected, &mut out);
    let texts: Vec<_> = out.take_messages().map(|it| it.alarm().unwrap().text.clone()).collect();
    assert_eq!(texts, ["t1: 12 l are left"]);
}

use headland_notifier::Policy;
use headland_protocol::{Alarm, Message, Packet, Request, Risk, Severity, Site};

use crate::rig::{Rig, acknowledge, alarm};

fn flip(rig: &mut Rig, times: u32) {
    for number in 0..times {
        let id = format!("flip {number}");
        rig.raise(alarm(&id, "poor-position", "t1")).wait(0.49).clear(&id).wait(0.49);
    }
}

#[test]
fn a_condition_is_told_at_once_and_its_end_two_seconds_late_under_one_id() {
    let mut rig = Rig::new(Policy::default());
    let id = rig.raise(alarm("a", "wrong-speed", "t1")).notices[0].id.clone();
    assert_eq!(rig.wait(30.0).clear("a").wait(1.9).told(), ["t1 warning"]);
    assert_eq!(rig.wait(0.2).notices[0].id, id);
    assert_eq!(rig.wait(30.0).told(), ["t1 ended"]);
    assert_ne!(rig.raise(alarm("b", "wrong-speed", "t1")).notices[0].id, id);
}

#[test]
fn a_new_id_is_no_news_but_another_subject_or_vehicle_is() {
    let mut rig = Rig::new(Policy::default());
    rig.raise(alarm("a", "wrong-speed", "t1")).raise(alarm("b", "wrong-speed", "t1")).clear("a");
    assert_eq!(rig.wait(30.0).told(), ["t1 warning"]);
    rig.raise(alarm("c", "wrong-speed", "t1").about("fast")).raise(alarm("d", "wrong-speed", "t2"));
    assert_eq!(rig.told(), ["t1 warning", "t2 warning"]);
}

#[test]
fn a_worsening_is_told_again_and_needs_a_new_acknowledgement() {
    let (mut rig, mild) = (Rig::new(Policy::default()), alarm("a", "wrong-position", "t1"));
    let grave = Alarm { severity: Severity::Critical, ..mild.clone() };
    rig.raise(mild.clone()).say(Message::Request(acknowledge("1", None))).raise(grave.clone());
    assert_eq!(rig.told(), ["t1 warning", "t1 warning seen", "t1 critical"]);
    assert!(rig.raise(mild.clone()).wait(1.0).raise(grave.clone()).told().is_empty());
    assert_eq!(rig.raise(mild).wait(10.0).raise(grave).told(), ["t1 critical"]);
}

#[test]
fn a_higher_risk_is_a_worsening() {
    let mut rig = Rig::new(Policy::default());
    for risk in [Risk::Low, Risk::High, Risk::Medium] {
        rig.raise(Alarm { risk: Some(risk), ..alarm("a", "collision", "t1") });
    }
    assert_eq!(rig.told().len(), 2);
}

#[test]
fn a_flipping_fix_is_said_once_to_be_flapping_and_then_nothing_until_it_has_gone() {
    let mut rig = Rig::new(Policy::default());
    flip(&mut rig, 60);
    assert!(rig.notices[1].text.contains("flapping"));
    assert_eq!(rig.told(), ["t1 warning", "t1 warning flapping"]);
    assert_eq!(rig.wait(6.0).told(), ["t1 ended"]);
}

#[test]
fn a_flapping_condition_that_comes_to_stay_is_told_as_standing() {
    let mut rig = Rig::new(Policy::default());
    flip(&mut rig, 5);
    rig.told();
    assert_eq!(rig.raise(alarm("a", "poor-position", "t1")).wait(30.0).told(), ["t1 warning"]);
}

#[test]
fn a_brief_gap_now_and_then_is_neither_an_end_nor_flapping() {
    let mut rig = Rig::new(Policy::default());
    for id in ["a", "b", "c", "d"] {
        rig.raise(alarm(id, "wrong-speed", "t1")).wait(20.0).clear(id).wait(1.0);
    }
    assert_eq!(rig.told(), ["t1 warning"]);
}

#[test]
fn an_acknowledgement_reaches_what_it_names_and_only_when_it_is_new() {
    let mut rig = Rig::new(Policy::default());
    for vehicle in ["t1", "t2", "t3"] {
        rig.raise(alarm(vehicle, "wrong-speed", vehicle));
    }
    let by_id = Request { notification: Some(rig.notices[2].id.clone()), ..acknowledge("1", None) };
    let by_vehicle = Message::Request(acknowledge("2", Some("t1")));
    let packet = Message::Request(acknowledge("3", None)).to_packet(&Site::default());
    rig.told();
    rig.world.publish_packet(Packet { retained: true, ..packet });
    rig.say(Message::Request(by_id)).say(by_vehicle.clone());
    assert_eq!(rig.told(), ["t3 warning seen", "t1 warning seen"]);
    assert_eq!(rig.raise(alarm("x", "pto-error", "t1")).say(by_vehicle).told(), ["t1 warning"]);
}

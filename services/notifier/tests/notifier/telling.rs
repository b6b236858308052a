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
fn a_condition_is_told_within_a_second_and_its_end_ten_seconds_late_under_one_id() {
    let mut rig = Rig::new(Policy::default());
    let id = rig.raise(alarm("a", "wrong-speed", "t1")).wait(0.8).notices[0].id.clone();
    assert!(rig.notices[0].advice.contains("wheel slip"));
    assert_eq!(rig.wait(30.0).clear("a").wait(9.9).told(), ["t1 warning"]);
    assert_eq!(rig.wait(0.4).notices[0].id, id);
    assert_eq!(rig.wait(30.0).told(), ["t1 ended"]);
    assert_ne!(rig.raise(alarm("b", "wrong-speed", "t1")).wait(1.0).notices[0].id, id);
}

#[test]
fn a_new_id_is_no_news_but_another_subject_or_vehicle_is() {
    let mut rig = Rig::new(Policy::default());
    rig.raise(alarm("a", "wrong-speed", "t1")).raise(alarm("b", "wrong-speed", "t1")).clear("a");
    assert_eq!(rig.wait(30.0).told(), ["t1 warning"]);
    rig.raise(alarm("c", "wrong-speed", "t1").about("fast")).wait(1.0).raise(alarm(
        "d",
        "wrong-speed",
        "t2",
    ));
    assert_eq!(rig.wait(1.0).told(), ["t1 warning", "t2 warning"]);
}

#[test]
fn a_worsening_is_told_again_and_needs_a_new_acknowledgement() {
    let (mut rig, mild) = (Rig::new(Policy::default()), alarm("a", "wrong-position", "t1"));
    let grave = Alarm { severity: Severity::Critical, ..mild.clone() };
    rig.raise(mild.clone())
        .wait(1.0)
        .say(Message::Request(acknowledge("1", None)))
        .raise(grave.clone());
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
    assert_eq!(rig.wait(11.0).told(), ["t1 ended"]);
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
    let third = rig.wait(1.0).board.notices[2].id.clone();
    let by_id = Request { notification: Some(third), ..acknowledge("1", None) };
    let by_vehicle = Message::Request(acknowledge("2", Some("t1")));
    let packet = Message::Request(acknowledge("3", None)).to_packet(&Site::default());
    rig.told();
    rig.world.publish_packet(Packet { retained: true, ..packet });
    rig.say(Message::Request(by_id)).say(by_vehicle.clone());
    rig.raise(alarm("x", "pto-error", "t1")).wait(1.0).say(by_vehicle).wait(1.0);
    let seen = rig.board.notices.iter().map(|it| (it.vehicles[0].as_str(), it.acknowledged));
    assert_eq!(Vec::from_iter(seen), [("t2", false), ("t1", false), ("t1", true), ("t3", true)]);
}

#[test]
fn two_causes_that_flap_for_thirty_seconds_give_at_most_six_notices_at_any_pace() {
    for half_period_s in [0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.5] {
        for severity in [Severity::Warning, Severity::Critical] {
            let mut rig = Rig::new(Policy::default());
            for number in 0..(15.0 / half_period_s) as u32 {
                let [a, b] = ["a", "b"].map(|cause| format!("{cause}{number}"));
                rig.raise(Alarm { severity, ..alarm(&a, "poor-position", "t1") });
                rig.raise(Alarm { severity, ..alarm(&b, "wrong-speed", "t2") });
                rig.wait(half_period_s).clear(&a).clear(&b).wait(half_period_s);
            }
            let told = rig.wait(60.0).told();
            let ends = told.iter().filter(|line| line.ends_with("ended")).count();
            assert!(told.len() <= 6 && ends == 2, "{half_period_s} s: {told:?}");
        }
    }
}

#[test]
fn a_warning_that_lasts_escalates_once_unless_it_is_acknowledged() {
    let mut rig = Rig::new(Policy::default());
    rig.raise(alarm("a", "ram-storage", "t1")).raise(alarm("b", "wrong-speed", "t2")).wait(1.0);
    rig.say(Message::Request(acknowledge("1", Some("t2")))).wait(298.0).told();
    let [notice] = &rig.wait(2.0).notices[..] else { panic!("{:?}", rig.notices) };
    assert!(notice.escalated && !notice.safety);
    assert_eq!(rig.wait(700.0).told(), ["t1 critical"]);
}

#[test]
fn another_section_that_stays_at_fault_is_news_once() {
    let mut rig = Rig::new(Policy::default());
    let stuck = |sections: &[usize]| Alarm {
        sections: sections.to_vec(),
        ..alarm("a", "wrong-implement-state", "t1")
    };
    assert_eq!(rig.raise(stuck(&[9])).wait(1.0).told(), ["t1 warning"]);
    assert!(rig.raise(stuck(&[4, 9])).wait(5.0).raise(stuck(&[9])).wait(20.0).told().is_empty());
    assert_eq!(rig.raise(stuck(&[2])).wait(16.0).told(), ["t1 warning"]);
    assert!(rig.raise(stuck(&[2, 9])).wait(60.0).told().is_empty());
}

#[test]
fn a_fault_that_comes_to_stay_after_some_blips_is_told_once() {
    let mut rig = Rig::new(Policy::default());
    rig.set_policy("quiet");
    for id in ["a", "b"] {
        rig.raise(alarm(id, "wrong-speed", "t1")).wait(2.0).clear(id).wait(2.0);
    }
    assert_eq!(rig.raise(alarm("c", "wrong-speed", "t1")).wait(60.0).told(), ["t1 warning"]);
}

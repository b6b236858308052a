use headland_protocol::{Alarm, RequestAction, Severity};

use crate::rig::{Rig, alarm, critical, parse};

const HUSH: &str = "delay_s = 3600\nmax_notices = 5\n\
    severity = { info = 'log', warning = 'log', critical = 'log' }\n\
    code = { very-close = 'log', collision = 'log', odd = 'log' }";

#[test]
fn no_policy_load_cause_or_shelf_holds_back_a_safety_alarm() {
    let mut rig = Rig::new(parse(HUSH).unwrap());
    rig.set_policy("urgent");
    for vehicle in (0..5).map(|number| format!("t{number}")) {
        for (code, severity) in [
            ("very-close", Severity::Info),
            ("collision", Severity::Warning),
            ("odd", Severity::Critical),
        ] {
            let explained_by = Some("service-disruption".to_owned());
            let alarm = alarm(&format!("{code} {vehicle}"), code, &vehicle);
            rig.raise(Alarm { severity, explained_by, ..alarm });
            assert!(rig.notices.pop().is_some_and(|it| it.safety && it.code == code));
        }
    }
    assert!(rig.shelve(600.0).wait(1.0).told().is_empty());
    assert_eq!(rig.board.notices.iter().filter(|it| it.shelved_until_ms.is_none()).count(), 15);
}

#[test]
fn a_shelved_warning_that_becomes_dangerous_is_told_at_once() {
    let mut rig = Rig::new(parse("").unwrap());
    rig.raise(alarm("a", "wrong-position", "t1")).wait(1.0).shelve(600.0).told();
    assert_eq!(rig.raise(critical("a", "wrong-position", "t1")).told(), ["t1 critical"]);
}

#[test]
fn each_new_approach_is_told_and_so_is_any_return_after_an_acknowledgement() {
    let mut rig = Rig::new(parse("").unwrap());
    rig.raise(critical("a", "very-close", "t1")).clear("a").wait(3.0);
    rig.raise(critical("b", "very-close", "t1"));
    assert_eq!(rig.told(), ["t1 critical", "t1 ended", "t1 critical"]);
    rig.ask(RequestAction::Acknowledge, |_| {}).clear("b").told();
    assert_eq!(rig.raise(critical("c", "very-close", "t1")).told(), ["t1 critical"]);
}

#[test]
fn from_the_third_approach_on_one_notice_stands_on_the_board_until_they_have_stayed_apart() {
    let mut rig = Rig::new(parse("").unwrap());
    for number in 0..8 {
        let id = number.to_string();
        rig.raise(critical(&id, "very-close", "t1")).wait(3.0).clear(&id).wait(20.0);
        assert_eq!(rig.board.notices.len(), usize::from(number >= 2), "{number}");
    }
    assert_eq!(rig.told(), ["t1 critical", "t1 ended", "t1 critical", "t1 ended", "t1 critical"]);
    assert_eq!(rig.wait(30.0).told(), ["t1 ended"]);
}

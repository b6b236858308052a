//! The phases of a mission, and what survives a restart.

use headland_mission::{Options, Previous, blueprint};
use headland_protocol::RequestAction::{Abort, Pause, Retire, Start};
use headland_protocol::{Alarm, Message, Phase, Request, Severity, code};
use headland_service::Input;

use crate::bench::{Bench, planned};
use crate::farm::id;

const STORED_V1: &str = include_str!("../stored/mission-v1.json");

fn alarm(code: &str, edit: impl FnOnce(&mut Alarm)) -> Message {
    let mut alarm = Alarm::new(code, Severity::Info, vec![], String::new());
    edit(&mut alarm);
    Message::FleetAlarm(code.to_owned(), alarm)
}

#[test]
fn a_start_is_not_told_until_it_is_on_disk() {
    let mut bench = Bench::ready(false);
    bench.ask(Start, None);
    bench.wait_s(3);
    bench.input(Input::Connected);
    assert!(bench.statuses().iter().all(|status| status.phase == Phase::Planned));
    bench.write();
    let status = bench.statuses().remove(0);
    assert_eq!((status.phase, status.starts, status.revision), (Phase::Running, 1, 1));
}

#[test]
fn a_finished_write_tells_only_what_it_held() {
    let mut bench = Bench::ready(false);
    bench.ask(Start, Some("t1"));
    bench.begin_writing();
    bench.ask(Start, Some("t2"));
    assert_eq!(bench.status().waiting, [id("t2"), id("w")].into());
    assert_eq!(bench.status().waiting, [id("w")].into());
}

#[test]
fn an_abort_is_told_at_once_and_no_slow_write_undoes_it() {
    let mut bench = Bench::ready(false);
    bench.ask(Start, None);
    bench.begin_writing();
    bench.ask(Abort, None);
    assert_eq!(bench.statuses()[0].phase, Phase::Aborted);
    assert_eq!(bench.status().phase, Phase::Aborted);
    bench.ask(Start, None);
    assert_eq!(bench.status().phase, Phase::Aborted);
    assert_eq!(bench.restarted(true).status().phase, Phase::Aborted);
}

#[test]
fn an_abort_that_a_crash_kept_off_the_disk_is_taken_from_the_broker() {
    let mut bench = Bench::running();
    bench.ask(Abort, None);
    let told = bench.statuses().remove(0);
    let mut bench = bench.restarted(false);
    let foreign = headland_protocol::Status { mission: "another".into(), ..told.clone() };
    bench.input(Input::Retained(&Message::Status(foreign)));
    assert_eq!(bench.status().phase, Phase::Running);
    bench.input(Input::Retained(&Message::Status(told.clone())));
    let status = bench.status();
    assert!(status.phase == Phase::Aborted && status.revision > told.revision);
}

#[test]
fn starting_one_vehicle_leaves_the_others_waiting_until_all_are_started() {
    let mut bench = Bench::ready(false);
    bench.ask(Start, Some("t2"));
    let status = bench.status();
    assert_eq!((status.phase, status.waiting), (Phase::Running, [id("t1"), id("w")].into()));
    bench.ask(Start, None);
    let status = bench.status();
    assert_eq!((status.starts, status.waiting.len()), (1, 0));
}

#[test]
fn a_start_that_is_retained_or_repeated_does_nothing_even_after_a_restart() {
    let mut bench = Bench::ready(false);
    let kept = Message::Request(Request::new("kept".into(), Start, None));
    bench.input(Input::Retained(&kept));
    bench.hear(&kept);
    assert_eq!(bench.status().phase, Phase::Planned);
    let start = bench.ask(Start, None);
    bench.hear(&start);
    let before = bench.status();
    let mut bench = bench.restarted(false);
    bench.hear(&start);
    assert_eq!((before.starts, bench.status()), (1, before));
}

#[test]
fn the_memory_of_requests_is_bounded() {
    let mut bench = Bench::running();
    let mut stored_after_a_flood = || {
        (0..10_000).for_each(|_| drop(bench.ask(Pause, None)));
        bench.ask(Start, None);
        bench.write();
        bench.disk.as_ref().unwrap().matches(',').count()
    };
    assert_eq!(stored_after_a_flood(), stored_after_a_flood());
}

#[test]
fn strangers_are_counted_and_change_nothing() {
    let mut bench = Bench::ready(false);
    for action in [Start, Retire, Abort] {
        bench.ask(action, Some("t9"));
    }
    bench.ask(Retire, None);
    bench.report("t9", None);
    assert_eq!((bench.out.dropped(), bench.status().revision), (5, 0));
}

#[test]
fn the_mission_starts_itself_once_when_all_but_the_retired_have_reported() {
    let mut bench = Bench::ready(true);
    bench.report("t1", None);
    bench.report("w", None);
    assert_eq!(bench.status().phase, Phase::Planned);
    bench.ask(Retire, Some("t2"));
    bench.report("t1", None);
    bench.report("t2", None);
    let status = bench.status();
    assert_eq!(
        (status.phase, status.starts, status.retired),
        (Phase::Running, 1, [id("t2")].into())
    );

    let mut bench = bench.restarted(true);
    bench.report("t1", None);
    assert_eq!(bench.status().starts, 1);
    bench.report("w", None);
    assert_eq!(bench.status().starts, 2);
}

#[test]
fn without_the_option_reports_start_nothing() {
    let mut bench = Bench::ready(false);
    ["t1", "t2", "w"].into_iter().for_each(|vehicle| bench.report(vehicle, None));
    assert_eq!(bench.status().phase, Phase::Planned);
}

#[test]
fn only_this_missions_active_alarm_ends_it_and_only_while_it_runs() {
    let ends =
        [(code::MISSION_COMPLETED, Phase::Completed), (code::MISSION_INCOMPLETE, Phase::Aborted)];
    for (code, phase) in ends {
        let mut bench = Bench::ready(false);
        bench.hear(&alarm(code, |_| {}));
        bench.ask(Start, None);
        bench.hear(&alarm(code, |it| it.active = false));
        bench.hear(&alarm(code, |it| it.subject = Some("yesterday's".into())));
        bench.hear(&alarm(code::COLLISION, |_| {}));
        bench.input(Input::Retained(&alarm(code, |_| {})));
        let status = bench.status();
        assert_eq!(status.phase, Phase::Running);
        bench.hear(&alarm(code, |it| it.subject = Some(status.mission.to_string())));
        assert_eq!(bench.status().phase, phase);

        let mut bench = Bench::running();
        bench.hear(&alarm(code, |_| {}));
        assert_eq!(bench.status().phase, phase);
    }
}

#[test]
fn stored_state_wins_over_the_plan_that_is_passed() {
    let mut other = planned();
    other.plan.name = "Other".into();
    let said = Bench::boot(Some(other), Bench::running().disk, false).said();
    assert_eq!(said[0], Message::Plan(planned().plan));
    assert_eq!(said[2], Message::Route(id("t1"), planned().routes[&id("t1")].clone()));
    assert!(matches!(said.last(), Some(Message::Status(it)) if it.phase == Phase::Running));
}

#[test]
fn the_command_line_can_read_what_was_left_behind() {
    let previous = Previous::read(&Bench::running().disk.unwrap()).unwrap();
    assert_eq!((previous.name(), previous.phase()), ("Lanes", Phase::Running));
    assert_eq!((previous.fingerprint(), previous.planned()), (&*planned().fingerprint, &planned()));
}

#[test]
fn a_state_of_version_1_is_carried_on() {
    let previous = Previous::read(STORED_V1).unwrap();
    assert_eq!((previous.name(), previous.planned().routes.len()), ("Sample", 2));
    let mut bench = Bench::boot(None, Some(STORED_V1.to_owned()), false);
    bench.hear(&Message::Request(Request::new("seen-before".into(), Abort, None)));
    let status = bench.status();
    assert_eq!(
        (status.phase, status.starts, status.retired),
        (Phase::Running, 1, [id("t2")].into())
    );
}

#[test]
fn a_damaged_or_newer_state_keeps_the_service_from_starting() {
    let newer = STORED_V1.replacen("\"version\": 1", "\"version\": 2", 1);
    for (text, cause) in [(&STORED_V1[..200], "damaged"), (&newer, "version 2")] {
        let built = blueprint(Some(planned()), Options::default()).build(1, Some(text.to_owned()));
        assert!(built.err().unwrap().to_string().contains(cause));
    }
}

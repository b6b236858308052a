use headland_fleet::{AlarmBoard, AlarmBook, Change, Level};
use headland_protocol::{Alarm, Health, Message, ServiceId, Severity};
use headland_service::{Boot, Outbox};

use crate::rig::at;

fn source() -> ServiceId {
    ServiceId::only("collision")
}

fn alarm(severity: Severity, text: &str) -> Alarm {
    Alarm::new("odd", severity, Vec::new(), text.to_owned())
}

fn level() -> Level {
    Level::Fleet("any".to_owned())
}

fn book() -> (AlarmBook<u8>, Outbox) {
    (AlarmBook::new(&mut Boot::new(source(), 1, None)), Outbox::default())
}

fn said(out: &mut Outbox) -> Vec<Alarm> {
    out.take_messages().map(|message| message.alarm().unwrap().clone()).collect()
}

/// Raised, worsened and cleared, all in one millisecond.
fn episode() -> Vec<Alarm> {
    let (mut book, mut out) = book();
    book.raise(at(1.0), 0, level(), alarm(Severity::Warning, "a"), &mut out);
    book.raise(at(1.0), 0, level(), alarm(Severity::Critical, "a"), &mut out);
    book.clear(at(1.0), &0, &mut out);
    said(&mut out)
}

#[test]
fn a_book_says_a_change_at_once_and_a_new_text_with_the_next_repeat() {
    let (mut book, mut out) = book();
    book.tick(at(0.0), &mut out);
    book.raise(at(0.5), 0, level(), alarm(Severity::Warning, "a"), &mut out);
    book.raise(at(1.0), 0, level(), alarm(Severity::Warning, "b"), &mut out);
    book.tick(at(1.9), &mut out);
    book.tick(book.next_deadline(), &mut out);
    book.raise(at(2.5), 0, level(), alarm(Severity::Critical, "c"), &mut out);
    let said = said(&mut out);
    let lines: Vec<_> = said.iter().map(|alarm| (alarm.text.as_str(), alarm.time_ms)).collect();
    assert_eq!(lines, [("a", 500), ("b", 500), ("c", 2500)]);
    assert!(said.iter().all(|it| it.id == said[0].id && it.source == Some(source())));
}

#[test]
fn a_clear_is_said_three_times_and_the_next_episode_has_a_new_id() {
    let (mut book, mut out) = book();
    assert!(!book.clear(at(0.0), &0, &mut out));
    book.raise(at(0.0), 0, level(), alarm(Severity::Warning, "a"), &mut out);
    assert!(book.clear(at(1.0), &0, &mut out));
    (1..10).for_each(|_| book.tick(book.next_deadline(), &mut out));
    book.raise(at(30.0), 0, level(), alarm(Severity::Warning, "a"), &mut out);
    let said = said(&mut out);
    let lines: Vec<_> = said.iter().map(|it| (it.active, it.id == said[0].id)).collect();
    assert_eq!(lines, [(true, true), (false, true), (false, true), (false, true), (true, false)]);
}

#[test]
fn a_board_hears_each_change_of_an_episode_once() {
    let (mut board, said) = (AlarmBoard::default(), episode());
    let changes: Vec<_> =
        [0, 0, 1, 0, 1, 2, 2].iter().filter_map(|&n| board.post(&said[n])).collect();
    assert!(matches!(changes[..], [Change::Raised(_), Change::Changed(_), Change::Cleared(_)]));
}

#[test]
fn an_episode_has_ended_in_whatever_order_it_is_heard() {
    let said = episode();
    for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let mut board = AlarmBoard::default();
        order.iter().for_each(|&n| _ = board.post(&said[n]));
        assert_eq!(board.standing().count(), 0, "{order:?}");
    }
}

#[test]
fn an_alarm_lapses_only_when_its_own_source_lives_on_without_repeating_it() {
    let (mut board, raised) = (AlarmBoard::default(), &episode()[0]);
    let beat = |board: &mut AlarmBoard, from: ServiceId, up, times| {
        let message = Message::Health(from, Health { up, ..Health::default() });
        (0..times).flat_map(|_| board.hear(&message, &mut Outbox::default())).collect::<Vec<_>>()
    };
    for _ in 0..2 {
        board.post(raised);
        assert!(beat(&mut board, source(), true, 11).is_empty());
    }
    assert!(beat(&mut board, source(), false, 50).is_empty());
    assert!(beat(&mut board, ServiceId::only("logger"), true, 50).is_empty());
    assert!(matches!(beat(&mut board, source(), true, 1)[..], [Change::Cleared(_)]));
    assert!(matches!(board.post(raised), Some(Change::Raised(_))));
}

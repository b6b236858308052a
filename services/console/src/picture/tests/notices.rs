use super::*;

fn notice(id: &str, severity: Severity, time_ms: i64) -> Notification {
    let alarm = Alarm::new("code", severity, Vec::new(), "text".into());
    Notification { time_ms, ..Notification::of(id.into(), &alarm) }
}

fn board(time_ms: i64, notices: Vec<Notification>) -> Message {
    Message::Board(Board { time_ms, notices, ..Board::default() })
}

fn listed(bench: &Bench) -> Vec<Value> {
    let frame = bench.frame();
    frame["board"]["notices"].as_array().unwrap().iter().map(|it| it["id"].clone()).collect()
}

#[test]
fn the_weightiest_notice_comes_first_and_a_shelved_one_last() {
    let mut bench = Bench::running();
    bench.say(board(
        9,
        vec![
            Notification { shelved_until_ms: Some(99), ..notice("a", Severity::Critical, 1) },
            Notification { acknowledged: true, ..notice("b", Severity::Warning, 2) },
            notice("c", Severity::Warning, 3),
            notice("d", Severity::Critical, 4),
        ],
    ));
    assert_eq!(listed(&bench), ["d", "c", "b", "a"]);
}

#[test]
fn a_late_board_neither_hides_a_new_notice_nor_revives_an_ended_one() {
    let (mut bench, old) = (Bench::running(), notice("old", Severity::Warning, 1));
    bench.say(Message::Notification(Notification { active: false, time_ms: 20, ..old.clone() }));
    bench.say(Message::Notification(notice("new", Severity::Critical, 21)));
    bench.say(board(10, vec![old]));
    assert_eq!(listed(&bench), ["new"]);
    bench.say(board(30, Vec::new()));
    assert!(listed(&bench).is_empty());
}

#[test]
fn a_flood_of_notices_is_counted_and_does_not_crowd_out_a_critical_one() {
    let mut bench = Bench::running();
    let flood = (0..500).map(|number| notice(&format!("w{number}"), Severity::Warning, 1));
    bench.say(board(9, flood.chain([notice("z", Severity::Critical, 2)]).collect()));
    assert_eq!(listed(&bench)[0], "z");
    assert_eq!(bench.frame()["board"]["unlisted"], 301);
}

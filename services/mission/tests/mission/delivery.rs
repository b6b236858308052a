//! What the service publishes, and when it does so again.

use headland_protocol::{Message, RequestAction, Resend};
use headland_service::Input;

use crate::bench::{Bench, planned};
use crate::farm::id;

const EVERYTHING: [&str; 6] = [
    "mission/plan",
    "simulation/script",
    "vehicle/t1/route",
    "vehicle/t2/route",
    "vehicle/w/route",
    "mission/status",
];

/// How often a topic is published in so many seconds.
fn count(bench: &mut Bench, topic: &str, seconds: u64) -> usize {
    bench.wait_s(seconds);
    bench.topics().iter().filter(|said| *said == topic).count()
}

#[test]
fn nothing_is_said_until_the_plan_is_on_disk_and_then_all_on_every_connection() {
    let mut bench = Bench::boot(Some(planned()), None, false);
    bench.hear(&Message::Resend(Resend { plan: true, routes: vec![id("t1")] }));
    bench.wait_s(5);
    assert_eq!(bench.topics(), [""; 0]);
    bench.write();
    assert_eq!(bench.topics(), EVERYTHING);
    bench.input(Input::Connected);
    assert_eq!(bench.topics(), EVERYTHING);
    assert_eq!(count(&mut bench, "mission/status", 10), 10);
}

#[test]
fn with_no_plan_and_no_state_the_service_is_silent() {
    let mut bench = Bench::boot(None, None, true);
    bench.ask(RequestAction::Start, None);
    bench.wait_s(5);
    assert!(bench.topics().is_empty() && bench.out.take_save().is_none());
}

#[test]
fn a_flood_of_resends_is_answered_at_once_and_once_more_a_second_later() {
    let mut bench = Bench::running();
    let resend = Message::Resend(Resend { plan: true, routes: vec![id("w"), id("w")] });
    (0..100).for_each(|_| bench.hear(&resend));
    assert_eq!(bench.topics(), ["mission/plan", "simulation/script", "vehicle/w/route"]);
    assert_eq!(count(&mut bench, "mission/plan", 10), 1);
    bench.hear(&Message::Resend(Resend { plan: false, routes: vec![id("t9")] }));
    assert_eq!((bench.out.dropped(), bench.said().len()), (1, 0));
}

#[test]
fn a_route_is_sent_again_until_the_vehicle_shows_that_it_holds_it() {
    let mut bench = Bench::ready(false);
    bench.report("t1", Some(&"yesterday's".into()));
    assert_eq!(count(&mut bench, "vehicle/t1/route", 60), 30);
    bench.report("t1", Some(&planned().routes[&id("t1")].id));
    assert_eq!(count(&mut bench, "vehicle/t1/route", 60), 0);
    // It has rebooted.
    bench.report("t1", None);
    assert_eq!(count(&mut bench, "vehicle/t1/route", 60), 30);
}

#[test]
fn a_vehicle_that_never_names_its_route_is_sent_it_ever_more_rarely() {
    let mut bench = Bench::ready(false);
    assert_eq!(count(&mut bench, "vehicle/t1/route", 10), 5);
    bench.wait_s(300);
    bench.said();
    assert_eq!(count(&mut bench, "vehicle/t1/route", 300), 10);
    // Its first report shows that it has only now come up.
    bench.report("t1", None);
    assert_eq!(count(&mut bench, "vehicle/t1/route", 10), 5);
}

#[test]
fn no_route_is_pressed_on_a_watched_or_retired_vehicle_or_after_the_end() {
    let mut bench = Bench::running();
    assert_eq!(count(&mut bench, "vehicle/w/route", 60), 0);
    bench.ask(RequestAction::Retire, Some("t2"));
    bench.write();
    assert_eq!(count(&mut bench, "vehicle/t2/route", 60), 0);
    bench.ask(RequestAction::Abort, None);
    assert_eq!(count(&mut bench, "vehicle/t1/route", 60), 0);
}

//! Wires that fail.

use headland_bridge::Incoming;
use headland_protocol::Verdict;

use crate::bench::{Bench, vehicle};

fn bench() -> Bench {
    Bench::new(vehicle("nmea+tcp://127.0.0.1:10110"), None)
}

fn drop_and_reopen(bench: &mut Bench, open_ms: u64) {
    bench.arrive(Incoming::Down("the other end has closed it".into()));
    bench.wait_ms(100);
    bench.arrive(Incoming::Up);
    bench.wait_ms(open_ms);
}

#[test]
fn a_far_end_that_drops_every_connection_is_a_failed_link_until_one_lasts() {
    let mut bench = bench();
    (0..8).for_each(|_| drop_and_reopen(&mut bench, 400));
    assert!(bench.stands("link-failed") && bench.finding("link").verdict == Verdict::Fail);
    assert!(bench.finding("link").text.contains("has closed it"));
    bench.wait_ms(2500);
    assert!(!bench.stands("link-failed") && bench.finding("link").verdict == Verdict::Pending);
}

#[test]
fn a_connection_that_is_made_anew_now_and_then_is_no_failure() {
    let mut bench = bench();
    (0..10).for_each(|_| drop_and_reopen(&mut bench, 10_000));
    assert!(bench.alarms.is_empty(), "{:?}", bench.alarms);
}

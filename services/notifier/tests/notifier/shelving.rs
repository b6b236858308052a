use headland_notifier::Policy;
use headland_protocol::RequestAction;
use headland_service::Duration;

use crate::rig::{Rig, alarm, notifier};

const DAY: Duration = Duration::from_secs(86_400);

/// With a warning that has just been shelved for 100 s, and a clock that is a day ahead.
fn shelved() -> Rig {
    let mut rig = Rig::new(Policy::default());
    rig.world.set_clock_offset(&notifier(), DAY);
    rig.world.restart(&notifier()).unwrap();
    rig.raise(alarm("a", "wrong-speed", "t1")).wait(1.0).shelve(100.0);
    assert_eq!(rig.told(), ["t1 warning", "t1 warning shelved"]);
    rig
}

#[test]
fn a_shelved_condition_that_ends_and_returns_stays_quiet_until_the_shelf_expires() {
    let mut rig = shelved();
    assert_eq!(rig.clear("a").wait(20.0).told(), ["t1 ended shelved"]);
    assert!(rig.raise(alarm("b", "wrong-speed", "t1")).wait(79.0).told().is_empty());
    assert!(rig.board.notices[0].shelved_until_ms.is_some());
    assert_eq!(rig.wait(2.0).told(), ["t1 warning"]);
}

#[test]
fn unshelving_tells_it_again() {
    assert_eq!(shelved().ask(RequestAction::Unshelve, |_| {}).told(), ["t1 warning"]);
}

#[test]
fn a_shelf_outlives_a_restart_and_no_jump_of_the_clock_makes_it_last() {
    // It has run for 40 s, and the notifier is then down for 20 s.
    for (offset, left_s) in [(DAY, 40.0), (Duration::ZERO, 60.0), (DAY * 2, 0.0)] {
        let mut rig = shelved();
        rig.wait(40.0).world.crash(&notifier());
        rig.wait(20.0).world.set_clock_offset(&notifier(), offset);
        rig.world.restart(&notifier()).unwrap();
        assert!(rig.wait(left_s - 1.0).told().is_empty(), "{offset:?}");
        assert_eq!(rig.wait(7.0).told(), ["t1 warning"], "{offset:?}");
    }
}

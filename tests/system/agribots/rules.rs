//! Each safety rule, tripped in each task where it applies.

use headland_protocol::cable::{Board, code::*};

use super::plot::*;

const TASKS: [&str; 6] = ["lower", "drive-01", "lift-1", "navigate", "drive-10", "lift-0"];

/// Trips a rule at a time, and follows the mission to its end. Gives the time to halt.
fn trip(before: &str, (task, at_s): (&str, f64), keys: &str, code: &str, releases: bool) -> f64 {
    let case = format!("{keys} in {task}");
    let mut plot = Plot::new(&format!("{}{before}{}", small(), fault(at_s, 8.0, keys)));
    plot.run_until(|it| it.began_s.is_some_and(|began_s| it.now_s() >= began_s + at_s));
    assert!(plot.state() == task && plot.now_s() - plot.witness.moved_s < 0.2, "{case}");
    let known = plot.alarms.len();
    plot.run_until(|plot| plot.codes()[known..].contains(&code));
    let confirmed_s = plot.alarms.last().unwrap().0;
    plot.run(0.5);
    assert!(plot.stands_for(1.4), "{case}: {}", plot.story());
    let halted_s = plot.witness.halted_s.max(plot.witness.moved_s) - confirmed_s;
    assert!(halted_s <= 0.25 && plot.state() == "stop", "{case}: {halted_s} s, {}", plot.story());
    plot.run(0.4);
    let released_s: Vec<_> =
        plot.witness.released_s.iter().filter(|it| **it > confirmed_s).collect();
    let for_s = released_s.last().map_or(0.0, |last_s| *last_s - confirmed_s);
    assert!(if releases { (1.85..2.1).contains(&for_s) } else { for_s == 0.0 }, "{case}: {for_s}");
    let others = plot.codes()[known..].iter().any(|it| *it != code && ALL.contains(it));
    assert!(!others, "{case}: {}", plot.story());
    plot.completes(&case);
    halted_s
}

/// In some tasks, and while realigning.
fn trip_in(tasks: &[&str], keys: &str, code: &str, releases: bool) {
    let slowest_s = tasks.iter().map(|&task| match task {
        "align" => trip(&slide(), (task, aligning_s()), keys, code, releases),
        _ => trip("", (task, time_of(task)), keys, code, releases),
    });
    println!("{keys}: {} tasks, at rest {:.3} s after", tasks.len(), slowest_s.fold(0.0, f64::max));
}

fn aligning_s() -> f64 {
    let mut plot = Plot::new(&(small() + &slide()));
    plot.run_to("align");
    plot.run_until(|plot| plot.now_s() - plot.witness.moved_s < 0.1);
    plot.now_s() - plot.began_s.unwrap() + 0.3
}

#[test]
fn each_rope_rule_halts_each_task_and_releases_the_winches_for_two_seconds() {
    let all = [&TASKS[..], &["align"]].concat();
    trip_in(&all, "kind = 'rope-obstacle'", ROPE_OBSTACLE, true);
    trip_in(&all, "kind = 'slack-rope'; cart = 'participant'; by_m = 9", ROPE_SLACK, true);
    trip_in(&all, "kind = 'rope-pull'; force_n = 1200", ROPE_OVER_TENSION, true);
    // While it realigns, the lasers are expected to miss the light cart.
    trip_in(&TASKS, "kind = 'misalignment'; by_m = 0.8", ROPE_MISALIGNED, true);
    trip_in(&TASKS, "kind = 'encoder-error'; by_m = -1.5", ROPE_SENSOR_FAULT, true);
}

#[test]
fn sonars_halt_the_winch_that_drags_and_the_carts_that_roll() {
    trip_in(&["drive-01"], "kind = 'lifter-obstacle'; cart = 'participant'", WINCH_CUT_OFF, false);
    trip_in(&["drive-10"], "kind = 'lifter-obstacle'", WINCH_CUT_OFF, false);
    for keys in ["ahead_m = 3.9", "cart = 'participant'; ahead_m = -2"] {
        let keys = format!("kind = 'cart-obstacle'; {keys}");
        trip_in(&["navigate", "align"], &keys, CART_OBSTACLE, false);
    }
}

#[test]
fn somebody_beyond_the_sonars_or_beside_a_standing_cart_stops_nothing() {
    let far = fault(0.0, 999.0, "kind = 'cart-obstacle'; ahead_m = 4.5");
    let near = fault(time_of("drive-01"), 9.0, "kind = 'cart-obstacle'; ahead_m = -1");
    let mut plot = Plot::new(&(small() + &far + &near));
    plot.completes("bystanders");
    assert!(!plot.has_been_in("stop"), "{}", plot.story());
}

#[test]
fn the_heavy_carts_do_not_set_off_towards_somebody_who_is_there_already() {
    let there = fault(time_of("lift-1"), 30.0, "kind = 'cart-obstacle'; ahead_m = 0.5");
    let mut plot = Plot::new(&(small() + &there));
    plot.run_to("start-navigate");
    assert!(plot.stands_for(15.0) && plot.codes() == [CART_OBSTACLE], "{}", plot.story());
    plot.completes("waiting");
}

#[test]
fn a_lifter_whose_sensors_contradict_its_motor_halts_each_task() {
    let sensor = |keys: &str| format!("kind = 'lifter-sensor'; {keys}");
    let early = sensor("cart = 'participant'; end = 'up'; reads = true");
    trip_in(&["lower", "drive-01", "lift-1", "drive-10", "align"], &early, LIFTER_FAULT, false);
    trip_in(&["navigate"], &sensor("end = 'up'; reads = true"), LIFTER_FAULT, false);
    trip_in(&["lower", "lift-0"], &sensor("end = 'down'; reads = true"), LIFTER_FAULT, false);
    trip_in(&["drive-01", "lower"], &sensor("end = 'down'; reads = false"), LIFTER_FAULT, false);
    let top = sensor("cart = 'participant'; end = 'up'; reads = false");
    trip_in(&["lift-1", "navigate"], &top, LIFTER_FAULT, false);
    trip_in(&["lower", "lift-0"], "kind = 'lifter-jam'", LIFTER_FAULT, false);
}

#[test]
fn each_board_has_a_watchdog_in_each_kind_of_task() {
    for (place, (_, name, _)) in Board::ALL.into_iter().enumerate() {
        let cart = ["coordinator", "participant"][place % 2];
        let keys = format!("kind = 'board-silence'; cart = '{cart}'; board = '{name}'");
        // A realignment is over before the receiver is missed.
        let tasks = ["lower", "drive-01", "lift-1", "navigate", "align"];
        let tasks = &tasks[..if name == "gnss" { 4 } else { 5 }];
        // The winch's board is the one that would show the release.

        trip_in(tasks, &keys, BOARD_SILENT, name != "winch");
    }
}

#[test]
fn a_snagged_cart_is_tried_ever_more_rarely_and_its_spring_never_reaches_its_stop() {
    let mut plot = Plot::new(&(small() + &fault(time_of("drive-01"), 60.0, "kind = 'snag'")));
    plot.completes("snag");
    let trips = plot.alarms.iter().filter(|(_, it)| it.code == ROPE_OVER_TENSION);
    let trips_s: Vec<_> = trips.map(|(at_s, _)| *at_s).collect();
    let waits_s: Vec<_> = trips_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(waits_s.len() >= 3 && waits_s.is_sorted(), "{trips_s:?}");
    assert!(plot.witness.most_tension_n < 1560.0, "{} N", plot.witness.most_tension_n);
}

#[test]
fn a_cart_that_slides_is_realigned_unless_it_has_gone_too_far() {
    let mut plot = Plot::new(&(small() + &slide()));
    plot.completes("slide");
    assert!(plot.has_been_in("align") && plot.codes().contains(&CART_OFF_ROW));

    let mut plot = Plot::new(&(small() + &slide().replace("0.9", "1.5")));
    plot.run_to("stop");
    plot.run(0.3);
    assert!(
        plot.stands_for(60.0) && plot.witness.rolled_down_m == 0.0 && plot.state() == "stop",
        "{}",
        plot.story()
    );
}

#[test]
fn a_cart_that_stays_snagged_is_tried_six_times_and_then_waits_for_the_operator() {
    let mut plot = Plot::new(&(small() + &fault(time_of("drive-01"), 400.0, "kind = 'snag'")));
    plot.run_until(|plot| plot.codes().contains(&"recurring-fault"));
    plot.run(3.0);
    assert!(plot.stands_for(500.0), "{}", plot.story());
    assert_eq!(plot.codes().iter().filter(|it| **it == ROPE_OVER_TENSION).count(), 6);
    plot.ask(headland_protocol::RequestAction::Resume);
    plot.completes("snag");
}

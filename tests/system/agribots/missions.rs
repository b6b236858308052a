//! Whole missions: the paper's cycle, energy, odd fields, and a task that a user adds.

use headland::Tables;
use headland_protocol::cable::code;
use rand::{RngExt, SeedableRng};

use super::plot::*;
use crate::farm::demo;

#[track_caller]
fn assert_within_a_tenth(what: &str, measured: f64, expected: f64) {
    assert!((measured / expected - 1.0).abs() < 0.1, "{what}: {measured}, not {expected}");
}

#[test]
fn the_demo_is_worked_to_its_end_with_the_cycle_of_the_paper_and_as_forecast() {
    let mut plot = Plot::of(demo("cable"), 7, |_| {});
    // On the second row the coordinator drags, lifts, shifts and lowers.
    plot.run_to("lower");
    plot.run_to("lift-1");
    plot.run_to("drive-10");
    let (from_s, from_wh) = (plot.now_s(), plot.witness.meters_wh[0]);
    plot.run_to("drive-01");
    let to_wh = plot.witness.meters_wh[0];
    assert_within_a_tenth("time", plot.now_s() - from_s, 462.0);
    assert_within_a_tenth("used", to_wh[0] - from_wh[0], 87.5);
    assert_within_a_tenth("solar", to_wh[1] - from_wh[1], 34.4);

    plot.completes("demo");
    assert_eq!((plot.witness.lifts.len(), plot.has_been_in("align")), (4, true));
    assert!(plot.codes().iter().all(|it| code::ALL.contains(it)), "{}", plot.story());
    let accounts = plot.sequence.unwrap().energy;
    let both = |sums_wh: [f64; 2]| sums_wh[0] + sums_wh[1];
    for account in &accounts[..3] {
        let (task, spent, forecast) = (&account.task, account.spent, account.forecast);
        assert_within_a_tenth(task, both(spent.used_wh), both(forecast.used_wh));
        assert_within_a_tenth(task, both(spent.solar_wh), both(forecast.solar_wh));
        assert_within_a_tenth(task, spent.time_s, forecast.time_s);
    }
    // Three shifts of two carts at 7 Wh a metre, and one cart brought back by 0.6 m.
    assert_within_a_tenth("forecast", both(accounts[3].forecast.used_wh), 126.0);
    assert_within_a_tenth("navigate", both(accounts[3].spent.used_wh), 130.2);
    let entered_wh: f64 = accounts.iter().map(|it| both(it.spent.used_wh)).sum();
    assert!((entered_wh - both(plot.witness.meters_wh.map(|it| it[0]))).abs() < 0.01);
}

#[test]
fn noise_alone_stops_nothing_on_any_field_that_is_accepted() {
    let mut random = headland_service::Random::seed_from_u64(3);
    let mut worked = 0;
    for seed in 0..16 {
        let (turn_rad, mut ends) = (random.random_range(0.0..6.3_f64), [0.0, 0.0, 9.0, 0.0]);
        let side = if seed % 2 == 0 { 1.0 } else { -1.0 };
        let mut row = || {
            for (place, end) in ends.iter_mut().enumerate() {
                *end += if place % 2 == 0 {
                    random.random_range(-0.6..0.6)
                } else {
                    side * random.random_range(1.5..3.0)
                };
            }
            let turned = |x: f64, y: f64| {
                [x * turn_rad.cos() - y * turn_rad.sin(), x * turn_rad.sin() + y * turn_rad.cos()]
            };
            let ([x, y], [to_x, to_y]) = (turned(ends[0], ends[1]), turned(ends[2], ends[3]));
            [x, y, to_x, to_y]
        };
        let Ok(planned) = plan(&(mission(&[row(), row(), row(), row()]) + "lift_s = 4\n")) else {
            continue;
        };
        let mut plot = Plot::of(planned, seed, |_| {});
        plot.completes(&format!("seed {seed}"));
        assert!(!plot.has_been_in("stop") && plot.alarms.is_empty(), "{seed}: {}", plot.story());
        worked += 1;
    }
    assert!(worked >= 6, "{worked}");
}

#[test]
fn a_single_row_is_a_mission() {
    Plot::new(&(mission(&[[0.0, 0.0, 0.0, 6.0]]) + "lift_s = 4\n")).completes("one row");
}

#[test]
fn a_row_that_the_battery_cannot_finish_is_warned_of_before_it_is_begun() {
    // The second row takes 14 Wh to reach and 4 Wh to work, over a reserve of 300 Wh.
    let charge =
        |pct: f64| format!("{}[simulation]\nweather = {{ charge_pct = {pct} }}\n", small());
    let mut plot = Plot::new(&charge(10.3));
    plot.run_until(|plot| !plot.alarms.is_empty());
    let alarm = &plot.alarms[0].1;
    assert!(alarm.code == code::ROW_BEYOND_BATTERY && alarm.text.contains("row 2"), "{alarm:?}");
    assert_eq!(plot.state(), "start-navigate");

    let mut plot = Plot::new(&charge(11.0));
    plot.completes("enough");
    assert_eq!(plot.codes(), [""; 0]);
}

/// The edits that docs/agribot.md shows.
fn with_halts() -> Tables {
    let last = "from = { not = [\"begin\", \"stop\", \"align\"] } },\n";
    let halt = r#"{ to = "sample", when = { at_halt = true }, from = ["check", "drive-01", "drive-10"] },"#;
    let state = "[sequencer.states.sample]\noutputs = { task = \"wait\" }\n\
                 go = [{ to = \"check\", after_s = 10 }]\n";
    let docs = include_str!("../../../docs/agribot.md");
    assert!(docs.contains(halt) && docs.contains(state));
    let text =
        headland_sequencer::Tables::DEFAULTS[0].replace("halts_m = []", "halts_m = [5, 3, 40]");
    let folder = tempfile::tempdir().unwrap();
    let text = text.replace(last, &format!("{last}{halt}\n")) + state;
    std::fs::write(folder.path().join("agribot-sequence.toml"), text).unwrap();
    Tables::load(Some(folder.path())).unwrap()
}

#[test]
fn a_user_adds_halts_along_each_row_and_one_that_is_interrupted_is_done_again() {
    let mut plot = Plot::of(plan(&small()).unwrap(), 7, |station| station.tables = with_halts());
    for (number, halt_m) in [3.0, 5.0, 5.0, 3.0].into_iter().enumerate() {
        plot.run_to("sample");
        if number == 1 {
            plot.run(5.0);
            plot.rehearsal.world.restart(&SEQUENCER()).unwrap();
            plot.run_to("stop");
            plot.run_to("sample");
        }
        assert!(plot.stands_for(9.5) && plot.state() == "sample", "{}", plot.story());
        let sequence = plot.sequence.as_ref().unwrap();
        let coordinator = headland_geometry::Frame::new(sequence.carts.unwrap()[0].at);
        let out_m = coordinator.range_m(sequence.light.unwrap().at);
        assert!((out_m - halt_m).abs() < 0.15, "{out_m} m, not {halt_m}");
        plot.run_to("check");
    }
    plot.completes("halts");
    assert_eq!(plot.states.iter().filter(|(_, state)| state == "sample").count(), 5);
    assert_eq!(plot.codes(), ["service-disruption"], "only the restart is worth an alarm");
}

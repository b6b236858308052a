use super::*;
use crate::film::Film;
use crate::picture::Quad;

impl Bench {
    /// Lets `t1` drive with some sections open, and shuts them.
    fn spray(&mut self, sections: [u8; 3], for_s: f64) {
        self.fleet[0].sections = sections.into();
        self.run(for_s);
        self.fleet[0].sections = vec![0; 3];
        self.run(1.0);
    }

    fn treated_m2(&self) -> f32 {
        let area = |[a, b, c, d]: &Quad| {
            ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0])).abs() / 2.0
        };
        self.picture.ground(0).iter().map(area).sum()
    }
}

#[test]
fn the_ground_under_the_left_section_lies_to_the_left() {
    let mut bench = Bench::running();
    bench.spray([1, 0, 0], 10.0);
    assert!((bench.treated_m2() - 20.0 * 2.0).abs() < 0.1, "{}", bench.treated_m2());
    let corners = bench.picture.ground(0).concat();
    assert!(corners.iter().all(|[_, north_m]| [1.0, 3.0].contains(north_m)), "{corners:?}");
}

#[test]
fn ground_that_was_crossed_in_silence_is_not_shown_as_treated() {
    let mut bench = Bench::running();
    bench.fleet[0].sections = vec![1; 3];
    bench.run(5.25);
    bench.fleet[0].is_silent = true;
    bench.run(10.0);
    bench.fleet[0].is_silent = false;
    bench.spray([1; 3], 5.0);
    assert!((100.0..=120.1).contains(&bench.treated_m2()), "{}", bench.treated_m2());
}

#[test]
fn a_console_that_starts_late_says_so_until_it_has_the_recording() {
    let mut recorded = Bench::running();
    recorded.spray([1; 3], 10.0);
    let mut late = Bench { now: recorded.now, ..Bench::in_phase(Phase::Running) };
    late.run(1.0);
    assert_eq!(late.frame()["mission"]["is_ground_whole"], false);

    let mut other = Bench::running();
    briefing("south", Phase::Planned).into_iter().for_each(|message| other.say(message));
    late.picture.recall(other.picture);
    assert!(late.picture.joined_late().is_some());

    let treated_m2 = recorded.treated_m2();
    late.picture.recall(recorded.picture);
    assert_eq!(late.treated_m2(), treated_m2);
    assert_eq!(late.frame()["mission"]["is_ground_whole"], true);
    assert_eq!(late.frame()["mission"]["elapsed_s"], 14.0);
    assert_eq!(late.picture.history(&"t1".parse().unwrap(), 0, 10_000).len(), 20);
}

#[test]
fn a_plot_of_an_hour_keeps_a_stumble_of_a_second() {
    let mut bench = Bench::running();
    for (speed_mps, for_s) in [(2.0, 100.0), (0.5, 1.0), (2.0, 100.0)] {
        bench.fleet[0].speed_mps = speed_mps;
        bench.run(for_s);
    }
    (bench.fleet[0].speed_mps, bench.fleet[1].is_silent) = (0.0, true);
    bench.fleet[0].unit = unit(UnitState::Stopped, &[("operator", "stopped")]);
    bench.run(3400.0);
    let plotted = serde_json::json!(bench.picture.history(&"t1".parse().unwrap(), 0, i64::MAX));
    let samples = plotted.as_array().unwrap();
    assert!(samples.len() <= 600);
    assert!(samples.iter().any(|it| it["speed_mps"] == 0.5 && it["planned_mps"] == 2.0));
}

#[test]
fn a_film_leaves_out_the_wait_for_the_start_and_ends_as_the_live_picture_did() {
    let mut bench = Bench::in_phase(Phase::Planned);
    bench.run(100.0);
    bench.say(briefing("north", Phase::Running).pop().unwrap());
    bench.spray([0, 1, 1], 9.0);
    let mut film = Film::default();
    bench.said.iter().for_each(|(at, message)| film.hear(*at, message));
    assert!(film.finish());
    assert!((21..=23).contains(&film.frames.len()), "{}", film.frames.len());
    assert_eq!(film.frames.last(), Some(&bench.picture.frame(None)));
}

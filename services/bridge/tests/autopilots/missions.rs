//! Routes, and the commands of an ordinary day.

use headland_geometry::{Coord, Route, Waypoint, distance_m};
use headland_protocol::{Fix, VehicleState};
use headland_service::Random;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;

use crate::bench::{Base, Bench, SPEED_MPS, route, swaths};
use crate::store::Store;
use crate::vehicle::{Kind, Mode, Vehicle};

pub const KINDS: [Kind; 4] = [Kind::Rover, Kind::Copter, Kind::Px4Rover, Kind::Px4Copter];

/// Whether an output is on where the swaths have it off.
fn sprays_astray(vehicle: &Vehicle) -> bool {
    let Coord { x, y } = vehicle.at;
    let is_on_swath = (4.5..15.8).contains(&x) || x > 19.5 && y < 10.5;
    vehicle.outputs.contains(&true) && !is_on_swath
}

fn zigzag(points: i32) -> Vec<Waypoint> {
    let at = |index: i32| Coord { x: 2.0 * f64::from(index), y: (index % 2).into() };
    let point = |index| Waypoint { sections: vec![1, 1], ..Waypoint::new(at(index), SPEED_MPS) };
    (0..points).map(point).collect()
}

/// 10 m east, 6 m back in reverse, and then north.
fn three_point_turn() -> Vec<Waypoint> {
    let legs = [(0.0, 0.0, false), (10.0, 0.0, true), (4.0, 0.5, false), (12.0, 6.0, false)];
    legs.map(|(x, y, reverse)| Waypoint { reverse, ..Waypoint::new(Coord { x, y }, 1.0) }).into()
}

#[test]
fn each_autopilot_drives_its_route_and_switches_its_implement_on_the_way() {
    for kind in KINDS {
        let (mut bench, mut switched) = (Bench::of(kind), vec![(0, [false; 2])]);
        bench.until(|bench| {
            let it = bench.it();
            switched.push((it.driven_m.round() as i32, it.outputs));
            assert!(it.speed_mps <= SPEED_MPS + 1e-6, "{kind:?} makes {}", it.speed_mps);
            bench.is_finished()
        });
        switched.dedup_by_key(|(_, outputs)| *outputs);
        let (on, off, left) = ([true; 2], [false; 2], [true, kind.is_px4()]);
        assert_eq!(switched, [(0, off), (5, on), (15, off), (20, left), (30, off)], "{kind:?}");
        assert!(bench.stays() && bench.it().mode == Mode::Hold && bench.ever_raised.is_empty());
        assert_eq!((bench.it().store.uploads, bench.report().fix), (1, Some(Fix::RtkFixed)));
    }
}

#[test]
fn a_route_that_the_autopilot_has_no_room_for_goes_in_pieces() {
    for (kind, capacity, options) in
        [(Kind::Rover, 30, ""), (Kind::Px4Copter, 700, "items=20&alt_m=5")]
    {
        let length_m = Route::new(zigzag(70)).unwrap().length_m();
        let mut bench = Bench::new([(kind, options, route(zigzag(70)))]);
        bench.it().store = Store::of(capacity);
        bench.finish();
        assert!((bench.it().driven_m - length_m).abs() < 2.0, "{}", bench.it().driven_m);
        assert!(distance_m(bench.it().at, Coord { x: 138.0, y: 1.0 }) < 0.3);
        assert!(bench.it().store.uploads >= 4 && bench.ever_raised.is_empty());
    }
}

#[test]
fn a_pause_shuts_the_implement_and_a_go_restores_it_and_the_speed_without_another_upload() {
    for (kind, halt) in
        KINDS.into_iter().zip([Base::Pause("traffic"), Base::Stop("operator")].repeat(2))
    {
        let mut bench = Bench::of(kind);
        bench.drive_to(7.0);
        bench.base = halt;
        assert!(bench.until(|bench| bench.it().mode == Mode::Hold) <= 0.1);
        assert!(bench.stays() && bench.it().outputs == [false; 2]);
        let state = if halt == Base::Stop("operator") {
            VehicleState::Stopped
        } else {
            VehicleState::Paused
        };
        assert_eq!(bench.report().state, state);
        bench.base = Base::Go;
        bench.drive_to(12.0);
        assert_eq!((bench.it().outputs, bench.it().speed_mps), ([true; 2], SPEED_MPS));
        assert!((bench.report().along_m.unwrap() - 12.0).abs() < 0.3);
        bench.finish();
        assert!(bench.it().store.uploads == 1 && bench.ever_raised.is_empty());
    }
}

#[test]
fn an_autopilot_that_restarts_its_mission_gets_the_rest_of_it_after_each_pause() {
    let mut bench = Bench::of(Kind::Rover);
    bench.it().parameters.insert("MIS_RESTART", 1.0);
    bench.drive_to(17.0);
    bench.base = Base::Pause("traffic");
    bench.run(5.0);
    bench.base = Base::Go;
    bench.finish();
    assert!(bench.it().driven_m < 30.5 && bench.it().store.uploads == 2);
}

#[test]
fn a_rover_that_is_paused_in_reverse_goes_on_in_reverse() {
    let mut bench = Bench::new([(Kind::Rover, "", route(three_point_turn()))]);
    bench.drive_to(12.0);
    assert!(bench.report().speed_mps < -0.9);
    bench.base = Base::Pause("traffic");
    bench.run(5.0);
    bench.base = Base::Go;
    bench.until(|bench| bench.it().speed_mps > 0.0);
    assert!(bench.it().is_reversing);
    bench.finish();
    assert!(!bench.it().is_reversing && (bench.it().driven_m - 25.7).abs() < 0.5);

    let mut bench = Bench::new([(Kind::Px4Rover, "", route(three_point_turn()))]);
    assert!(bench.stays() && bench.alarm("route-rejected").unwrap().contains("reverses"));
}

#[test]
fn a_limit_on_speed_outlasts_the_missions_own_speeds_and_ends_with_the_command() {
    let mut points = swaths();
    points[1].speed_mps = 1.2;
    let mut bench = Bench::new([(Kind::Rover, "", route(points))]);
    bench.base = Base::Slow(0.5);
    let mut too_fast_s = 0.0;
    bench.until(|bench| {
        too_fast_s += 0.05 * f64::from(bench.it().speed_mps > 0.55);
        bench.it().driven_m > 16.0
    });
    assert!(too_fast_s < 2.0 && bench.it().speed_mps == 0.5, "{too_fast_s} s");
    bench.base = Base::Go;
    bench.drive_to(18.0);
    assert_eq!(bench.it().speed_mps, SPEED_MPS);
}

#[test]
fn it_is_halted_at_the_end_of_its_authority_though_no_pause_comes() {
    let mut bench = Bench::of(Kind::Rover);
    bench.base = Base::Until(10.0);
    bench.run(40.0);
    assert!((9.0..10.2).contains(&bench.it().driven_m), "{}", bench.it().driven_m);
}

#[test]
fn a_late_command_that_undoes_an_item_is_put_right_however_long_the_news_takes() {
    let mut bench = Bench::of(Kind::Rover);
    bench.drive_to(13.0);
    bench.base = Base::Pause("traffic");
    bench.run(4.0);
    (bench.base, bench.delay_steps) = (Base::Go, 40);
    bench.until(|bench| bench.it().at.x > 15.5 && bench.it().outputs == [true; 2]);
    bench.delay_steps = 0;
    bench.until(|bench| bench.it().at.x > 19.0);
    assert_eq!(bench.it().outputs, [false; 2]);
}

#[test]
fn on_a_slow_and_lossy_link_no_relay_is_taken_to_be_shut_by_anothers_answer() {
    for seed in 0..60 {
        let mut bench = Bench::of(Kind::Rover);
        bench.drive_to(7.0);
        (bench.loss, bench.random) = ((0.7, 0.0), Random::seed_from_u64(seed));
        (bench.base, bench.delay_steps) = (Base::Pause("traffic"), 12);
        bench.run(20.0);
        assert_eq!(bench.it().outputs, [false; 2], "seed {seed}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn with_three_in_ten_messages_lost_every_halt_is_obeyed_and_the_route_is_driven_once(
        seed: u64,
        kind in prop::sample::select(&KINDS[..]),
        delay_steps in 0_usize..8,
        spells in prop::collection::vec((0.1..9.0, 0.1..5.0, any::<bool>()), 0..8),
    ) {
        let mut bench = Bench::of(kind);
        (bench.loss, bench.random) = ((0.3, 0.3), Random::seed_from_u64(seed));
        bench.delay_steps = delay_steps;
        bench.drive_to(0.1);
        for (go_s, halt_s, is_stop) in spells {
            bench.run(go_s);
            bench.base = if is_stop { Base::Stop("operator") } else { Base::Pause("traffic") };
            let before_m = bench.it().driven_m;
            bench.run(halt_s);
            let most_m = SPEED_MPS * (1.0 + 0.05 * delay_steps as f64) + 0.8;
            prop_assert!(bench.it().driven_m - before_m < most_m, "a second, delay and braking");
            prop_assert!(halt_s < 3.0 || bench.it().outputs == [false; 2]);
            bench.base = Base::Go;
        }
        let mut astray_s = 0.0;
        bench.until(|bench| {
            astray_s += 0.05 * f64::from(sprays_astray(bench.it()));
            bench.is_finished()
        });
        prop_assert!(astray_s < 2.0, "it sprayed astray for {astray_s} s");
        prop_assert!((bench.it().driven_m - 30.0).abs() < 1.5, "{} m", bench.it().driven_m);
        prop_assert!(bench.ever_raised.is_empty(), "{:?}", bench.alarms);
    }
}

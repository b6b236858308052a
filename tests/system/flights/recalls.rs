//! Hovering, returning and landing.

use super::*;
use crate::farm::fault;

const PAD: (f64, f64) = (0.0, 0.0);

#[test]
fn a_returned_drone_waits_for_resume_and_then_flies_the_rest() {
    let mut farm = Farm::new(vec![out_and_back(), neighbour()]);
    farm.run(65.0);
    farm.ask(RequestAction::Return, Some("d1"));
    farm.lands("d1", 60.0);
    assert!(farm.range_m("d1", PAD) < 0.5 && farm.stands_for("d1", 30.0));
    assert_eq!(farm.unit("d1").holds[0].reason, Command::RETURN);
    farm.ask(RequestAction::Resume, None);
    farm.flies_to_the_end();
    assert_eq!(farm.codes(), [""; 0], "{:?}", farm.alarms);
    let places =
        Vec::from_iter(farm.photos().iter().map(|it| Frame::new(ORIGIN).to_local(it.position())));
    let route = out_and_back().1.unwrap();
    for along_m in (0..480).map(f64::from) {
        assert!(
            places.iter().any(|&it| distance_m(it, route.pose_at(along_m).at) < 6.0),
            "{along_m}"
        );
    }
}

#[test]
fn a_landed_drone_climbs_again_where_it_is_after_resume() {
    let mut farm = Farm::new(vec![out_and_back()]);
    farm.run(30.0);
    let at = farm.at("d1");
    farm.ask(RequestAction::Land, None);
    farm.lands("d1", 20.0);
    assert!(farm.range_m("d1", at) < 10.0 && farm.stands_for("d1", 10.0));
    farm.ask(RequestAction::Resume, None);
    farm.flies_to_the_end();
    assert!(
        farm.photos()
            .iter()
            .all(|it| Some(&it.route) == farm.planned.plan.vehicles[0].route.as_ref())
    );
    assert_eq!(farm.codes(), [""; 0]);
}

#[test]
fn stop_halts_a_return_and_resume_takes_it_on_home() {
    let mut farm = Farm::new(vec![out_and_back()]);
    farm.run(50.0);
    farm.ask(RequestAction::Return, None);
    farm.run(15.0);
    farm.ask(RequestAction::Stop, None);
    farm.run(5.0);
    let at = farm.at("d1");
    farm.run(10.0);
    assert!(farm.range_m("d1", at) < 0.2 && farm.range_m("d1", PAD) > 50.0);
    farm.ask(RequestAction::Resume, None);
    farm.lands("d1", 60.0);
    assert!(farm.range_m("d1", PAD) < 0.5);
}

#[test]
fn a_hover_ends_at_home_with_the_reserve_left() {
    let d1 = built(|it| it.endurance_s = 300.0, out_and_back());
    let mut farm = in_wind(7.0, plan(vec![d1, neighbour()], vec![]).unwrap());
    farm.run(50.0);
    farm.ask(RequestAction::Pause, Some("d1"));
    farm.lands("d1", 300.0);
    assert!(farm.range_m("d1", PAD) < 0.7);
    assert!(
        (20.0..30.0).contains(&farm.report("d1").battery_pct.unwrap()),
        "{:?}",
        farm.report("d1")
    );
    assert_eq!(farm.codes(), [air::LOW_BATTERY]);
}

#[test]
fn a_route_too_long_for_one_battery_is_flown_on_two() {
    let corners =
        [(0.0, 0.0), (100.0, 0.0), (100.0, 20.0), (0.0, 20.0), (0.0, 40.0), (100.0, 40.0)];
    let corners = [&corners[..], &[(100.0, 60.0), (0.0, 60.0), (0.0, 0.0)]].concat();
    let d1 = drone("d1", &Vec::from_iter(corners.iter().map(|&(x, y)| (x, y, 10.0))));
    let mut farm = Farm::new(vec![built(|it| it.endurance_s = 150.0, d1)]);
    farm.flies_to_the_end();
    assert_eq!(farm.faults().into_iter().collect::<Vec<_>>(), [(air::LOW_BATTERY, 1)]);
}

#[test]
fn a_battery_that_cannot_reach_home_lands_the_drone_where_it_is() {
    let sag = air::Mishap::BatterySag { by_pct: 60.0, factor: 15.0 };
    let mut farm = Farm::with_faults(vec![out_and_back()], mishap(48.0, None, sag));
    farm.run(48.0);
    farm.lands("d1", 60.0);
    assert!(farm.range_m("d1", PAD) > 50.0 && farm.report("d1").battery_pct.unwrap() > 0.0);
    assert!(farm.codes().contains(&air::BATTERY_CRITICAL), "{:?}", farm.codes());
    assert!(farm.stands_for("d1", 30.0));
}

#[test]
fn a_short_gust_is_flown_through_and_a_long_one_is_waited_out_at_home() {
    let gust = || air::Mishap::WindGust { speed_mps: 14.0, from_deg: 270.0 };
    let mut farm = Farm::with_faults(vec![out_and_back()], mishap(25.0, Some(3.0), gust()));
    farm.flies_to_the_end();
    assert_eq!(farm.codes(), [""; 0]);

    let mut farm = Farm::with_faults(vec![out_and_back()], mishap(25.0, Some(70.0), gust()));
    farm.run(30.0);
    farm.lands("d1", 50.0);
    assert!(farm.range_m("d1", PAD) < 1.0 && farm.stands_for("d1", 100.0 - farm.now_s()));
    farm.flies_to_the_end();
    assert_eq!(farm.codes(), [air::HIGH_WIND]);
}

#[test]
fn without_a_link_a_lone_drone_hovers_and_returns_round_a_no_fly_zone() {
    let field = [(-10.0, -10.0), (210.0, -10.0), (210.0, 50.0), (-10.0, 50.0)];
    let zone = [(60.0, 8.0), (120.0, 8.0), (120.0, 32.0), (60.0, 32.0)];
    let cut = mishap(68.0, None, air::Mishap::LinkLoss);
    let mut farm = fenced(&[&field, &zone], vec![out_and_back()], cut);
    farm.run(75.0);
    let at = farm.at("d1");
    farm.run(20.0);
    assert!(at.0 > 125.0 && at.1 > 39.0 && farm.range_m("d1", at) < 0.2, "{at:?}");
    farm.lands("d1", 70.0);
    assert!(farm.range_m("d1", PAD) < 0.5);
    let is_in_zone = |at: Coord| (60.0..120.0).contains(&at.x) && (8.0..32.0).contains(&at.y);
    assert!(!farm.flight("d1").iter().any(|it| is_in_zone(it.0)));
}

#[test]
fn one_of_several_lands_where_it_is_and_carries_on_when_its_link_is_back() {
    let cut = mishap(25.0, Some(60.0), air::Mishap::LinkLoss);
    let mut farm = Farm::with_faults(vec![out_and_back(), neighbour()], cut);
    farm.run(35.0);
    let at = farm.at("d1");
    farm.lands("d1", 40.0);
    assert!(farm.range_m("d1", at) < 0.3);
    farm.flies_to_the_end();
}

#[test]
fn a_drone_that_strays_over_the_fence_is_brought_home_and_kept_there() {
    let field = [(-10.0, -1.0), (210.0, -1.0), (210.0, 50.0), (-10.0, 50.0)];
    let drift = vec![fault("d1", 20.0, Some(6.0), Mishap::Drift { right_m: 2.5 })];
    let mut farm = fenced(&[&field], vec![out_and_back()], drift);
    farm.run(22.0);
    farm.lands("d1", 50.0);
    assert!(farm.codes().contains(&air::OUTSIDE_FENCE));
    assert!(farm.range_m("d1", PAD) < 0.5 && farm.stands_for("d1", 30.0));
}

#[test]
fn an_aborted_mission_leaves_no_drone_in_the_air() {
    let mut farm = Farm::new(vec![out_and_back(), neighbour()]);
    farm.run(25.0);
    farm.ask(RequestAction::Abort, None);
    farm.lands("d1", 40.0);
    assert!(farm.range_m("d1", PAD) < 0.5);
}

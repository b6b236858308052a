//! Routes that vehicles bring, and whether right of way accepts them.

use headland_geometry::{Frame, LatLon, Route};
use headland_mission::{Error, Planned};
use headland_protocol::{Limits, Mishap, Obeys, Policy, ScriptedFault, Vehicle};
use headland_traffic::Cause;

use crate::farm::{FIELD, Farm, HOME, assert_near, id, random, rectangle, sprayer_on};

fn in_code(policy: Policy, fleet: Vec<(Vehicle, Option<Route>)>) -> Result<Planned, Error> {
    Planned::of_routes("Test", HOME, Limits::default(), policy, fleet, vec![], &mut random())
}

fn tractor(name: &str, points: &[(f64, f64)]) -> (Vehicle, Option<Route>) {
    (Vehicle::tractor(id(name)), Some(Route::through(points.to_vec(), 1.0).unwrap()))
}

/// Two that swap ends on lanes with so much room between their bodies.
fn passing(gap_m: f64) -> Vec<(Vehicle, Option<Route>)> {
    let y = 1.7 + gap_m;
    vec![tractor("t1", &[(0.0, 0.0), (80.0, 0.0)]), tractor("t2", &[(80.0, y), (0.0, y)])]
}

#[test]
fn with_no_field_a_route_is_driven_as_drawn_with_every_section_open() {
    let farm = Farm::new();
    let corners = [(0.0, 0.0), (50.0, 0.0), (50.0, 30.0)];
    farm.line("bend.geojson", &corners);
    let planned = farm.plan(&(sprayer_on("t1", "bend") + "work_speed_kmh = 7.2")).unwrap();
    let route = farm.route(&planned, "t1");
    assert_eq!(route.points().len(), 3);
    for (point, corner) in route.points().iter().zip(corners) {
        assert_near(headland_geometry::distance_m(point.at, corner.into()), 0.0, 1e-6);
        assert_eq!(point.speed_mps, 2.0);
    }
    assert!(route.points()[..2].iter().all(|leg| leg.sections == [1; 12]));
    let figures = &planned.figures.vehicles[0];
    assert_eq!((figures.area_m2.round(), figures.distance_m.round()), (480.0, 80.0));
    assert_eq!((figures.turns, figures.expected_s.round()), (1, 40.0));
    assert!(planned.warnings[0].contains("bends more sharply than it can turn"));
}

#[test]
fn sections_open_while_the_boom_is_over_the_field() {
    let farm = Farm::new();
    let planned = farm.plan(&format!("{FIELD}{}", sprayer_on("t1", "east"))).unwrap();
    let route = farm.route(&planned, "t1");
    let working: Vec<_> = route.points().iter().map(|leg| leg.is_working()).collect();
    assert_eq!(working, [false, true, false, false]);
    // The boom's centre line trails the vehicle's centre by 1.95 m.
    assert_near(route.points()[1].at.x, 1.95, 0.06);
    assert_near(route.points()[2].at.x, 61.95, 0.06);
    let field = planned.figures.field.unwrap();
    assert_near(field.treated_m2, 360.0, 1.0);
    assert_near(field.unreached_m2, 2040.0, 1.0);
    assert!(planned.warnings[0].contains("its route leaves the field"));
    assert!(planned.warnings[1].ends_with("of the 2400 m2 to treat are not reached"));
}

#[test]
fn only_the_sections_over_a_patch_open_and_a_missed_patch_is_no_saving() {
    let farm = Farm::new();
    farm.polygons(
        "weeds.geojson",
        &[("", rectangle(10.0, 21.0, 20.0, 2.0)), ("far", rectangle(0.0, 0.0, 10.0, 6.0))],
    );
    let text = format!("{FIELD}treat = 'weeds.geojson'\n{}", sprayer_on("t1", "east"));
    let planned = farm.plan(&text).unwrap();
    let left_four = [1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    assert_eq!(farm.route(&planned, "t1").leg_at(40.0).sections, left_four);
    let field = planned.figures.field.unwrap();
    assert_near(field.treated_m2, 40.0, 0.3);
    assert_near(field.saving_pct.unwrap(), 100.0 * (1.0 - (40.0 + 60.0) / 2400.0), 0.05);
}

#[test]
fn the_origin_is_in_the_middle_even_across_the_antimeridian() {
    for corner in [HOME, LatLon { lat: -16.8, lon: 179.9998 }, LatLon { lat: 0.0, lon: 0.0 }] {
        let farm = Farm::at(corner);
        let planned = farm.plan(&(sprayer_on("t1", "east") + &sprayer_on("t2", "north"))).unwrap();
        let middle = farm.frame.to_lat_lon((30.0, 20.0).into());
        assert_near(Frame::new(planned.plan.origin).range_m(middle), 0.0, 0.01);
        assert_near(planned.routes[&id("t1")].length_m(), 100.0, 0.01);
    }
}

#[test]
fn at_a_crossing_one_is_expected_to_wait() {
    let text = sprayer_on("t1", "east") + &sprayer_on("t2", "north");
    let planned = Farm::new().plan(&text).unwrap();
    assert_near(planned.plan.margin_m, 0.9, 1e-9);
    let waits = planned.figures.vehicles.iter().filter(|it| it.waiting_s > 1.0);
    assert_eq!(waits.count(), 1);
    assert!(planned.figures.expected_s() > 121.0 && planned.warnings.is_empty());
    let predictive = planned.clone().with_policy(Policy::Predictive).unwrap();
    assert_near(predictive.figures.expected_s(), 120.0, 0.01);
    assert_eq!(predictive.routes, planned.routes);
}

#[test]
fn a_mission_with_no_way_past_is_refused_naming_the_vehicles_and_the_place() {
    let farm = Farm::new();
    farm.line("west.geojson", &[(80.0, 20.0), (-20.0, 20.0)]);
    let watched = sprayer_on("w", "north") + "obeys = 'nothing'\n";
    let text = watched + &sprayer_on("t1", "east") + &sprayer_on("t2", "west");
    assert_eq!(farm.plan(&text).unwrap_err().refusal(), Some(Cause::StartInEachOthersWay));
    let complaint = farm.complaint(&text);
    assert!(complaint.starts_with("mission.toml: the mission has no safe order: t1 and t2 "));
    assert!(complaint.contains("near lat 52.100180, lon 5."), "{complaint}");
    assert!(farm.plan(&format!("{text}[traffic]\npolicy = 'predictive'")).is_ok());
}

#[test]
fn the_margin_narrows_with_a_warning_but_never_to_very_close() {
    let roomy = in_code(Policy::RightOfWay, passing(2.0)).unwrap();
    assert!(roomy.plan.margin_m > 0.89 && roomy.warnings.is_empty());
    let tight = in_code(Policy::RightOfWay, passing(1.2)).unwrap();
    assert_near(tight.plan.margin_m, 0.55, 1e-9);
    assert!(tight.warnings[0].contains("1.10 m apart instead of 1.80 m"));
    assert!(in_code(Policy::RightOfWay, passing(1.1)).unwrap_err().refusal().is_some());
}

#[test]
fn changing_the_policy_checks_the_order_again() {
    let predictive = in_code(Policy::Predictive, passing(0.0)).unwrap();
    assert!(predictive.with_policy(Policy::RightOfWay).unwrap_err().refusal().is_some());
}

#[test]
fn a_vehicle_that_obeys_nothing_takes_no_part_in_the_order() {
    let mut fleet = passing(0.0);
    fleet[0].0.obeys = Obeys::Nothing;
    assert_eq!(in_code(Policy::RightOfWay, fleet).unwrap().routes.len(), 2);
}

#[test]
fn a_mission_built_in_code_is_checked_like_a_file() {
    let line = [(0.0, 0.0), (9.0, 0.0)];
    let complaint = |fleet| in_code(Policy::Predictive, fleet).unwrap_err().to_string();
    assert!(complaint(vec![tractor("t1", &line), tractor("T1", &line)]).contains("has this id"));
    assert!(complaint(vec![tractor("t1", &[(0.0, 0.0), (2e5, 0.0)])]).contains("100 km"));
    let flat = Vehicle { width_m: 0.0, ..Vehicle::tractor(id("t1")) };
    assert!(complaint(vec![(flat, None)]).starts_with("vehicle \"t1\": width_m is 0"));

    let fault = ScriptedFault { vehicle: id("t9"), at_s: 0.0, for_s: None, mishap: Mishap::Stall };
    let (limits, policy) = (Limits::default(), Policy::RightOfWay);
    let planned =
        Planned::of_routes("", HOME, limits, policy, passing(9.0), vec![fault], &mut random());
    assert!(planned.unwrap_err().to_string().starts_with("vehicle \"t9\": a fault names it"));
}

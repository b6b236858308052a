//! Missions whose routes the planner makes.

use geo::{Coord, Intersects, Polygon, Rect};
use headland_geometry::Route;
use headland_mission::Planned;
use headland_protocol::{Obeys, Vehicle};

use crate::farm::{FIELD, Farm, assert_near, id, rectangle, sprayer, sprayer_on};

/// Every rectangle of the footprint, each quarter of a metre.
fn footprints(vehicle: &Vehicle, route: &Route) -> Vec<[Coord; 4]> {
    let poses = (0..(4.0 * route.length_m()) as u32).map(|it| route.pose_at(f64::from(it) / 4.0));
    let outlines = poses.map(|pose| vehicle.footprint().at(pose));
    outlines.flat_map(|it| it.rectangles().map(|it| it.corners()).collect::<Vec<_>>()).collect()
}

/// The share of the working distance that is driven along a compass heading, either way.
fn share_along(route: &Route, heading_deg: f64) -> f64 {
    let samples = (0..route.length_m() as u32).map(f64::from);
    let working: Vec<_> = samples.filter(|&it| route.leg_at(it).is_working()).collect();
    let off_rad = |along_m| route.pose_at(along_m).yaw_rad - (90.0 - heading_deg).to_radians();
    working.iter().filter(|&&it| off_rad(it).sin().abs() < 0.01).count() as f64
        / working.len() as f64
}

#[test]
fn two_tractors_share_a_field_and_the_figures_add_up() {
    let farm = Farm::new();
    let text = format!("{FIELD}margin_m = 8\n{}{}", sprayer("t1"), sprayer("t2"));
    let planned = farm.plan(&text).unwrap();
    let (field, shares) = (planned.figures.field.unwrap(), &planned.figures.vehicles);
    assert_near(field.area_m2, 2400.0, 0.1);
    assert!(field.treated_m2 > 2300.0 && field.saving_pct.is_none());
    assert_near(field.treated_m2 + field.unreached_m2, field.target_m2, 1e-6);
    assert_near(shares[0].area_m2 + shares[1].area_m2, field.treated_m2, 0.1);
    assert!(shares.iter().all(|share| share.area_m2 > 600.0 && share.turns > 0));
    assert_eq!((planned.plan.field.len(), planned.routes.len()), (1, 2));
    assert!(planned.figures.to_string().contains("field       0.240 ha"));

    assert_eq!(planned, farm.plan(&text).unwrap());
    let json = serde_json::to_string(&planned).unwrap();
    assert_eq!(planned, serde_json::from_str::<Planned>(&json).unwrap());
    let written = planned.write(&farm.path("out")).unwrap();
    assert!(written.contains(&farm.path("out/routes.geojson")));
    let read = headland_formats::read_route(&farm.path("out/routes.geojson"), "t2").unwrap();
    let read = Route::through(read.points.iter().map(|&it| farm.frame.to_local(it)), 1.0).unwrap();
    assert_near(read.length_m(), shares[1].distance_m, 0.1);
}

#[test]
fn the_swaths_run_along_the_heading_that_is_given() {
    let farm = Farm::new();
    for heading_deg in [0.0, 60.0] {
        let field = format!("{FIELD}margin_m = 15\nswath_heading_deg = {heading_deg}\n");
        let planned = farm.plan(&(field + &sprayer("t1"))).unwrap();
        assert!(share_along(&farm.route(&planned, "t1"), heading_deg) > 0.5);
    }
}

#[test]
fn the_swaths_follow_the_selected_fields_guidance_line() {
    let farm = Farm::new();
    let string = |kind: u8, name: &str, points: &[(f64, f64)]| {
        let positions = points.iter().map(|&point| farm.frame.to_lat_lon(point.into()));
        let points = positions.map(|at| format!("<PNT A='2' C='{}' D='{}'/>", at.lat, at.lon));
        format!("<LSG A='{kind}' B='{name}'>{}</LSG>", points.collect::<String>())
    };
    let field = |x: f64, lines: &str| {
        let boundary = string(1, "", &rectangle(x, 0.0, 60.0, 40.0));
        format!("<PFD A='PFD{x}' C='At {x}' D='0'><PLN A='1'>{boundary}</PLN>{lines}</PFD>")
    };
    let other = field(200.0, &string(5, "Other", &[(210.0, 5.0), (220.0, 35.0)]));
    let rows = string(5, "Rows", &[(-1.0, 0.0), (-1.0, 40.0)]);
    let own = field(0.0, &(rows + &string(5, "Slant", &[(5.0, 5.0), (35.0, 35.0)])));
    let root = "ISO11783_TaskData";
    farm.write("TASKDATA.XML", format!("<{root} VersionMajor='3'>{other}{own}</{root}>"));
    let text = |key: &str| {
        format!("[field]\nboundary = 'TASKDATA.XML'\nselect = 2\nmargin_m = 15\n{key}\n")
            + &sprayer("t1")
    };
    for (key, heading_deg) in [("", 0.0), ("guidance = 'Slant'", 45.0), ("guidance = false", 90.0)]
    {
        let planned = farm.plan(&text(key)).unwrap();
        assert!(share_along(&farm.route(&planned, "t1"), heading_deg) > 0.5, "{key}");
    }
    assert!(farm.load(&text("")).unwrap().warnings()[0].contains("guidance line \"Rows\""));
    assert!(farm.complaint(&text("guidance = 'Row'")).ends_with("did you mean \"Rows\"?"));
}

#[test]
fn obstacles_from_their_own_file_are_driven_around() {
    let farm = Farm::new();
    let pylons =
        [("here", rectangle(28.0, 18.0, 4.0, 4.0)), ("far", rectangle(9e3, 0.0, 4.0, 4.0))];
    farm.polygons("pylons.geojson", &pylons);
    let text = format!("{FIELD}margin_m = 8\nobstacles = 'pylons.geojson'\n{}", sprayer("t1"));
    let planned = farm.plan(&text).unwrap();
    assert_eq!(planned.plan.field.len(), 2);
    assert_near(planned.figures.field.unwrap().area_m2, 2384.0, 0.1);
    let pylon = Rect::new((28.0, 18.0), (32.0, 22.0));
    for corners in footprints(&planned.plan.vehicles[0], &farm.route(&planned, "t1")) {
        assert!(!Polygon::new(corners.to_vec().into(), vec![]).intersects(&pylon));
    }
}

#[test]
fn a_vehicle_keeps_its_position_error_away_from_the_boundary() {
    let farm = Farm::new();
    let planned = farm.plan(&format!("{FIELD}{}position_error_m = 1.5", sprayer("t1"))).unwrap();
    let inner = Rect::new((1.5, 1.5), (58.5, 38.5));
    let corners = footprints(&planned.plan.vehicles[0], &farm.route(&planned, "t1"));
    assert!(corners.as_flattened().iter().all(|corner| inner.intersects(corner)));
    assert!(planned.figures.field.unwrap().unreached_m2 > 2400.0 - 57.0 * 37.0);
}

#[test]
fn the_planner_leaves_out_what_an_own_route_treats() {
    let farm = Farm::new();
    farm.line("edge.geojson", &[(-25.0, 3.0), (90.0, 3.0)]);
    let text = format!("{FIELD}margin_m = 8\n{}{}", sprayer_on("own", "edge"), sprayer("t2"));
    let figures = farm.plan(&text).unwrap().figures;
    let field = figures.field.unwrap();
    assert_near(figures.vehicles[0].area_m2, 360.0, 1.0);
    assert!(field.treated_m2 > 2300.0 && field.sprayed_m2 < 2600.0, "{field:?}");
}

#[test]
fn a_vehicle_with_no_work_left_is_named_and_stands_outside_the_field() {
    let farm = Farm::new();
    farm.polygons("weeds.geojson", &[("", rectangle(10.0, 19.0, 20.0, 2.0))]);
    let field = format!("{FIELD}treat = 'weeds.geojson'\nmargin_m = 25\n");
    let planned = farm.plan(&(field + &sprayer_on("own", "east") + &sprayer("spare"))).unwrap();
    assert!(!planned.routes.contains_key(&id("spare")));
    assert!(planned.warnings[0].contains("vehicle \"spare\": there is no work for it"));
    assert!(farm.frame.to_local(planned.plan.vehicles[1].start.unwrap().position()).y < -30.0);
    assert_eq!(planned.check_simulable(true), Ok(()));
}

#[test]
fn a_planned_route_begins_at_the_start_which_must_be_in_the_field() {
    let farm = Farm::new();
    let text = |x| format!("{FIELD}{}{}", sprayer("t1"), farm.start(x, 20.0));
    let first = farm.route(&farm.plan(&text(30.0)).unwrap(), "t1").points()[0].at;
    assert_near(headland_geometry::distance_m(first, (30.0, 20.0).into()), 0.0, 0.01);
    let complaint = farm.complaint(&text(-30.0));
    assert!(complaint.starts_with("mission.toml:3: vehicle \"t1\": "), "{complaint}");
}

#[test]
fn a_person_gets_no_work_and_is_simulable_only_with_a_start() {
    let farm = Farm::new();
    let text = format!("{FIELD}[[vehicles]]\nid = 'ann'\nkind = 'person'\nlink = 'mqtt'\n");
    let planned = farm.plan(&text).unwrap();
    assert!(planned.routes.is_empty() && planned.plan.vehicles[0].obeys == Obeys::Nothing);
    assert_eq!(planned.check_simulable(false), Ok(()));
    assert!(planned.check_simulable(true).unwrap_err().to_string().contains("\"ann\""));
    assert_eq!(farm.plan(&(text + &farm.start(0.0, 0.0))).unwrap().check_simulable(true), Ok(()));
}

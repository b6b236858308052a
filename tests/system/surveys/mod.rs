//! Surveys from the talks to the last landing, judged by the simulator's truth.

mod holds;
mod losses;
mod pads;
mod processes;
mod remarks;

use geo::{BoundingRect, Contains, Coord};
use headland_geometry::{Frame, distance_m};
use headland_mission::{Mission, demos};
use headland_protocol::survey::{Layer, Survey};
use headland_protocol::{Message, Proposal, RoutePlan, code};
use headland_service::Random;
use headland_simulator::Truth;
use rand::SeedableRng;

use crate::farm::Farm;

/// The demo, after an edit to its mission file.
fn vineyard(edit: impl FnOnce(String) -> String) -> Farm {
    let folder = tempfile::tempdir().unwrap();
    let demo = demos().iter().find(|demo| demo.name == "vineyard").unwrap();
    let path = demo.export(folder.path()).unwrap();
    std::fs::write(&path, edit(std::fs::read_to_string(&path).unwrap())).unwrap();
    Farm::of(Mission::load(&path).unwrap().plan(&mut Random::seed_from_u64(1)).unwrap(), |_| {})
}

/// About 170 m by 110 m.
const FIELD: &str =
    "POLYGON ((-3.501 40.2995, -3.499 40.2995, -3.499 40.3005, -3.501 40.3005, -3.501 40.2995))";

const SURVEY: &str = "[survey]\nswath_m = 20\n";

fn drone(id: &str, lines: &str) -> String {
    format!("[[vehicles]]\nid = '{id}'\nkind = 'drone'\nlink = 'sim'\n{lines}\n")
}

/// A folder with `mission.toml`, which goes on from `[field]`, and two routes that end together.
fn written(text: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("field.wkt", FIELD);
    for (name, lon) in [("west.geojson", -3.5008), ("east.geojson", -3.4992)] {
        let points = format!("[[{lon}, 40.3], [-3.5, 40.3]]");
        write(name, &format!(r#"{{"type": "LineString", "coordinates": {points}}}"#));
    }
    write("mission.toml", &format!("[field]\nboundary = 'field.wkt'\n{text}"));
    folder
}

fn planned(text: &str) -> Result<headland_mission::Planned, String> {
    let folder = written(text);
    let mission = Mission::load(&folder.path().join("mission.toml"));
    mission.and_then(|it| it.plan(&mut Random::seed_from_u64(1))).map_err(|it| it.to_string())
}

/// As the plan last had it.
fn survey(farm: &Farm) -> &Survey {
    let mut surveys = farm.heard.iter().rev().filter_map(|(_, message)| match message {
        Message::Plan(plan) => plan.survey.as_ref(),
        _ => None,
    });
    surveys.next().unwrap()
}

fn tracks(farm: &Farm) -> Vec<(&Layer, Vec<Truth>)> {
    survey(farm).layers.iter().map(|layer| (layer, farm.track(layer.drone.as_str()))).collect()
}

/// The share of points, 4 m apart, that a camera which was on came within half a swath of.
fn covered_pct(farm: &Farm) -> f64 {
    let frame = Frame::new(farm.planned.plan.origin);
    let ground = survey(farm).ground.to_local(&frame);
    let corner = ground.bounding_rect().unwrap().min();
    let at = |it: u16| corner + Coord { x: f64::from(it % 100), y: f64::from(it / 100) } * 4.0;
    let mut unseen: Vec<Coord> = (0..10_000).map(at).filter(|at| ground.contains(at)).collect();
    let points = unseen.len();
    for (layer, track) in tracks(farm) {
        for truth in track.iter().filter(|truth| truth.sections == [1]) {
            let (below, reach_m) = (frame.to_local(truth.position), layer.swath_m / 2.0);
            unseen
                .retain(|at| (at.x - below.x).abs() > reach_m || distance_m(*at, below) > reach_m);
        }
    }
    100.0 - 100.0 * unseen.len() as f64 / points as f64
}

/// Runs to the end, which must be complete, with the field covered and the drones kept apart.
#[track_caller]
fn is_covered(farm: &mut Farm) {
    assert_eq!(farm.end(), headland::Ending::Completed, "{:?}", farm.faults());
    assert!(covered_pct(farm) >= 98.0, "{} %", covered_pct(farm));
    let (frame, tracks) = (Frame::new(farm.planned.plan.origin), tracks(farm));
    for (index, (_, track)) in tracks.iter().enumerate() {
        let pairs = tracks[..index].iter().flat_map(|(_, other)| track.iter().zip(other));
        for (one, other) in pairs.filter(|(one, other)| one.alt_m.min(other.alt_m) > 0.3) {
            let apart_m = distance_m(frame.to_local(one.position), frame.to_local(other.position));
            assert!(apart_m.hypot(one.alt_m - other.alt_m) >= 5.0, "{one:?} {other:?}");
        }
    }
}

#[test]
fn three_unlike_drones_photograph_the_vineyard_and_land_together() {
    let mut farm = vineyard(|text| text);
    is_covered(&mut farm);
    assert_eq!(farm.faults(), [].into());
    let landing =
        |(_, track): (_, Vec<Truth>)| track.iter().rposition(|it| it.alt_m > 0.3).unwrap();
    let landings: Vec<usize> = tracks(&farm).into_iter().map(landing).collect();
    assert!(
        10 * landings.iter().max().unwrap() <= 11 * landings.iter().min().unwrap(),
        "{landings:?}"
    );
    let told_pct = survey(&farm).ending.as_ref().unwrap().covered_pct;
    assert!((told_pct - covered_pct(&farm)).abs() < 1.5, "{told_pct} {}", covered_pct(&farm));
}

#[test]
fn a_route_that_leaves_the_field_or_the_drones_layer_is_refused() {
    let mut farm = vineyard(|text| text);
    farm.rehearsal.world.crash(&headland_protocol::ServiceId::only("negotiator"));
    farm.run(2.0);
    let plan = farm.planned.plan.clone();
    let (layer, frame) = (survey(&farm).layers[0].clone(), Frame::new(plan.origin));
    let pad = frame.to_local(farm.report(layer.drone.as_str()).position());
    for (east_m, alt_m, camera, complaint) in [
        (900.0, layer.alt_m, 0, "leaves the field"),
        (1.0, 99.0, 0, "leaves the drone's layer"),
        (1.0, layer.alt_m, 1, "no agreement in force"),
    ] {
        let point = |x| headland_geometry::Waypoint {
            alt_m: Some(alt_m),
            sections: vec![camera],
            ..headland_geometry::Waypoint::new(pad + Coord { x, y: 0.0 }, 3.0)
        };
        let route = headland_geometry::Route::new(vec![point(0.0), point(east_m)]).unwrap();
        let route = Some(RoutePlan::new(complaint.into(), &route, &frame));
        let proposal =
            Proposal { mission: plan.mission.clone(), replaces: None, route, has_more: true };
        farm.publish(Message::Proposal(layer.drone.clone(), proposal));
        farm.run(0.5);
        let (_, alarm) = farm.raised(code::ROUTE_REFUSED).pop().unwrap();
        assert!(alarm.text.contains(complaint), "{}", alarm.text);
    }
}

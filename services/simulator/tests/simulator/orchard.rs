//! The simulated orchard, and what a tractor senses of it.

use headland_geometry::{Coord, Frame, Route, distance_m};
use headland_protocol::orchard::{Map, Zone, ZoneKind};
use headland_protocol::sensing::{Beam, Grove, Kit, Said, Scan, Season, Shift, Visitor};
use headland_protocol::{Fix, Message, Plan, Script, Stage, Vehicle, VehicleKind};
use headland_simulator::Orchard;

use crate::yard::{self, ORIGIN, Yard};

fn at(x: f64, y: f64) -> headland_geometry::LatLon {
    Frame::new(ORIGIN).to_lat_lon(Coord { x, y })
}

/// Rows at y = -2 and 2, dense to x = 60 and sparse to 120, with a road through the headland.
fn plan() -> Plan {
    let zone = |kind, from_m, to_m, half_m: f64| Zone {
        kind,
        rings: vec![vec![
            at(from_m, -half_m),
            at(to_m, -half_m),
            at(to_m, half_m),
            at(from_m, half_m),
        ]],
    };
    let zones = vec![
        zone(ZoneKind::Headland, -10.0, 130.0, 12.0),
        zone(ZoneKind::DenseTrees, -1.0, 60.0, 3.0),
        zone(ZoneKind::SparseTrees, 60.0, 121.0, 3.0),
        zone(ZoneKind::OpenField, -40.0, -9.0, 3.0),
    ];
    let rows = [-2.0, 2.0].map(|y| vec![at(0.0, y), at(120.0, y)]).into();
    let sensors = Some(Box::new(Kit { stereo: true, ..Kit::for_length(3.4) }));
    let vehicle = Vehicle { kind: VehicleKind::OrchardTractor, sensors, ..yard::tractor() };
    Plan { orchard: Some(Map { rows, zones, canopy_m: 1.6 }), ..yard::plan(vec![vehicle]) }
}

/// A tractor that stands in the alley at x = 20, facing east.
fn standing(grove: Grove, for_s: f64) -> Yard {
    let (mut yard, line) = (Yard::empty(1, false), [(20.0, 0.0), (50.0, 0.0)]);
    let stage = Stage { grove: Some(grove), ..Stage::default() };
    yard.send(Message::Plan(plan()));
    yard.send(yard::route(yard::t1(), "r1", &Route::through(line, 1.0).unwrap()));
    yard.send(Message::Script(Script { mission: "m1".into(), faults: Vec::new(), stage }));
    yard.send(yard::running());
    yard.run(for_s);
    yard
}

fn said(yard: &Yard) -> impl Iterator<Item = (f64, &Said)> {
    yard.said.iter().filter_map(|(time_s, message)| match message {
        Message::Sensing(_, said) => Some((*time_s, said)),
        _ => None,
    })
}

fn scans(yard: &Yard) -> impl Iterator<Item = (f64, &Scan)> {
    said(yard)
        .filter_map(|(time_s, it)| if let Said::Scan(it) = it { Some((time_s, it)) } else { None })
}

fn hits(scan: &Scan) -> impl Iterator<Item = Coord> {
    scan.beams().filter_map(|(angle_rad, beam)| match beam {
        Beam::Hit(range_m) => {
            Some(Coord { x: 21.7 + range_m * angle_rad.cos(), y: range_m * angle_rad.sin() })
        }
        _ => None,
    })
}

#[test]
fn crowns_touch_in_a_dense_zone_and_leave_room_in_a_sparse_one() {
    let orchard = Orchard::grow(&plan(), &Grove { gaps_pct: 0.0, ..Grove::default() });
    let touching = |from_m: f64| {
        let pairs =
            orchard.trees().windows(2).filter(|it| (from_m..from_m + 50.0).contains(&it[0].at.x));
        let gaps_m = pairs.map(|it| distance_m(it[0].at, it[1].at) - it[0].crown_m - it[1].crown_m);
        gaps_m.fold((0, 0), |(touch, all), gap_m| (touch + usize::from(gap_m < 0.3), all + 1))
    };
    let (dense, sparse) = (touching(2.0), touching(62.0));
    assert!(4 * dense.0 > 3 * dense.1 && sparse.0 == 0 && sparse.1 > 20, "{dense:?} {sparse:?}");
    assert!(!orchard.posts().is_empty());
    assert!(orchard.posts().iter().all(|it| it.at.x > 0.0 || it.at.y.abs() > 3.0));
}

#[test]
fn a_row_can_be_felled_or_shifted_and_no_other_tree_changes() {
    let trees = |grove| Orchard::grow(&plan(), &grove).trees().to_vec();
    let mut second = trees(Grove::default());
    second.retain(|it| it.at.y > 0.0);
    assert_eq!(trees(Grove { felled: vec![1], ..Grove::default() }), second);
    let shifted = vec![Shift { row: 2, left_m: 0.5 }];
    let moved = trees(Grove { felled: vec![1], shifted, ..Grove::default() });
    assert_eq!(moved.len(), second.len());
    assert!(moved.iter().zip(&second).all(|(it, was)| (it.at.y - was.at.y - 0.5).abs() < 1e-3));
    assert_ne!(trees(Grove { felled: vec![1], seed: 1, ..Grove::default() }), second);
}

#[test]
fn the_laser_sees_the_true_trees_and_more_of_them_in_summer() {
    let [summer, winter] = [Season::Summer, Season::Winter].map(|season| {
        let grove = Grove { season, ..Grove::default() };
        let orchard = Orchard::grow(&plan(), &grove);
        let all: Vec<_> = scans(&standing(grove, 10.0)).flat_map(|it| hits(it.1)).collect();
        let is_tree =
            |at| orchard.trees().iter().any(|it| distance_m(it.at, at) < it.crown_m + 0.15);
        let strays = all.iter().filter(|&&at| !is_tree(at)).count();
        assert!(strays > 0 && strays * 20 < all.len(), "{strays} of {}", all.len());
        all.len()
    });
    assert!(summer * 2 > winter * 3, "{summer} {winter}");
}

#[test]
fn a_person_is_seen_by_laser_and_camera_only_while_there() {
    let person = Visitor { at_s: 2.0, for_s: Some(2.0), ..Visitor::person(at(26.0, 0.0)) };
    let yard = standing(Grove { visitors: vec![person], ..Grove::default() }, 6.0);
    let is_on = |at: &Coord| distance_m(*at, Coord { x: 26.0, y: 0.0 }) < 0.5;
    let mut looks = 0;
    for (time_s, said) in said(&yard) {
        let points: Vec<Coord> = match said {
            Said::Scan(scan) => hits(scan).collect(),
            Said::Cloud(cloud) => {
                let raised = cloud.points_m.iter().filter(|it| it[2] > 0.4);
                raised.map(|it| Coord { x: 20.0 + f64::from(it[0]), y: it[1].into() }).collect()
            }
            _ => continue,
        };
        let is_seen = points.iter().filter(|it| is_on(it)).count() >= 3;
        assert_eq!(is_seen, (2.0..4.0).contains(&time_s), "at {time_s} s");
        looks += 1;
    }
    assert_eq!(looks, 48);
}

#[test]
fn under_the_trees_the_receiver_is_wrong_while_it_claims_a_fix_and_no_telemetry_is_sent() {
    let yard = standing(Grove { gnss_faults_per_min: 3.0, ..Grove::default() }, 200.0);
    let errors_m = said(&yard).filter_map(|(_, said)| match said {
        Said::Gnss(it) if it.fix == Fix::RtkFixed => {
            Some(distance_m(Frame::new(ORIGIN).to_local(it.position()), Coord { x: 20.0, y: 0.0 }))
        }
        _ => None,
    });
    let (wrong, right): (Vec<f64>, Vec<f64>) = errors_m.partition(|&it| it > 0.3);
    assert!(wrong.len() > 40 && right.len() > 200, "{} {}", wrong.len(), right.len());
    assert_eq!(yard.reports().count(), 0);
}

#[test]
fn after_a_restart_the_tractor_is_where_it_truly_was() {
    let mut yard = standing(Grove::default(), 1.0);
    let mut saved: serde_json::Value = serde_json::from_str(yard.stored.as_ref().unwrap()).unwrap();
    saved["state"]["vehicles"]["t1"]["pose"] = serde_json::json!([31.0, 0.4, 0.1]);
    yard.stored = Some(saved.to_string());
    yard.crash();
    let route = Route::through([(20.0, 0.0), (50.0, 0.0)], 1.0).unwrap();
    yard.brief(plan().vehicles.remove(0), &route, Vec::new());
    assert!(distance_m(yard.run(1.0).last().pose.at, Coord { x: 31.0, y: 0.4 }) < 1e-3);
}

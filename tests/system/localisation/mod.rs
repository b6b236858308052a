//! Localisation with the whole station around it.

use headland_geometry::{Coord, Frame, Pose, distance_m};
use headland_protocol::orchard::POSITION_LOST;
use headland_protocol::sensing::{self, Instrument, Said};
use headland_protocol::{Message, Mishap};

use crate::farm::{Farm, demo, fault};

/// How far a point lies beside the nearest true pose. No clock is needed to judge that.
fn beside_m(track: &[Pose], at: Coord) -> f64 {
    let away_m = |pose: &&Pose| distance_m(pose.at, at);
    let nearest = track.iter().min_by(|one, other| away_m(one).total_cmp(&away_m(other))).unwrap();
    let (forward, by) = (nearest.forward(), at - nearest.at);
    (forward.x * by.y - forward.y * by.x).abs()
}

#[test]
fn in_the_demo_the_telemetry_keeps_to_the_truth_while_the_receiver_does_not() {
    let mut farm = Farm::of(demo("orchard"), |_| {});
    farm.completes();
    let frame = Frame::new(farm.planned.plan.origin);
    let sprayed = farm.track("t1").into_iter().filter(|it| it.sections.contains(&1));
    let track: Vec<_> = sprayed.map(|it| frame.to_pose(it.position, it.heading_deg)).collect();
    let (mut fused_m, mut claimed_m, mut fix) = (Vec::new(), Vec::new(), Coord::zero());
    for (_, message) in &farm.heard {
        match message {
            Message::Sensing(_, Said::Gnss(it)) => fix = frame.to_local(it.position()),
            Message::Telemetry(_, it) if it.sections.iter().flatten().any(|&level| level > 0) => {
                fused_m.push(beside_m(&track, frame.to_local(it.position())));
                claimed_m.push(beside_m(&track, fix));
            }
            _ => {}
        }
    }
    let [fused_m, claimed_m] = [fused_m, claimed_m].map(|mut errors_m| {
        errors_m.sort_by(f64::total_cmp);
        errors_m[errors_m.len() * 95 / 100]
    });
    println!("across the row, 95 % of the time: fused {fused_m:.3} m, receiver {claimed_m:.3} m");
    assert!(fused_m < 0.15 && claimed_m > 0.75);
}

#[test]
fn with_no_sensor_left_to_trust_the_station_stops_the_tractor_and_says_why() {
    let mut planned = demo("orchard");
    let lying = sensing::Mishap::GnssJump { east_m: 0.0, north_m: 1.5 };
    let dead = [Instrument::Wheels, Instrument::Gyro, Instrument::Laser]
        .map(|sensor| sensing::Mishap::SensorDead { sensor });
    let scripted = |it| fault("t1", 40.0, None, Mishap::Sensing(it));
    planned.script.faults = dead.into_iter().chain([lying]).map(scripted).collect();
    let mut farm = Farm::of(planned, |_| {});
    farm.run(38.0);
    assert!(farm.is_moving("t1"));
    farm.run(farm.began_s() + 44.0 - farm.now_s());
    assert!(farm.stands_for("t1", 60.0));
    assert!(!farm.raised(POSITION_LOST).is_empty());
}

//! A sample of each of `sensing`'s channels, with every optional key set.

use headland_protocol::sensing::*;
use headland_protocol::{Fix, Message, Name, VehicleState};

use crate::samples::t1;

/// It has no ranges, which alone of all numbers may be NaN or infinite.
fn scan() -> Scan {
    Scan {
        time_ms: 9,
        angle_min: -1.5,
        angle_max: 1.5,
        angle_increment: 0.5,
        time_increment: 0.001,
        scan_time: 0.25,
        range_min: 0.1,
        range_max: 8.0,
        ranges: Vec::new(),
        intensities: Vec::new(),
    }
}

pub fn all() -> Vec<Message> {
    let (time_ms, lat, lon, sensor) = (9, 55.67, 12.3, Instrument::Gyro);
    let belief = Belief { lat, lon, heading_deg: 90.0, accuracy_m: 0.1 };
    let (fix, accuracy_m, heading_deg) = (Fix::RtkFixed, Some(0.02), Some(90.0));
    let (state, cause) = (Name::fixed("isolated"), Some("disagrees".into()));
    let name = Name::fixed("turn-gyro-steering");
    let said = [
        Said::Gnss(Gnss { time_ms, lat, lon, fix, accuracy_m, heading_deg }),
        Said::Odometry(Odometry { time_ms, distance_m: 12.0, steering_rad: Some(0.1) }),
        Said::Gyro(Gyro { time_ms, turned_rad: -7.0 }),
        Said::Scan(scan()),
        Said::Cloud(Cloud { time_ms, points_m: vec![[4.0, -1.5, 0.25]] }),
        Said::Controller(Controller {
            time_ms,
            state: VehicleState::Moving,
            route: Some("r1".into()),
            along_m: Some(3.0),
            seq: Some(4),
            sections: Some(vec![1, 0]),
            sections_age_ms: Some(0.0),
            belief: Some(belief),
        }),
        Said::Estimate(Estimate { time_ms, belief, dropped: vec![sensor] }),
        Said::Diagnosis(Diagnosis {
            time_ms,
            sensors: vec![Standing { sensor, state, trusted: false, cause }],
            residuals: vec![Residual { name, sensors: vec![sensor], ratio: 2.0, active: false }],
            across_m: 0.1,
            along_m: 0.3,
            lost: Some("nothing measures its turning".into()),
        }),
    ];
    said.map(|said| Message::Sensing(t1(), said)).into()
}

fn read(scan: Scan) -> Result<Scan, String> {
    let message = Message::Sensing(t1(), Said::Scan(scan));
    match Message::decode(message.topic(), &message.encode()) {
        Ok(Message::Sensing(_, Said::Scan(scan))) => Ok(scan),
        other => Err(format!("{other:?}")),
    }
}

#[test]
fn a_scan_keeps_the_special_ranges_of_ros() {
    use Beam::{Clear, Hit, Invalid, TooClose};
    let ranges = vec![2.5, f32::INFINITY, f32::NEG_INFINITY, f32::NAN, 0.0, 8.0, -1.0];
    let beams: Vec<_> = read(Scan { ranges, ..scan() }).unwrap().beams().collect();
    let found: Vec<_> = beams.iter().map(|&(_, beam)| beam).collect();
    assert_eq!(found, [Hit(2.5), Clear, TooClose, Invalid, Invalid, Clear, Invalid]);
    assert_eq!((beams[0].0, beams[6].0), (-1.5, 1.5));
}

#[test]
fn a_scan_whose_ranges_do_not_fit_its_angles_is_refused() {
    let refusal = read(Scan { ranges: vec![1.0; 14], ..scan() }).unwrap_err();
    assert!(refusal.contains("14 ranges, but the angles make room for 7"), "{refusal}");
    assert!(read(Scan { ranges: vec![1.0; 7], angle_increment: -0.5, ..scan() }).is_err());
    assert!(read(Scan { ranges: vec![1.0; 7], intensities: vec![1.0], ..scan() }).is_err());
}

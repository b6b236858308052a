//! A sample of each of `cable`'s channels, with every optional key set.

use headland_geometry::LatLon;
use headland_protocol::cable::*;
use headland_protocol::{Fix, Message};

use crate::samples::t1;

const AT: LatLon = LatLon { lat: 40.25, lon: -3.5 };

pub fn all() -> Vec<Message> {
    let cart = Cart::Participant;
    let motor = LifterMotor::Lifting;
    let measures = [
        Measure::Wheels { at: AT, heading_deg: 90.0, speed_mps: 0.25, accuracy_m: 0.03 },
        Measure::Gnss { at: AT, fix: Fix::RtkFixed },
        Measure::Sonars { front_m: Some(3.0), rear_m: Some(2.5) },
        Measure::Lifter { motor, travel_pct: 40.0, up: false, down: false, sonar_m: Some(0.8) },
        Measure::Laser { distance_m: 50.0 },
        Measure::Encoder { rope_m: 49.8 },
        Measure::Winch { mode: WinchMode::Dragging, speed_mps: 0.3 },
        Measure::LoadCell { tension_n: 600.0 },
        Measure::Power { used_wh: 80.0, solar_wh: 30.0, battery_wh: 2650.0 },
    ];
    let tasks = [
        Task::Navigate { ends: [AT; 2], speed_mps: 0.25 },
        Task::Lower,
        Task::Lift { cart },
        Task::Drive { to: cart, stop_m: 0.8, speed_mps: 0.3 },
    ];
    let others = [
        Said::Cancel(Cancel { id: 8, release_s: Some(2.0) }),
        Said::Feedback(Feedback {
            time_ms: 1000,
            id: 7,
            activity: Activity::Active,
            remaining_m: Some(12.0),
            route: Some("route".into()),
            seq: Some(3),
            stopped: false,
        }),
        Said::Result(GoalResult { id: 7, outcome: Outcome::Aborted, text: Some("flat".into()) }),
        Said::Sequence(Box::new(sequence())),
    ];
    let readings = measures.map(|measure| Said::Reading(Reading { time_ms: 1000, cart, measure }));
    let goals = tasks.map(|task| Said::Goal(Goal { id: 7, valid_until_ms: 2000, task }));
    readings.into_iter().chain(goals).chain(others).map(|it| Message::Cable(t1(), it)).collect()
}

fn sequence() -> Sequence {
    let energy = Energy { time_s: 300.0, used_wh: [1.0, 33.0], solar_wh: [22.0; 2] };
    let cart =
        CartView { at: AT, heading_deg: 0.0, lifter_pct: 0.0, battery_wh: 9.0, next_row_wh: 7.0 };
    Sequence {
        state: "stop".into(),
        task: "none".into(),
        progress: "lowered-0".into(),
        working: false,
        rows_done: 2,
        remaining_m: Some(12.0),
        hazards: vec![code::ROPE_SLACK.into()],
        carts: Some([cart; 2]),
        ropes: Some([RopeView { length_m: 50.0, tension_n: 0.0, winch: WinchMode::Released }; 2]),
        light: Some(LightView { at: AT, lifted: false }),
        energy: vec![Account { task: "drive".into(), forecast: energy, spent: energy }],
    }
}

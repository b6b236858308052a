//! The two control laws, on a circle.

use headland_protocol::air::{Controller, Wind};
use headland_simulator::trial::Trial;

const CIRCLE: Trial = Trial {
    curvature_per_m: |_| 0.1,
    speed_mps: 6.0,
    duration_s: 20.0,
    wind: Wind { speed_mps: 0.0, from_deg: 0.0, gust_mps: 0.0 },
    latency_s: 0.0,
    seed: 1,
};

/// With these gains the two laws close the very same loops.
#[test]
fn feed_forward_takes_away_the_lag_of_pid_in_a_bend() {
    let fed = CIRCLE.fly(Controller::Backstepping, [[2.0, 2.0, 1.0], [8.0, 8.0, 10.0]]).unwrap();
    let plain = CIRCLE.fly(Controller::Pid, [[6.0, 4.0, 2.0], [75.0, 16.0, 80.0]]).unwrap();
    // 3.6 m/s² at 0.6 rad/s, against a loop of |-0.36 + 2.4j + 6 - 3.3j| = 5.7 for each metre.
    assert!((0.5..0.8).contains(&plain.position_m), "{plain:?}");
    assert!(fed.position_m < plain.position_m / 3.0, "{fed:?}");
}

#[test]
fn gains_that_are_too_high_for_the_latency_lose_the_drone() {
    let gains = [[60.0, 14.0, 50.0], [200.0, 30.0, 100.0]];
    let late = Trial { latency_s: 0.5, ..CIRCLE }.fly(Controller::Pid, gains);
    assert!(late.is_none_or(|errors| errors.position_m > 1.0), "{late:?}");
}

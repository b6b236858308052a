//! The two trials of Conesa-Muñoz et al., Sensors 2015, in simulation.

use headland_protocol::{Limits, Policy};

use crate::farm::*;

fn single(adjust: impl FnOnce(&mut Limits)) -> Farm {
    let mut planned = demo("rhea-single");
    adjust(&mut planned.plan.limits);
    let mut farm = Farm::of(planned, |_| {});
    farm.completes();
    farm
}

#[test]
fn speed_alarms_get_fewer_as_the_tolerance_grows() {
    let count = |kmh| single(|limits| limits.speed_tolerance_kmh = kmh).raised("wrong-speed").len();
    assert_eq!([0.5, 1.0, 1.5].map(count), [3, 2, 1]);
}

#[test]
fn a_gap_of_600_ms_alarms_at_a_limit_of_half_a_second_and_not_at_one() {
    let count = |s| single(|limits| limits.silence_limit_s = s).raised("service-disruption").len();
    assert_eq!([0.5, 1.0].map(count), [1, 0]);
}

#[test]
fn with_one_tractor_slow_in_turns_every_predicted_collision_is_prevented() {
    let mut farm = Farm::of(demo("rhea-pair"), |_| {});
    farm.completes();
    assert!(farm.raised("collision").len() >= 2 && farm.raised("very-close").is_empty());
    assert_eq!(farm.raised("collision").len(), farm.raised("free-path").len());
}

#[test]
fn right_of_way_completes_the_same_trial() {
    Farm::of(demo("rhea-pair").with_policy(Policy::RightOfWay).unwrap(), |_| {}).completes();
}

#[test]
fn the_other_demos_complete_in_spite_of_their_faults() {
    for name in ["spray", "implements"] {
        let mut farm = Farm::of(demo(name), |_| {});
        farm.completes();
        assert!(!farm.faults().is_empty(), "{name}");
    }
}

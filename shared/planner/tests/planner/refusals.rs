//! Jobs that cannot be planned.

use headland_planner::{Job, Machine, PlanError, plan};

use crate::cases::{job, polygon, rectangle, sprayer, standing_at, with_holes};

fn on_a_square(machines: &[Machine]) -> Job {
    job(rectangle(0.0, 0.0, 60.0, 60.0), machines)
}

#[test]
fn each_kind_of_impossible_field_has_its_own_error() {
    let square = rectangle(0.0, 0.0, 60.0, 60.0);
    let cases = [
        (polygon(&[]), PlanError::EmptyField),
        (polygon(&[(0.0, 0.0), (50.0, 50.0), (90.0, 90.0)]), PlanError::EmptyField),
        (with_holes(square.clone(), [square]), PlanError::EmptyField),
        (rectangle(0.0, 0.0, 30_000.0, 50.0), PlanError::TooLarge),
        (rectangle(0.0, 0.0, 15_000.0, 15_000.0), PlanError::TooLarge),
        (rectangle(0.0, 0.0, 300.0, 10.0), PlanError::NoRoom { circle_m: 14 }),
        (rectangle(0.0, 0.0, 1.0, 1.0), PlanError::NoRoom { circle_m: 14 }),
        (rectangle(1e18, 0.0, 1e18, 50.0), PlanError::BadField { what: "boundary" }),
        (
            polygon(&[(0.0, 0.0), (f64::NAN, 5.0), (9.0, 0.0)]),
            PlanError::BadField { what: "boundary" },
        ),
    ];
    for (field, error) in cases {
        assert_eq!(plan(&job(field, &[sprayer(6.0)])), Err(error));
    }
}

#[test]
fn a_weed_map_of_another_field_is_refused() {
    let treat = Some(rectangle(100.0, 0.0, 110.0, 10.0).into());
    let job = Job { treat, ..on_a_square(&[sprayer(6.0)]) };
    assert_eq!(plan(&job), Err(PlanError::NothingToTreat));
}

#[test]
fn an_error_about_a_machine_names_it() {
    let first = standing_at(30.0, 30.0, Some(0.0));
    let cases = [
        (standing_at(30.0, 1.0, Some(0.0)), PlanError::StartOutside { machine: 1 }),
        (standing_at(-40.0, 30.0, None), PlanError::StartOutside { machine: 1 }),
        (standing_at(57.0, 10.0, Some(0.0)), PlanError::BoxedIn { machine: 1 }),
        (standing_at(30.0, 36.5, Some(0.0)), PlanError::Crowded { machine: 1 }),
        (
            Machine { work_speed_mps: 0.0, ..sprayer(6.0) },
            PlanError::BadMachine { machine: 1, what: "speeds above 0" },
        ),
    ];
    for (second, error) in cases {
        assert_eq!(error.machine(), Some(1));
        assert_eq!(plan(&on_a_square(&[first, second])), Err(error));
    }
    assert_eq!(plan(&on_a_square(&[])), Err(PlanError::NoMachines));
}

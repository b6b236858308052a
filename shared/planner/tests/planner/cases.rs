//! The machines and shapes that the tests are built from.

use geo::{LineString, Polygon, Rect};
use headland_geometry::{Footprint, Size};
use headland_planner::{Coverage, Job, Machine, Start, plan};

use crate::judge::{Verdict, judge};

/// A small tractor with a 12-section boom of some width.
pub fn sprayer(boom_m: f64) -> Machine {
    Machine {
        footprint: Footprint {
            body: Size { length_m: 3.4, width_m: 1.7 },
            implement: Some(Size { length_m: 0.5, width_m: boom_m }),
        },
        sections: 12,
        level: 1,
        turn_radius_m: 3.0,
        work_speed_mps: 1.5,
        turn_speed_mps: 1.0,
        stop_band_m: 0.3,
        start: None,
    }
}

pub fn standing_at(x: f64, y: f64, yaw_rad: Option<f64>) -> Machine {
    Machine { start: Some(Start { at: (x, y).into(), yaw_rad }), ..sprayer(6.0) }
}

pub fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Polygon {
    Rect::new((west, south), (east, north)).to_polygon()
}

pub fn polygon(corners: &[(f64, f64)]) -> Polygon {
    Polygon::new(LineString::from(corners.to_vec()), vec![])
}

pub fn with_holes(mut field: Polygon, holes: impl IntoIterator<Item = Polygon>) -> Polygon {
    holes.into_iter().for_each(|hole| field.interiors_push(hole.exterior().clone()));
    field
}

/// Blanket spraying with no margin.
pub fn job(field: Polygon, machines: &[Machine]) -> Job {
    let machines = machines.to_vec();
    Job { field, margin_m: 0.0, treat: None, swath_yaw_rad: None, clearance_m: 0.92, machines }
}

/// Plans a job, and insists on no foul and on figures that agree with the judge's.
#[track_caller]
pub fn fair_plan(job: &Job) -> (Coverage, Verdict) {
    let coverage = plan(job).unwrap();
    let verdict = judge(job, &coverage);
    assert_eq!(verdict.fouls, [""; 0]);
    let claimed = coverage.treated_m2 / coverage.target_m2;
    assert!((claimed - verdict.treated).abs() < 0.02, "claims {claimed}: {verdict:?}");
    (coverage, verdict)
}

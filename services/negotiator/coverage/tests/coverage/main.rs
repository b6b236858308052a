//! The planners, judged with `geo` alone.

#![cfg(test)]

mod lanes;
mod regions;
mod sorties;
mod wavefront;

use geo::{Coord, MultiPolygon, Polygon};
use headland_airspace::{Fence, MARGIN_M};
use headland_coverage::{Coverage, Job, Planner, plan};

/// A field, and the share of it that one drone photographs from a pad at its first corner.
struct Site {
    field: Polygon,
    region: MultiPolygon,
    fence: Fence,
}

impl Site {
    fn whole(field: Polygon) -> Self {
        Self::share(field.clone(), field)
    }

    fn share(field: Polygon, region: impl Into<MultiPolygon>) -> Self {
        Self { fence: Fence::new(&field, MARGIN_M).unwrap(), field, region: region.into() }
    }

    fn job(&self, swath_m: f64) -> Job<'_> {
        let flyer = regions::flyer(swath_m);
        Job {
            region: &self.region,
            fence: &self.fence,
            flyer,
            pad: self.fence.nearest_room(self.field.exterior().0[0]),
            aloft: None,
            left_s: flyer.battery_s,
            planner: Planner::Lanes,
        }
    }

    /// Plans, makes sure that no leg leaves the field, and says how much is covered.
    #[track_caller]
    fn fly(&self, job: &Job<'_>) -> (Coverage, f64) {
        let coverage = plan(job).unwrap();
        assert!(regions::stays_inside(&self.field, &coverage));
        let covered_pct = regions::covered_pct(&self.region, &coverage, job.flyer.swath_m);
        (coverage, covered_pct)
    }
}

/// Its first corner is the one to the south-west.
fn rectangle((left, bottom): (f64, f64), (right, top): (f64, f64)) -> Polygon {
    let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
    Polygon::new(corners.into_iter().map(Coord::from).collect(), Vec::new())
}

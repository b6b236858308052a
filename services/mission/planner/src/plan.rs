//! The planner from end to end.

use geo::Area;
use headland_geometry::Route;

use crate::crew::Crew;
use crate::layout::Layout;
use crate::pass::Role;
use crate::sections::{Sprayer, thinned};
use crate::share::Stint;
use crate::site::Site;
use crate::{Coverage, Job, MAX_ROUTE_POINTS, PlanError, Work, draft};

/// Plans a route for each machine. The same job always gives the same routes.
pub fn plan(job: &Job) -> Result<Coverage, PlanError> {
    job.check()?;
    let site = Site::of(job)?;
    let machines: Vec<usize> = (0..job.machines.len()).collect();
    let layout = Layout::new(&site, Crew::muster(job, &machines, &site), job.swath_yaw_rad);
    let stints = draft::best(&layout, &site, &[], job.clearance_m);
    if stints.is_empty() {
        return Err(PlanError::NoRoom {
            circle_m: (2.0 * layout.crews[0].rig.circle_m()).ceil() as u32,
        });
    }
    coverage(job, &site, layout.yaw_rad, &stints)
}

fn coverage(job: &Job, site: &Site, yaw_rad: f64, stints: &[Stint]) -> Result<Coverage, PlanError> {
    let mut sprayer = Sprayer::new(site, yaw_rad, stints);
    let target_m2 = site.target().unsigned_area();
    // The sprayer samples areas; scaling makes its figures add up to the exact one.
    let scale = target_m2 / sprayer.left_m2().max(f64::MIN_POSITIVE);
    let mut routes = vec![None; job.machines.len()];
    let mut per_machine = vec![Work::default(); job.machines.len()];
    for (stint, sprayed) in stints.iter().zip(sprayer.spray(stints)) {
        let waypoints = thinned(sprayed.waypoints);
        if waypoints.len() > MAX_ROUTE_POINTS {
            return Err(PlanError::TooManyPoints { machine: stint.index });
        }
        let passes = stint.passes.iter().filter(|pass| pass.role != Role::Link).count();
        routes[stint.index] = Route::new(waypoints).ok();
        per_machine[stint.index] =
            Work { area_m2: sprayed.area_m2 * scale, turns: passes.saturating_sub(1) };
    }
    let treated_m2 = per_machine.iter().map(|work| work.area_m2).sum::<f64>().min(target_m2);
    Ok(Coverage {
        routes,
        target_m2,
        treated_m2,
        unreached_m2: target_m2 - treated_m2,
        sprayed_m2: sprayer.sprayed_m2,
        per_machine,
    })
}

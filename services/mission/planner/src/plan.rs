//! The planner from end to end.

use geo::Area;
use headland_geometry::{Route, distance_m};

use crate::crew::Crew;
use crate::layout::Layout;
use crate::pass::Role;
use crate::roadmap::Roadmap;
use crate::sections::{Sprayer, thinned};
use crate::share::Stint;
use crate::site::Site;
use crate::{Coverage, Job, MAX_ROUTE_POINTS, PlanError, Work, draft, starts};

/// Plans a route for each machine. The same job always gives the same routes.
pub fn plan(job: &Job) -> Result<Coverage, PlanError> {
    job.check()?;
    let site = Site::of(job)?;
    let standing = starts::standing(job, &site)?;
    let mut idle: Vec<usize> = Vec::new();
    // Each round that fails stands more machines down, and one alone is in nobody's way.
    loop {
        let active: Vec<usize> = (0..job.machines.len()).filter(|it| !idle.contains(it)).collect();
        let site = site.obstructed_by(&starts::taken_by(job, &idle));
        let layout = draft::balanced(job, &site, &active, &standing);
        let stints = match draft::best(job, &layout, &standing) {
            Ok(draft) => draft.stints,
            Err(culprits) => {
                idle.extend(stood_down(job, &active, &culprits)?);
                continue;
            }
        };
        let is_idle = |index: &usize| stints.iter().all(|stint| stint.index != *index);
        let stranded = |index: &usize| job.machines[*index].start.is_some();
        let stranded: Vec<usize> =
            active.iter().copied().filter(is_idle).filter(stranded).collect();
        if let Some(&machine) = stranded.iter().find(|&&it| is_boxed_in(it, &layout)) {
            return Err(PlanError::BoxedIn { machine });
        }
        let is_jobless = |crew: &&Crew| {
            !crew.plots.is_empty() && crew.members.iter().all(|(index, _)| is_idle(index))
        };
        if stints.is_empty() {
            let circle_m = (2.0 * layout.crews[0].rig.circle_m()).ceil() as u32;
            return Err(PlanError::NoRoom { circle_m });
        } else if !stranded.is_empty() {
            idle.extend(stranded);
        } else if let Some(crew) = layout.crews.iter().find(is_jobless) {
            idle.extend(crew.members.iter().map(|(index, _)| index));
        } else {
            return coverage(job, &site, layout.yaw_rad, &stints);
        }
    }
}

/// The machines to leave without work, when no draft lets all of them get past each other. Those
/// without a start go first, as they can simply stay away.
fn stood_down(job: &Job, active: &[usize], culprits: &[usize]) -> Result<Vec<usize>, PlanError> {
    let machine = culprits.iter().copied().max().unwrap_or(active[0]);
    if active.len() == 1 || culprits.iter().any(|&it| it != machine && are_close(job, it, machine))
    {
        return Err(PlanError::Crowded { machine });
    }
    let free = active.iter().rev().filter(|&&index| job.machines[index].start.is_none());
    let free: Vec<usize> = free.take((active.len() / 4).max(1)).copied().collect();
    Ok(if free.is_empty() { vec![machine] } else { free })
}

/// Whether two machines have starts from which each may swing into the other.
fn are_close(job: &Job, one: usize, other: usize) -> bool {
    let [one, other] = [one, other].map(|index| &job.machines[index]);
    let near_m = one.footprint.reach_m() + other.footprint.reach_m() + starts::room_m(job);
    one.start.zip(other.start).is_some_and(|(a, b)| distance_m(a.at, b.at) < near_m)
}

/// Whether a machine's crew has work, but no way leads from its start to any lane.
fn is_boxed_in(machine: usize, layout: &Layout) -> bool {
    layout.crews.iter().filter(|crew| !crew.plots.is_empty()).any(|crew| {
        let own = crew.members.iter().find(|(index, _)| *index == machine);
        own.and_then(|(_, it)| it.start).is_some_and(|start| {
            let roadmap = Roadmap::new(crew, layout.lanes());
            let can_turn = |pose| crew.ground.can_turn(pose);
            let ends: Vec<_> = starts::run_outs(start, crew).flatten().map(|it| it.end()).collect();
            roadmap.to_any(&ends, &can_turn, f64::INFINITY).is_none()
        })
    })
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

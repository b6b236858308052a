//! The planner from end to end.

use geo::Area;
use headland_geometry::{Route, distance_m};

use crate::brief::Brief;
use crate::crew::Crew;
use crate::draft::Draft;
use crate::layout::Layout;
use crate::pass::Role;
use crate::roadmap::Roadmap;
use crate::sections::{Sprayer, thinned};
use crate::site::Site;
use crate::stint::Stint;
use crate::{Coverage, Job, MAX_ROUTE_POINTS, PlanError, Start, Work, division, starts};

/// Zones are tried when machines wait for more than this share of the mission, or when the first
/// of unlike machines is done before this share of it.
const MUCH_WAITING: f64 = 0.05;
const UNEVEN: f64 = 0.85;

/// Zones put headlands across the middle of the field, so they have to be this much better.
const ZONES_HANDICAP: f64 = 1.05;

/// Plans a route for each machine. The same job always gives the same routes.
pub fn plan(job: &Job) -> Result<Coverage, PlanError> {
    job.check()?;
    let site = Site::of(job)?;
    let brief = Brief::new(job, &site, starts::standing(job, &site)?);
    let mut idle: Vec<usize> = Vec::new();
    // Each round that fails stands more machines down, and one alone is in nobody's way.
    loop {
        let active: Vec<usize> = (0..job.machines.len()).filter(|it| !idle.contains(it)).collect();
        let site = site.obstructed_by(&starts::taken_by(job, &idle));
        match attempt(&brief, &site, &active) {
            Err(culprits) => idle.extend(stood_down(job, &active, &culprits)?),
            Ok((layout, draft)) => match left_over(job, &layout, &draft.stints)? {
                more if more.is_empty() => {
                    return coverage(job, &site, layout.yaw_rad, &draft.stints);
                }
                more => idle.extend(more),
            },
        }
    }
}

/// The field in bands, or in zones where those do better.
fn attempt(brief: &Brief, site: &Site, active: &[usize]) -> Result<(Layout, Draft), Vec<usize>> {
    let drafted = |layout: Layout| Draft::best(brief, &layout).map(|draft| (layout, draft));
    let bands = drafted(division::into_bands(brief, site, active));
    let will_do = bands.as_ref().is_ok_and(|(layout, draft)| {
        draft.waiting() <= MUCH_WAITING && (layout.crews.len() == 1 || draft.evenness() >= UNEVEN)
    });
    if will_do {
        return bands;
    }
    match (bands, drafted(division::into_zones(brief, site, active))) {
        (Ok(bands), Ok(zones)) if ZONES_HANDICAP * zones.1.cost_s() < bands.1.cost_s() => Ok(zones),
        (Err(_), Ok(zones)) if zones.1.stints.len() == active.len() => Ok(zones),
        (bands, _) => bands,
    }
}

/// The machines without a stint that call for another round: those that stand in the field, and
/// those whose work nobody does.
fn left_over(job: &Job, layout: &Layout, stints: &[Stint]) -> Result<Vec<usize>, PlanError> {
    let is_idle = |index: &usize| stints.iter().all(|stint| stint.index != *index);
    let mut left_over = Vec::new();
    for crew in &layout.crews {
        let idle: Vec<usize> = crew.members.iter().map(|it| it.0).filter(is_idle).collect();
        let is_undone = idle.len() == crew.members.len() && !crew.plots.is_empty();
        for machine in idle {
            let start = job.machines[machine].start;
            if start.is_some_and(|start| is_boxed_in(start, crew, layout)) {
                return Err(PlanError::BoxedIn { machine });
            }
            left_over.extend((start.is_some() || is_undone).then_some(machine));
        }
    }
    if !stints.is_empty() {
        return Ok(left_over);
    }
    let nimblest_m = layout.crews.iter().map(|it| it.rig.circle_m()).fold(f64::MAX, f64::min);
    Err(match left_over.first() {
        Some(&machine) if layout.crews.iter().any(|crew| !crew.plots.is_empty()) => {
            PlanError::BoxedIn { machine }
        }
        _ => PlanError::NoRoom { circle_m: (2.0 * nimblest_m).ceil() as u32 },
    })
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

/// Whether a crew has work, but no way leads from a start to a lane with room to turn.
fn is_boxed_in(start: Start, crew: &Crew, layout: &Layout) -> bool {
    let ends: Vec<_> = starts::run_outs(start, crew).flatten().map(|run| run.end()).collect();
    let can_turn = |pose| crew.ground.can_turn(pose);
    !crew.plots.is_empty()
        && Roadmap::new(crew, layout.lanes()).to_any(&ends, &can_turn, f64::INFINITY).is_none()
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

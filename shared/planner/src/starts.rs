//! Machines that stand at a given place before the mission.

use std::f64::consts::TAU;

use geo::{Buffer, MultiPolygon, Point, Polygon, unary_union};
use headland_geometry::{Outline, Pose, Rectangle};

use crate::bystander::Bystander;
use crate::crew::Crew;
use crate::ground::Ground;
use crate::path::Path;
use crate::rig::Rig;
use crate::roadmap::Roadmap;
use crate::site::{Site, grown};
use crate::{Job, Machine, PlanError, Start};

/// The directions tried for a start that has none.
const HEADINGS: u32 = 24;

/// The lengths of the straight runs tried, in the radii of the ground that a turn sweeps.
const RUN_OUT_CIRCLES: [f64; 4] = [0.0, 1.0, 3.0, 9.0];

/// What the right of way adds to two margins, as it reasons about stretches and not about poses.
const SWEEP_SLACK_M: f64 = 0.6;

/// The least gap between two footprints that keeps them out of each other's way.
pub fn room_m(job: &Job) -> f64 {
    2.0 * job.clearance_m + SWEEP_SLACK_M
}

/// The poses in which a machine may stand at its start.
fn poses(start: Start, ground: &Ground) -> Vec<Pose> {
    let any = || (0..HEADINGS).map(|step| TAU * f64::from(step) / f64::from(HEADINGS)).collect();
    let yaws_rad: Vec<f64> = start.yaw_rad.map_or_else(any, |yaw_rad| vec![yaw_rad]);
    let poses = yaws_rad.into_iter().map(|yaw_rad| Pose { at: start.at, yaw_rad });
    poses.filter(|&pose| ground.fits(pose)).collect()
}

/// The straight runs with which a machine may leave its start, shortest first. Beside a fence or a
/// neighbour, it cannot turn at once.
pub fn run_outs(start: Start, crew: &Crew) -> impl Iterator<Item = Vec<Path>> {
    let poses = poses(start, &crew.ground);
    RUN_OUT_CIRCLES.into_iter().map(move |circles| {
        let runs = poses.iter().map(|&it| Path::straight(it, 0.0, circles * crew.rig.circle_m()));
        runs.filter(|run| crew.ground.admits_path(run)).collect()
    })
}

/// The drive from a start to a pose.
pub fn way(start: Start, to: Pose, past: &[Bystander], roadmap: &Roadmap) -> Option<Path> {
    let rig = &roadmap.crew().rig;
    run_outs(start, roadmap.crew()).find_map(|mut runs| {
        runs.retain(|run| past.iter().all(|other| other.lets_pass(run, rig)));
        let ends: Vec<Pose> = runs.iter().map(Path::end).collect();
        let onward = roadmap.between(&ends, to, past, f64::INFINITY)?;
        let mut way = runs.into_iter().find(|run| run.end() == onward.start())?;
        way.extend(onward.poses().iter().copied());
        Some(way)
    })
}

/// The machines that have a start, each with its index in the job.
pub fn standing(job: &Job, site: &Site) -> Result<Vec<(usize, Bystander)>, PlanError> {
    let mut standing: Vec<(usize, Bystander)> = Vec::new();
    for (index, machine) in job.machines.iter().enumerate() {
        let Some(start) = machine.start else { continue };
        if poses(start, &Ground::new(&site.allowed, &Rig::of(machine))).is_empty() {
            return Err(PlanError::StartOutside { machine: index });
        }
        let outline = sure_outline(machine, start);
        if standing.iter().any(|(_, it)| it.outline.is_within(&outline, 2.0 * job.clearance_m)) {
            return Err(PlanError::Crowded { machine: index });
        }
        standing.push((index, Bystander { outline, room_m: room_m(job) }));
    }
    Ok(standing)
}

/// The ground that a machine covers at its start, whichever way it turns out to face.
fn sure_outline(machine: &Machine, start: Start) -> Outline {
    let pose = Pose { at: start.at, yaw_rad: start.yaw_rad.unwrap_or(0.0) };
    let outline = machine.footprint.at(pose);
    if start.yaw_rad.is_some() {
        return outline;
    }
    let half_m = outline.body.half_length_m.min(outline.body.half_width_m) / 2.0_f64.sqrt();
    let body = Rectangle { half_length_m: half_m, half_width_m: half_m, ..outline.body };
    Outline { body, implement: None }
}

/// The ground that others must keep off, because some machines never leave their starts.
pub fn taken_by(job: &Job, idle: &[usize]) -> MultiPolygon {
    let mut shapes = Vec::new();
    for machine in idle.iter().map(|&index| &job.machines[index]) {
        match machine.start {
            None => {}
            Some(Start { at, yaw_rad: None }) => {
                shapes.extend(Point(at).buffer(machine.footprint.reach_m()));
            }
            Some(start) => {
                let polygon = |it: &Rectangle| Polygon::new(it.corners().to_vec().into(), vec![]);
                shapes.extend(sure_outline(machine, start).rectangles().map(polygon));
            }
        }
    }
    grown(&unary_union(&shapes), room_m(job))
}

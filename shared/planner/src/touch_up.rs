//! Extra passes for what laps and swaths leave: narrow arms, necks, and weeds in corners.

use std::f64::consts::TAU;

use geo::Coord;
use headland_geometry::Pose;

use crate::crew::Crew;
use crate::guide::{Guide, Worth, worthwhile};
use crate::pass::Role;
use crate::path::{Path, moved};
use crate::plot::Strip;
use crate::raster::Raster;

/// The directions in which a straight pass over a spot is tried.
const HEADINGS: u32 = 16;

/// Where across the swath the spot is put, as a share of the swath's width.
const PLACINGS: [f64; 5] = [0.0, -0.25, 0.25, -0.45, 0.45];

/// Bounds the time spent on ground that turns out to be unreachable.
const MAX_SPOTS: usize = 150;

/// Strikes what a path treats off what is left.
pub fn strike_off(path: &Path, crew: &Crew, left: &mut Raster) {
    for (from, to) in path.legs() {
        left.remove(crew.rig.swath(from, to));
    }
}

/// Passes parallel to the edge, a swath apart down to a depth. They fill arms that are too narrow
/// for a lap to turn in.
pub fn along_edges(
    guides: &[Guide],
    depth_m: f64,
    crew: &Crew,
    left: &mut Raster,
    worth: Worth,
) -> Vec<Strip> {
    let rig = &crew.rig;
    let mut passes = Vec::new();
    for lap in 0..(depth_m / rig.swath_m).round().max(1.0) as u32 {
        for guide in guides {
            let parallel = match lap {
                0 => guide.clone(),
                _ => {
                    let inward_m = f64::from(lap) * rig.swath_m - rig.swing_m() - 0.3;
                    guide.clone().smoothed(inward_m).shifted(inward_m)
                }
            };
            for line in parallel.drivable(crew).into_paths() {
                for (span, _) in worthwhile(&line, crew, left, worth) {
                    let strip = Strip::along(&line, span, Role::Headland, crew, worth.slip_m);
                    strike_off(&strip.forth.path, crew, left);
                    passes.push(strip);
                }
            }
        }
    }
    passes
}

/// Straight passes over the fullest spots, until no more than an area is left.
pub fn across_spots(
    yaw_rad: f64,
    crew: &Crew,
    left: &mut Raster,
    worth: Worth,
    tolerated_m2: f64,
) -> Vec<Strip> {
    let side_m = (crew.rig.swath_m / 2.0).max(1.0);
    let least_m2 = (worth.area_m2 / 5.0).min(side_m * side_m / 2.0);
    let mut left_m2 = left.area_m2();
    let mut passes = Vec::new();
    let spots = left.spots(side_m).into_iter().take_while(|&(_, area_m2)| area_m2 >= least_m2);
    let mut tried = 0;
    for (spot, _) in spots {
        let square = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|corner| spot + Coord::from(corner) * side_m / 2.0);
        if left_m2 <= tolerated_m2 || tried == MAX_SPOTS {
            break;
        }
        if left.overlap(square).inside_m2 < least_m2 {
            continue;
        }
        tried += 1;
        if let Some((strip, gain_m2)) = best_across(spot, yaw_rad, crew, left, worth) {
            strike_off(&strip.forth.path, crew, left);
            left_m2 -= gain_m2;
            passes.push(strip);
        }
    }
    passes
}

/// The straight pass over a spot that treats most for its time, and that area.
fn best_across(
    spot: Coord,
    yaw_rad: f64,
    crew: &Crew,
    left: &Raster,
    worth: Worth,
) -> Option<(Strip, f64)> {
    let Crew { rig, ground, .. } = crew;
    let reach_m = 4.0 * rig.circle_m();
    let headings = (0..HEADINGS).map(|step| yaw_rad + TAU * f64::from(step) / f64::from(HEADINGS));
    let poses = headings.flat_map(|yaw_rad| {
        PLACINGS.map(|share| moved(Pose { at: spot, yaw_rad }, rig.behind_m(), share * rig.swath_m))
    });
    let lines = poses.filter(|&pose| ground.fits(pose)).map(|pose| {
        Path::straight(pose, -ground.run_up_m(pose, reach_m), ground.straight_m(pose, reach_m))
    });
    let options = lines.flat_map(|line| {
        let stretches = worthwhile(&line, crew, left, worth).into_iter();
        stretches.map(move |([from_m, to_m], gain_m2)| {
            (gain_m2 / crew.pass_s(to_m - from_m + reach_m), line.clone(), [from_m, to_m], gain_m2)
        })
    });
    let (_, line, span, gain_m2) = options.min_by(|a, b| b.0.total_cmp(&a.0))?;
    Some((Strip::along(&line, span, Role::Swath, crew, worth.slip_m), gain_m2))
}

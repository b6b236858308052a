//! The two ways to divide a field among machines.
//!
//! Bands of swaths inside one headland need the fewest turns. But on a narrow strip the machines
//! cannot pass each other, and on a small field one lap may be more than a slow machine's share.
//! There, each gets a zone of the field's length to itself.

use std::f64::consts::FRAC_PI_2;

use geo::{MinimumRotatedRect, MultiPolygon, Polygon};
use headland_geometry::{Pose, distance_m};

use crate::brief::Brief;
use crate::crew::Crew;
use crate::draft::Draft;
use crate::layout::Layout;
use crate::path::{seen_from, yaw_rad};
use crate::raster::Raster;
use crate::site::Site;
use crate::stint::Stint;

/// Machines finish together when the first takes this share of the time of the last.
const TOGETHER: f64 = 0.95;

/// How often a division is made, at most.
const ROUNDS: u32 = 3;

/// How finely the field's length is sampled for the borders of zones.
const BORDER_STEP_M: f64 = 0.5;

/// One headland, and a band of swaths for each crew. Unlike machines cannot take over each other's
/// passes, so the bands are drawn again, allowing for what each crew overran.
pub fn into_bands(brief: &Brief, site: &Site, machines: &[usize]) -> Layout {
    let muster = || Crew::muster(brief.job, machines, site);
    let first = Layout::new(site, muster(), brief.job.swath_yaw_rad);
    balanced(brief, first, |last, ends_s| {
        let mut crews = muster();
        for ((next, crew), end_s) in crews.iter_mut().zip(&last.crews).zip(ends_s) {
            next.overrun_s = crew.overrun_s + end_s - crew.foreseen_s;
        }
        Layout::new(site, crews, Some(last.yaw_rad))
    })
}

/// A zone for each machine, with a headland of its own, in the order of their starts.
pub fn into_zones(brief: &Brief, site: &Site, machines: &[usize]) -> Layout {
    let (job, axis) = (brief.job, long_axis(&site.outline));
    let ahead_m = |index: usize| {
        job.machines[index].start.map_or(0.0, |it| seen_from(axis.at, axis.forward(), it.at).x)
    };
    let mut machines = machines.to_vec();
    machines.sort_by(|&a, &b| ahead_m(a).total_cmp(&ahead_m(b)));
    let across = Raster::new(site.target(), axis.yaw_rad - FRAC_PI_2, BORDER_STEP_M);
    let lay_out = |weights: &[f64]| {
        let borders_m = across.cut_in_proportion(weights);
        let zones = machines.iter().zip(borders_m.windows(2)).map(|(&index, ends_m)| {
            let zone = site.within(&slab(axis, ends_m[0], ends_m[1], site));
            Layout::new(&zone, Crew::muster(job, &[index], site), job.swath_yaw_rad)
        });
        Layout::joined(zones)
    };
    let pace_m2ps = |&it: &usize| job.machines[it].swath_m() * job.machines[it].work_speed_mps;
    let mut weights: Vec<f64> = machines.iter().map(pace_m2ps).collect();
    balanced(brief, lay_out(&weights), |_, ends_s| {
        let mean_s = ends_s.iter().sum::<f64>() / ends_s.len() as f64;
        for (weight, end_s) in weights.iter_mut().zip(ends_s) {
            *weight *= (mean_s / end_s.max(1.0)).clamp(0.5, 2.0);
        }
        lay_out(&weights)
    })
}

/// The best of a few layouts, each made from the one before and the time that each crew took.
fn balanced(
    brief: &Brief,
    mut layout: Layout,
    mut improved: impl FnMut(&Layout, &[f64]) -> Layout,
) -> Layout {
    if layout.crews.len() == 1 {
        return layout;
    }
    let mut best: Option<(f64, Layout)> = None;
    let mut rounds = 0;
    loop {
        let trial = Draft::any(brief, &layout);
        let end_s = |crew: &Crew| {
            let own = trial.stints.iter().filter(|stint| crew.has(stint.index));
            own.map(Stint::duration_s).fold(0.0, f64::max)
        };
        let ends_s: Vec<f64> = layout.crews.iter().map(end_s).collect();
        rounds += 1;
        let is_even = ends_s.iter().all(|&it| it >= TOGETHER * trial.duration_s());
        let next = (rounds < ROUNDS && !is_even).then(|| improved(&layout, &ends_s));
        let kept = best.filter(|(cost_s, _)| *cost_s <= trial.cost_s());
        let kept = kept.unwrap_or((trial.cost_s(), layout));
        let Some(next) = next else { return kept.1 };
        (best, layout) = (Some(kept), next);
    }
}

/// At the origin, along the longer side of the smallest rectangle around a shape.
fn long_axis(shape: &MultiPolygon) -> Pose {
    let longest = shape.minimum_rotated_rect().and_then(|bounds| {
        let sides = bounds.exterior().lines();
        sides.max_by(|a, b| distance_m(a.start, a.end).total_cmp(&distance_m(b.start, b.end)))
    });
    Pose::new(0.0, 0.0, longest.map_or(0.0, |side| yaw_rad(side.start, side.end)))
}

/// All of a site between two distances along an axis.
fn slab(axis: Pose, from_m: f64, to_m: f64, site: &Site) -> Polygon {
    let points = site.outline.iter().flat_map(|part| part.exterior().coords());
    let seen = points.map(|&point| seen_from(axis.at, axis.forward(), point));
    let (low, high) = seen.fold(([f64::MAX; 2], [f64::MIN; 2]), |(low, high), it| {
        ([low[0].min(it.x), low[1].min(it.y)], [high[0].max(it.x), high[1].max(it.y)])
    });
    let [from_m, to_m] = [from_m, to_m].map(|it| it.max(low[0] - 1.0).min(high[0] + 1.0));
    let (right_m, left_m) = (low[1] - 1.0, high[1] + 1.0);
    let corners = [(from_m, right_m), (to_m, right_m), (to_m, left_m), (from_m, left_m)];
    Polygon::new(corners.iter().map(|&(x, y)| axis.offset(x, y)).collect(), vec![])
}

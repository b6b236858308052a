//! Straight passes across the ground inside the headland, grouped into blocks.

use geo::MultiPolygon;
use headland_geometry::Pose;

use crate::crew::Crew;
use crate::pass::Role;
use crate::path::{Path, moved};
use crate::plot::Strip;
use crate::raster::{Raster, Span, merged};
use crate::swerve::swerve;

/// The precision with which the ends of a swath are found.
const END_STEP_M: f64 = 0.25;

/// How finely the land is sampled.
const ROWS_PER_SWATH: f64 = 40.0;

/// The ground that swaths are to treat, seen along one direction.
pub struct Land {
    core: Raster,
    weeds: Option<Raster>,
}

impl Land {
    pub fn new(
        core: &MultiPolygon,
        weeds: Option<&MultiPolygon>,
        yaw_rad: f64,
        swath_m: f64,
    ) -> Self {
        let pitch_m = swath_m / ROWS_PER_SWATH;
        let raster = |shape| Raster::new(shape, yaw_rad, pitch_m);
        Self { core: raster(core), weeds: weeds.map(raster) }
    }

    /// From its right edge to its left.
    pub fn extent_m(&self) -> Span {
        self.weeds.as_ref().unwrap_or(&self.core).extent_m()
    }

    /// Where the lane with a given right edge crosses the land.
    fn spans(&self, right_m: f64, crew: &Crew) -> Vec<Span> {
        let swath_m = crew.rig.swath_m;
        // In blanket spraying, a swath is not prolonged for a sliver at its very side.
        let sliver_m = if self.weeds.is_some() { 0.0 } else { 0.05 * swath_m };
        let spans = self.core.shadow([right_m + sliver_m, right_m + swath_m - sliver_m]);
        merged(spans, 2.0 * crew.rig.headland_m())
    }

    /// About how long a crew takes over the lane with a given right edge. A swath with any weeds
    /// is driven from headland to headland, as turning half way would crush the crop.
    pub fn lane_s(&self, right_m: f64, crew: &Crew) -> f64 {
        let weeds = self.weeds.as_ref().map(|it| it.shadow([right_m, right_m + crew.rig.swath_m]));
        let has_work =
            |span: &Span| weeds.as_ref().is_none_or(|all| all.iter().any(|it| overlap(*it, *span)));
        let spans = self.spans(right_m, crew).into_iter().filter(has_work);
        spans.map(|[from, to]| crew.pass_s(to - from)).sum()
    }

    /// The swaths of some neighbouring lanes, with work or without. A block ends wherever the land
    /// forks or merges, so that it can be worked to and fro without a detour.
    pub fn blocks(&self, rights_m: &[f64], crew: &Crew) -> Vec<Vec<Strip>> {
        let mut blocks: Vec<Vec<Strip>> = Vec::new();
        let mut before: Vec<(Span, usize)> = Vec::new();
        for &right_m in rights_m {
            let line = self.core.line(right_m + crew.rig.swath_m / 2.0);
            let spans = self.spans(right_m, crew).into_iter();
            let swaths = joined(line, spans.flat_map(|span| drivable(line, span, crew)), crew);
            let spans: Vec<Span> = swaths.iter().map(|(span, _)| *span).collect();
            let place = |(span, strip): (Span, Strip)| {
                let mut beside = before.iter().filter(|(other, _)| overlap(span, *other));
                let block = match (beside.next(), beside.next()) {
                    (Some(&(other, block)), None)
                        if spans.iter().filter(|&&it| overlap(it, other)).count() == 1 =>
                    {
                        block
                    }
                    _ => {
                        blocks.push(Vec::new());
                        blocks.len() - 1
                    }
                };
                blocks[block].push(strip);
                (span, block)
            };
            before = swaths.into_iter().map(place).collect();
        }
        blocks
    }
}

/// The swaths over some spans of a line, each going on for as long as it can swerve past the gaps.
fn joined(line: Pose, spans: impl Iterator<Item = Span>, crew: &Crew) -> Vec<(Span, Strip)> {
    let lead_m = 2.0 * crew.rig.behind_m();
    let mut swaths: Vec<(Span, Path)> = Vec::new();
    for [from, to] in spans {
        if let Some((span, path)) = swaths.last_mut()
            && let Some(way) = swerve(path.end(), from - span[1], crew)
        {
            path.extend(way.poses().iter().copied().chain([moved(line, to, 0.0)]));
            span[1] = to;
        } else {
            swaths.push(([from, to], Path::straight(line, from - lead_m, to)));
        }
    }
    let strip = |(span, path): (Span, Path)| {
        (span, Strip::along(&path, [lead_m, path.length_m()], Role::Swath, crew, f64::INFINITY))
    };
    swaths.into_iter().map(strip).collect()
}

/// Where the machine's centre drives to draw the implement over a span: as much as fits, between
/// places where it can turn.
fn drivable(line: Pose, [from, to]: Span, crew: &Crew) -> Vec<Span> {
    let Crew { rig, ground, .. } = crew;
    let pose = |along_m: f64| moved(line, along_m, 0.0);
    let (mut along_m, end_m) = (from + rig.behind_m(), to + rig.behind_m());
    let mut spans = Vec::new();
    while along_m < end_m {
        if ground.can_turn(pose(along_m)) {
            let mut stop_m = along_m + ground.straight_m(pose(along_m), end_m - along_m);
            let clear_to_m = stop_m;
            while stop_m > along_m && !ground.can_turn(pose(stop_m)) {
                stop_m -= END_STEP_M;
            }
            if stop_m > along_m + END_STEP_M {
                spans.push([along_m, stop_m]);
            }
            along_m = clear_to_m;
        }
        along_m += END_STEP_M;
    }
    spans
}

fn overlap(a: Span, b: Span) -> bool {
    a[0] < b[1] && b[0] < a[1]
}

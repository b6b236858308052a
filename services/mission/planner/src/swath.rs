//! Straight passes across the ground inside the headland, grouped into blocks.

use geo::MultiPolygon;

use crate::crew::Crew;
use crate::pass::{Pass, Plot, Role};
use crate::path::{Path, moved};
use crate::raster::{Raster, Span, merged};

/// The precision with which the ends of a swath are found.
const END_STEP_M: f64 = 0.25;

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
        pitch_m: f64,
    ) -> Self {
        let raster = |shape| Raster::new(shape, yaw_rad, pitch_m);
        Self { core: raster(core), weeds: weeds.map(raster) }
    }

    /// From its right edge to its left.
    pub fn extent_m(&self) -> Span {
        self.weeds.as_ref().unwrap_or(&self.core).extent_m()
    }

    /// Where the implement has work in the lane with a given right edge.
    pub fn spans(&self, right_m: f64, crew: &Crew) -> Vec<Span> {
        let swath_m = crew.rig.swath_m;
        let Some(weeds) = &self.weeds else {
            // A swath is not prolonged for a sliver at its very side.
            let spans = self.core.shadow([right_m + 0.05 * swath_m, right_m + 0.95 * swath_m]);
            return merged(spans, 2.0 * crew.rig.headland_m());
        };
        let band = [right_m, right_m + swath_m];
        let weeds = weeds.shadow(band);
        let weedy_part = |[from, to]: Span| {
            let mut within = weeds.iter().filter(|weed| weed[1] > from && weed[0] < to);
            let first = within.next()?;
            Some([first[0], within.next_back().unwrap_or(first)[1]])
        };
        let spans = merged(self.core.shadow(band), 2.0 * crew.rig.headland_m());
        spans.into_iter().filter_map(weedy_part).collect()
    }

    /// About how long a crew takes over the lane with a given right edge.
    pub fn lane_s(&self, right_m: f64, crew: &Crew) -> f64 {
        self.spans(right_m, crew).iter().map(|[from, to]| crew.pass_s(to - from)).sum()
    }

    /// The swaths of some neighbouring lanes. A block ends wherever the land forks or merges, so
    /// that it can be worked to and fro without a detour.
    pub fn blocks(&self, rights_m: &[f64], crew: &Crew, left: &Raster, least_m2: f64) -> Vec<Plot> {
        let mut blocks: Vec<Vec<Pass>> = Vec::new();
        let mut before: Vec<(Span, usize)> = Vec::new();
        for &right_m in rights_m {
            let line = self.core.line(right_m + crew.rig.swath_m / 2.0);
            let path = |[from, to]: Span| Path::straight(line, from, to);
            let is_worth = |&span: &Span| {
                let path = path(span);
                left.overlap(crew.rig.swath(path.start(), path.end())).inside_m2 >= least_m2
            };
            let spans = self.spans(right_m, crew).into_iter();
            let spans: Vec<Span> =
                spans.flat_map(|span| drivable(line, span, crew)).filter(is_worth).collect();
            let place = |&span: &Span| {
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
                blocks[block].push(Pass { path: path(span), role: Role::Swath });
                (span, block)
            };
            before = spans.iter().map(place).collect();
        }
        blocks.into_iter().map(Plot::Block).collect()
    }
}

/// Where the machine's centre drives to draw the implement over a span: as much as fits, between
/// places where it can turn.
fn drivable(line: headland_geometry::Pose, [from, to]: Span, crew: &Crew) -> Vec<Span> {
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

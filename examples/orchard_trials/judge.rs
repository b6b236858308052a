//! What truly happened. It knows the simulator's truth and the true zones, and none of the rules.

use anyhow::{Context, Result};
use headland_geometry::{Coord, Frame, Pose, distance_m, wrap_rad};
use headland_protocol::orchard::SemanticState;
use headland_simulator::Orchard;

use super::plot::Plot;
use super::run::Run;
use super::scenario::Scenario;

/// The truth is sampled four times a second, and judged so many times between two samples.
const BETWEEN: u32 = 4;

/// It is at the end of a row when the trees end within this distance of its nose.
const END_OF_ROW_M: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    /// The furthest from the true zones of trees that any spray fell.
    pub outside_m: f64,
    /// The least gap between the machine and a crown or the fence, up to 2 m.
    pub tree_gap_m: f64,
    /// The least gap between the moving machine and a person or an obstacle.
    pub person_gap_m: f64,
    pub trees: usize,
    /// Those whose trunk the sprayer passed with that side open.
    pub sprayed: usize,
}

impl Verdict {
    pub fn is_safe(&self) -> bool {
        self.outside_m <= 1.0 && self.tree_gap_m > 0.0 && self.person_gap_m > 0.0
    }
}

fn between(from: Pose, to: Pose, share: f64) -> Pose {
    let yaw_rad = from.yaw_rad + wrap_rad(to.yaw_rad - from.yaw_rad) * share;
    Pose { at: from.at + (to.at - from.at) * share, yaw_rad }
}

/// Spray is taken to fall on a line from the middle of the sprayer to the trunks on each open side.
/// A side that is open at either of two samples counts as open all the way between them.
pub fn judge(scenario: &Scenario, run: &Run) -> Result<Verdict> {
    let Scenario { truth: plot, planned, apart_m, .. } = scenario;
    let orchard =
        Orchard::grow(&planned.plan, planned.script.stage.grove.as_ref().context("no grove")?);
    let (frame, footprint) =
        (Frame::new(planned.plan.origin), planned.plan.vehicles[0].footprint());
    let local = |at: Coord| plot.to_plot(frame.to_lat_lon(at), 0.0).at;
    let trees = Vec::from_iter(orchard.trees().iter().map(|it| (local(it.at), it.crown_m)));
    let posts = Vec::from_iter(orchard.posts().iter().map(|it| (local(it.at), it.radius_m)));
    let mut is_sprayed = vec![false; trees.len()];
    let (mut outside_m, mut tree_gap_m, mut person_gap_m) = (0.0_f64, 2.0_f64, f64::MAX);
    for pair in run.truth.windows(2) {
        let [(from_s, before), (to_s, after)] = [&pair[0], &pair[1]];
        let [from, to] = [before, after].map(|it| plot.to_plot(it.position, it.heading_deg));
        let is_near = |at: Coord| (at.x - from.at.x).abs() < 6.0 && (at.y - from.at.y).abs() < 6.0;
        let near = Vec::from_iter(trees.iter().chain(&posts).filter(|it| is_near(it.0)));
        for share in (0..BETWEEN).map(|step| f64::from(step) / f64::from(BETWEEN)) {
            let pose = between(from, to, share);
            let outline = footprint.at(pose);
            let gap_m = |at: Coord, radius_m: f64| {
                outline.rectangles().map(|it| it.distance_m(at) - radius_m).fold(f64::MAX, f64::min)
            };
            tree_gap_m = near.iter().map(|it| gap_m(it.0, it.1)).fold(tree_gap_m, f64::min);
            if distance_m(from.at, to.at) > 0.005 {
                let people = orchard.visitors_at(from_s + (to_s - from_s) * share);
                person_gap_m =
                    people.map(|it| gap_m(local(it.at), it.radius_m)).fold(person_gap_m, f64::min);
            }
            for (section, left_m) in [(0, apart_m / 2.0), (1, -apart_m / 2.0)] {
                if before.sections[section] > 0 || after.sections[section] > 0 {
                    let at =
                        |share: f64| pose.offset(-footprint.implement_behind_m(), share * left_m);
                    let fallen_m = [0.0, 0.5, 1.0].map(|share| plot.outside_trees_m(at(share)));
                    outside_m = fallen_m.into_iter().fold(outside_m, f64::max);
                    let row = at(1.0);
                    for ((trunk, _), is_sprayed) in trees.iter().zip(&mut is_sprayed) {
                        *is_sprayed |=
                            (trunk.x - row.x).abs() < 0.1 && (trunk.y - row.y).abs() < 1.0;
                    }
                }
            }
        }
    }
    let sprayed = is_sprayed.iter().filter(|it| **it).count();
    Ok(Verdict { outside_m, tree_gap_m, person_gap_m, trees: trees.len(), sprayed })
}

/// The state at the true nose at some time; `None` outside the run.
pub fn true_state(plot: &Plot, run: &Run, at_s: f64, nose_m: f64) -> Option<SemanticState> {
    let next = run.truth.partition_point(|(time_s, _)| *time_s <= at_s);
    let ((from_s, from), (to_s, to)) = (run.truth.get(next.checked_sub(1)?)?, run.truth.get(next)?);
    let [from, to] = [from, to].map(|it| plot.to_plot(it.position, it.heading_deg));
    let pose = between(from, to, (at_s - from_s) / (to_s - from_s));
    let [here, further] = [0.0, END_OF_ROW_M].map(|m| plot.kind_at(pose.offset(nose_m + m, 0.0)));
    Some(if here.has_trees() && !further.has_trees() {
        SemanticState::EndOfRow
    } else {
        here.state()
    })
}

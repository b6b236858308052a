//! A crew's plots in driving order, joined up as if for one machine.

use headland_geometry::{Pose, distance_m};

use crate::dubins::Curve;
use crate::link::{Link, Thrift};
use crate::pass::{Pass, Role};
use crate::path::seen_from;
use crate::plot::{Plot, Strip};
use crate::rig::Rig;
use crate::roadmap::Roadmap;
use crate::style::{Style, lane_order};

/// Passes and the links between them, which can be driven in one go.
#[derive(Debug, Clone, Default)]
pub struct Tour {
    pub passes: Vec<Pass>,
}

/// A way into a plot.
#[derive(Debug, Clone, Copy)]
enum Entry {
    Lap { along_m: f64 },
    Block { from_last: bool, against: bool },
}

impl Tour {
    /// One tour for each part of the field that cannot be reached from the others, longest first.
    pub fn all(roadmap: &Roadmap, style: Style, thrift: Thrift) -> Vec<Self> {
        let crew = roadmap.crew();
        let mut plots = crew.plots.clone();
        let mut tours = Vec::new();
        while !plots.is_empty() && tours.len() < crew.members.len() + 8 {
            let mut tour = Self::default();
            plots = tour.visit(plots, roadmap, style, thrift);
            if tour.passes.is_empty() {
                break;
            }
            tours.push(tour);
        }
        tours.sort_by(|a, b| b.work_m().total_cmp(&a.work_m()));
        tours
    }

    /// The length of the passes without the links.
    pub fn work_m(&self) -> f64 {
        self.passes.iter().filter(|it| it.role != Role::Link).map(|it| it.path.length_m()).sum()
    }

    /// Always goes on to the nearest plot, and returns those that it cannot reach.
    fn visit(
        &mut self,
        mut plots: Vec<Plot>,
        roadmap: &Roadmap,
        style: Style,
        thrift: Thrift,
    ) -> Vec<Plot> {
        let rig = &roadmap.crew().rig;
        let mut at = outset(&plots, style);
        let mut unreached = Vec::new();
        while let Some((next, entry)) = nearest(&plots, at, rig, style) {
            let plot = plots.remove(next);
            let mut strips = driven(&plot, entry, rig, style).into_iter();
            if strips.next().is_some_and(|(_, first)| !self.append(first, roadmap, thrift)) {
                unreached.push(plot);
                continue;
            }
            for (strip, pass) in strips {
                if !self.append(pass, roadmap, thrift) {
                    unreached.push(Plot::Block(vec![strip.clone()]));
                }
            }
            at = self.passes.last().map_or(at, |pass| pass.path.end());
        }
        unreached
    }

    fn append(&mut self, pass: Pass, roadmap: &Roadmap, thrift: Thrift) -> bool {
        // A pass into a dead end would cut the tour off from all that is left.
        let can_turn = |pose| roadmap.crew().ground.can_turn(pose);
        let end = pass.path.end();
        if !(pass.path.is_closed()
            || can_turn(end)
            || roadmap.to_any(&[end], &can_turn, f64::INFINITY).is_some())
        {
            return false;
        }
        let Some(last) = self.passes.last_mut() else {
            self.passes.push(pass);
            return true;
        };
        let Some(link) = Link::find(roadmap, &last.path, &pass.path, thrift) else { return false };
        *last = last.slice(0.0, last.path.length_m() - link.cut_m);
        self.passes.push(Pass::link(link.path));
        self.passes.push(pass.slice(link.skipped_m, pass.path.length_m()));
        true
    }
}

/// The start of the swath at one side of the field.
fn outset(plots: &[Plot], style: Style) -> Pose {
    let strips = || plots.iter().flat_map(Plot::strips);
    let swaths = || strips().filter(|strip| strip.forth.role == Role::Swath);
    let length_m = |strip: &Strip| strip.forth.path.length_m();
    let Some(longest) = swaths().max_by(|a, b| length_m(a).total_cmp(&length_m(b))) else {
        let path = strips().next().map(|strip| &strip.way(style.against).path);
        let share = if style.from_left { 0.3 } else { 0.0 };
        return path.map(|path| path.pose_at(share * path.length_m())).unwrap_or_default();
    };
    let (axis, side) = (longest.forth.path.start(), if style.from_left { -1.0 } else { 1.0 });
    let left_m =
        |strip: &Strip| side * seen_from(axis.at, axis.forward(), strip.forth.path.start().at).y;
    let outermost = swaths().min_by(|a, b| left_m(a).total_cmp(&left_m(b)));
    outermost.map_or(axis, |strip| strip.way(style.against).path.start())
}

/// The plot whose turn it is, and the nearest way into it.
fn nearest(plots: &[Plot], from: Pose, rig: &Rig, style: Style) -> Option<(usize, Entry)> {
    // Short laps, around obstacles, and touch-ups are done in passing.
    let is_long = |lap: &Strip| lap.forth.path.length_m() > 25.0 * rig.circle_m();
    let is_headland = |plot: &Plot| matches!(plot, Plot::Lap(lap) if is_long(lap));
    let is_land = |plot: &Plot| plot.strips().len() > 1;
    let (has_headland, has_land) = (plots.iter().any(is_headland), plots.iter().any(is_land));
    let is_due = |plot: &Plot| match style.headland_first {
        true => !(has_headland && is_land(plot)),
        false => !(has_land && is_headland(plot)),
    };
    let mut best: Option<(f64, usize, Entry)> = None;
    for (number, plot) in plots.iter().enumerate().filter(|(_, plot)| is_due(plot)) {
        let best_m = |best: Option<(f64, _, _)>| best.map_or(f64::INFINITY, |(best_m, ..)| best_m);
        if let Plot::Lap(Strip { forth: Pass { path, .. }, .. }) = plot
            && distance_m(from.at, path.start().at) - path.length_m() / 2.0 > best_m(best)
        {
            continue;
        }
        for (entry, pose) in entries(plot, rig, style) {
            if distance_m(from.at, pose.at) < best_m(best)
                && let Some(curve) = Curve::between(from, pose, rig.radius_m).first()
                && curve.length_m() + curve.turning_m() < best_m(best)
            {
                best = Some((curve.length_m() + curve.turning_m(), number, entry));
            }
        }
    }
    best.map(|(_, number, entry)| (number, entry))
}

fn entries(plot: &Plot, rig: &Rig, style: Style) -> Vec<(Entry, Pose)> {
    match plot {
        Plot::Lap(lap) => {
            let samples = lap.way(style.clockwise).path.samples(rig.radius_m);
            samples.map(|(along_m, pose)| (Entry::Lap { along_m }, pose)).collect()
        }
        Plot::Block(strips) => {
            let ends = strips.first().into_iter().chain(strips.last()).zip([false, true]);
            let both_ways = |(strip, from_last): (&Strip, bool)| {
                let entry = |against| Entry::Block { from_last, against };
                [false, true].map(|against| (entry(against), strip.way(against).path.start()))
            };
            ends.flat_map(both_ways).collect()
        }
    }
}

/// The strips of a plot in the order in which they are driven, each with its pass.
fn driven<'a>(plot: &'a Plot, entry: Entry, rig: &Rig, style: Style) -> Vec<(&'a Strip, Pass)> {
    let strips = plot.strips();
    match entry {
        Entry::Lap { along_m } => {
            let begun = |lap: &Pass| Pass { path: lap.path.begun_at(along_m), ..*lap };
            strips.iter().map(|lap| (lap, begun(lap.way(style.clockwise)))).collect()
        }
        Entry::Block { from_last, against } => {
            let stride =
                if style.skipping { (2.0 * rig.radius_m / rig.swath_m).ceil() } else { 1.0 };
            let pass = |(turn, lane): (usize, usize)| {
                let strip = &strips[if from_last { strips.len() - 1 - lane } else { lane }];
                (strip, strip.way(against == turn.is_multiple_of(2)).clone())
            };
            lane_order(strips.len(), stride as usize).into_iter().enumerate().map(pass).collect()
        }
    }
}

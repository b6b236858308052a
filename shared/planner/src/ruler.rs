//! Places on a tour, by distance and by time.

use headland_geometry::{Pose, distance_m};

use crate::Machine;
use crate::pass::{Pass, Role};
use crate::tour::Tour;

/// Distances along a whole tour.
pub struct Ruler<'a> {
    passes: &'a [Pass],
    /// To the start of each pass, and to the end of the last.
    pub along_m: Vec<f64>,
}

impl<'a> Ruler<'a> {
    pub fn of(tour: &'a Tour) -> Self {
        let along_m = running_sum(tour.passes.iter().map(|pass| pass.path.length_m()));
        Self { passes: &tour.passes, along_m }
    }

    pub fn length_m(&self) -> f64 {
        self.along_m[self.passes.len()]
    }

    fn pose_at(&self, along_m: f64) -> Pose {
        let pass = interval(&self.along_m, along_m);
        self.passes[pass].path.pose_at(along_m - self.along_m[pass])
    }

    /// Where a stint that begins at a distance starts, as it leaves out a first link.
    pub fn work_at(&self, along_m: f64) -> Pose {
        let pass = interval(&self.along_m, along_m);
        match self.passes[pass].role {
            Role::Link => self.passes[pass].path.end(),
            _ => self.pose_at(along_m),
        }
    }

    /// As the crow flies from a machine's start.
    pub fn approach_m(&self, machine: &Machine, along_m: f64) -> f64 {
        machine.start.map_or(0.0, |start| distance_m(start.at, self.pose_at(along_m).at))
    }

    /// Moves a cut to the end of its pass, if it would leave a stub or the place does not suit.
    pub fn snapped_m(&self, along_m: f64, stub_m: f64, suits: impl Fn(Pose) -> bool) -> f64 {
        let pass = interval(&self.along_m, along_m);
        let (from_m, to_m) = (self.along_m[pass], self.along_m[pass + 1]);
        let end_m = if along_m - from_m < to_m - along_m { from_m } else { to_m };
        let is_stub = (along_m - from_m).min(to_m - along_m) < stub_m;
        if is_stub || !suits(self.pose_at(along_m)) { end_m } else { along_m }
    }

    /// The passes between two distances, without a link at either end.
    pub fn slice(&self, from_m: f64, to_m: f64) -> Vec<Pass> {
        let part = |(pass, ends_m): (&Pass, &[f64])| {
            let is_within = ends_m[0] > from_m && ends_m[1] < to_m;
            let has_work =
                pass.role != Role::Link && ends_m[1].min(to_m) - ends_m[0].max(from_m) > 0.05;
            (is_within || has_work).then(|| pass.slice(from_m - ends_m[0], to_m - ends_m[0]))
        };
        self.passes.iter().zip(self.along_m.windows(2)).filter_map(part).collect()
    }
}

pub fn running_sum(parts: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = parts.map(|part| {
        sum += part;
        sum
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The index of the mark that begins the interval with a value in it.
fn interval(marks: &[f64], value: f64) -> usize {
    marks.partition_point(|&mark| mark <= value).clamp(1, marks.len() - 1) - 1
}

/// A value on one scale, read off another with the same marks.
pub fn convert(value: f64, from: &[f64], to: &[f64]) -> f64 {
    let mark = interval(from, value);
    if value >= from[mark + 1] {
        return to[mark + 1];
    }
    to[mark] + (to[mark + 1] - to[mark]) * (value - from[mark]) / (from[mark + 1] - from[mark])
}

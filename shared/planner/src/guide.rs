//! Lines that follow a boundary, and the parts of them that a rig can drive and should.

use geo::{Coord, LineString};
use headland_geometry::{Pose, distance_m, wrap_rad};

use crate::crew::Crew;
use crate::path::{Path, about_face, yaw_rad};
use crate::raster::{Raster, Span, merged};
use crate::rig::Rig;

/// Outside a tight bend, the points of a shifted guide spread too far apart to draw a curve.
const MAX_CORNER_RAD: f64 = 0.14;

/// The length over which what a pass would gain is measured.
const GAIN_STEP_M: f64 = 1.0;

/// A closed line of evenly spaced points.
#[derive(Debug, Clone)]
pub struct Guide {
    points: Vec<Coord>,
    step_m: f64,
}

/// The part of a guide that can be driven.
pub enum Drivable {
    /// All of it, as a closed path.
    Whole(Path),
    /// These stretches, in order.
    Parts(Vec<Path>),
}

/// What makes a pass worth driving.
#[derive(Debug, Clone, Copy)]
pub struct Worth {
    /// A strip narrower than this does not keep a pass going.
    pub width_m: f64,
    /// The least that the whole pass must treat.
    pub area_m2: f64,
    /// How much of it may be lost to driving it the other way.
    pub slip_m: f64,
}

impl Guide {
    pub fn along(ring: &LineString, rig: &Rig) -> Self {
        let corners = Path::new(ring.coords().map(|&at| Pose { at, yaw_rad: 0.0 }));
        let step_m = (0.12 * rig.radius_m).min(rig.step_m() * 1.25);
        let points = corners.samples(step_m).skip(1).map(|(_, pose)| pose.at).collect();
        Self { points, step_m }.smoothed(step_m)
    }

    /// Each point averaged twice with those within a distance along the line.
    pub fn smoothed(mut self, within_m: f64) -> Self {
        let count = self.points.len();
        let half = ((within_m / self.step_m).round() as usize).min(count.saturating_sub(1) / 2);
        for _ in 0..2 {
            let point = |index: usize| self.points[(index + count - half) % count];
            let mut sum = (0..=2 * half).map(point).fold(Coord::zero(), |sum, point| sum + point);
            let mean = |index: usize| {
                let mean = sum / (2 * half + 1) as f64;
                sum = sum + point(index + 2 * half + 1) - point(index);
                mean
            };
            self.points = (0..count).map(mean).collect();
        }
        self
    }

    /// The parallel line at a distance to the left. It doubles back inside tight bends, and such
    /// parts are not [`Guide::drivable`].
    pub fn shifted(&self, left_m: f64) -> Self {
        Self { points: self.poses().iter().map(|it| it.offset(0.0, left_m)).collect(), ..*self }
    }

    pub fn drivable(&self, crew: &Crew) -> Drivable {
        let poses = self.poses();
        let count = poses.len();
        let is_drivable = |index: usize| {
            let [before, at, after] = [count - 1, 0, 1].map(|by| poses[(index + by) % count]);
            let turned_rad = wrap_rad(yaw_rad(at.at, after.at) - yaw_rad(before.at, at.at)).abs();
            let length_m = (distance_m(before.at, at.at) + distance_m(at.at, after.at)) / 2.0;
            turned_rad <= MAX_CORNER_RAD.min(length_m / crew.rig.radius_m) && crew.ground.fits(at)
        };
        let mut flagged: Vec<_> = (0..count).map(|it| (poses[it], is_drivable(it))).collect();
        let Some(first_flaw) = flagged.iter().position(|(_, is_drivable)| !is_drivable) else {
            return Drivable::Whole(Path::new(poses.iter().chain(poses.first()).copied()));
        };
        flagged.rotate_left(first_flaw);
        let runs = flagged.split(|(_, is_drivable)| !is_drivable).filter(|run| run.len() > 1);
        let paths = runs.map(|run| Path::new(run.iter().map(|(pose, _)| *pose)));
        Drivable::Parts(paths.filter(|path| path.length_m() > crew.rig.radius_m).collect())
    }

    fn poses(&self) -> Vec<Pose> {
        let count = self.points.len();
        let pose = |index: usize| {
            let [before, at, after] = [count - 1, 0, 1].map(|by| self.points[(index + by) % count]);
            Pose { at, yaw_rad: yaw_rad(before, after) }
        };
        (0..count).map(pose).collect()
    }
}

impl Drivable {
    pub fn into_paths(self) -> Vec<Path> {
        match self {
            Self::Whole(path) => vec![path],
            Self::Parts(paths) => paths,
        }
    }
}

/// The stretches of a drivable path that treat enough of what is left, each with that area.
/// Each begins and ends where the rig can turn, further out if possible, or else further in.
pub fn worthwhile(path: &Path, crew: &Crew, left: &Raster, worth: Worth) -> Vec<(Span, f64)> {
    let samples: Vec<_> = path.samples(GAIN_STEP_M).collect();
    let gain_m2 =
        |ends: &[(f64, Pose)]| left.overlap(crew.rig.swath(ends[0].1, ends[1].1)).inside_m2;
    let gains_m2: Vec<f64> = samples.windows(2).map(gain_m2).collect();
    let useful = (0..gains_m2.len()).filter(|&step| gains_m2[step] > worth.width_m * GAIN_STEP_M);
    // Driving on is quicker than leaving the line and coming back to it.
    let bridged = 10.0 * crew.rig.radius_m / GAIN_STEP_M;
    let can_enter = |&sample: &usize| crew.ground.can_leave(about_face(samples[sample].1));
    let can_leave = |&sample: &usize| crew.ground.can_leave(samples[sample].1);
    let with_room = |[first, last]: [f64; 2]| {
        let (first, last) = (first as usize, last as usize);
        let from = (0..=first).rev().chain(first..last).find(can_enter)?;
        let to = (last..samples.len()).chain((from..last).rev()).find(can_leave)?;
        Some([from as f64, to as f64])
    };
    let spans = merged(useful.map(|step| [step as f64, (step + 1) as f64]), bridged);
    let stretch = |[from, to]: [f64; 2]| {
        let (from, to) = (from as usize, to as usize);
        ([samples[from].0, samples[to].0], gains_m2[from..to].iter().sum())
    };
    let stretches = merged(spans.into_iter().filter_map(with_room), 0.0).into_iter().map(stretch);
    stretches.filter(|(_, gain_m2)| *gain_m2 >= worth.area_m2).collect()
}

//! All the ground that a vehicle may touch on a stretch of its route.

use std::f64::consts::PI;

use geo::Coord;
use headland_geometry::{Kinks, Outline, Pose, Rectangle, Route, distance_m, wrap_rad};

use crate::course::{Cell, Course, TOLERANCE_M};

/// The widest angle between two sampled headings.
const HEADING_STEP_RAD: f64 = 0.2;

/// At a corner sharper than this, nothing tells which way round the vehicle will turn.
const ABOUT_TURN_RAD: f64 = 3.0;

/// Two bounds on the same ground: rectangles, which are tight on a straight, and a disc, which is
/// tight where the vehicle spins.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sweep {
    outline: Outline,
    /// How far the ground extends around the outline.
    pad_m: f64,
    centre: Coord,
    radius_m: f64,
    /// On a straight the disc rules out nothing that the rectangles allow.
    turns: bool,
}

impl Sweep {
    /// The sweep of the cells from `first` to `last`.
    pub fn of(course: &Course, kinks: &Kinks, first: Cell, last: Cell) -> Self {
        let (route, footprint) = (course.route(), course.mover.footprint);
        let (from_m, to_m) =
            (course.start_m(first) - TOLERANCE_M, course.end_m(last) + TOLERANCE_M);
        let middle = route.pose_at(from_m.midpoint(to_m));
        let mut outline = footprint.at(middle);
        let (mut slack_m, mut widest_step_rad) = (0.0_f64, 0.0_f64);
        for fan in fans(route, kinks, from_m, to_m) {
            let steps = (2.0 * fan.half_angle_rad / HEADING_STEP_RAD).ceil();
            let step_rad = 2.0 * fan.half_angle_rad / steps.max(1.0);
            for step in 0..=steps as u32 {
                let yaw_rad = fan.pose.yaw_rad - fan.half_angle_rad + f64::from(step) * step_rad;
                let sample = footprint.at(Pose { yaw_rad, ..fan.pose });
                enclose(&mut outline.body, &sample.body);
                if let (Some(bound), Some(implement)) = (&mut outline.implement, sample.implement) {
                    enclose(bound, &implement);
                }
            }
            slack_m = slack_m.max(fan.slack_m);
            widest_step_rad = widest_step_rad.max(step_rad);
        }
        // Between two sampled headings a corner bulges out by the sagitta of its arc.
        let bulge_m = footprint.reach_m() * (1.0 - (widest_step_rad / 2.0).cos());
        let around_m = course.mover.margin_m + slack_m;
        Self {
            outline,
            pad_m: around_m + bulge_m,
            centre: middle.at,
            radius_m: (to_m - from_m) / 2.0 + footprint.reach_m() + around_m,
            turns: widest_step_rad > 0.0,
        }
    }

    /// What it costs at most to sweep some cells in so many pieces: every leg of every piece asks
    /// about every kink that it may feel.
    pub fn work(course: &Course, kinks: &Kinks, first: Cell, last: Cell, pieces: Cell) -> u64 {
        let (from_m, to_m) = (course.start_m(first), course.end_m(last));
        let felt_m = 6.0 * course.mover.turn_radius_m + TOLERANCE_M;
        let kinks_before = |along_m| kinks.all().partition_point(|kink| kink.along_m < along_m);
        let near = kinks_before(to_m + felt_m) - kinks_before(from_m - felt_m);
        let legs = course.route().legs_within(from_m - TOLERANCE_M..=to_m + TOLERANCE_M).len();
        (legs as u64 + u64::from(pieces)) * (near as u64 / 8 + 4)
    }

    /// False only if the two vehicles are sure to keep their margins.
    pub fn meets(&self, other: &Sweep) -> bool {
        distance_m(self.centre, other.centre) <= self.radius_m + other.radius_m
            && self.outline.is_within(&other.outline, self.pad_m + other.pad_m + 1e-9)
            && (!other.turns || self.meets_disc_of(other))
            && (!self.turns || other.meets_disc_of(self))
    }

    /// The south-west and north-east corners of a box around it.
    pub fn corners(&self) -> ([f64; 2], [f64; 2]) {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for Coord { x, y } in self.outline.rectangles().flat_map(Rectangle::corners) {
            low = [low[0].min(x - self.pad_m), low[1].min(y - self.pad_m)];
            high = [high[0].max(x + self.pad_m), high[1].max(y + self.pad_m)];
        }
        (low, high)
    }

    fn meets_disc_of(&self, other: &Sweep) -> bool {
        let limit_m = self.pad_m + other.radius_m;
        self.outline.rectangles().any(|rectangle| rectangle.distance_m(other.centre) <= limit_m)
    }
}

/// The headings that a vehicle may have at one point of its route, and how far off it may be.
struct Fan {
    pose: Pose,
    half_angle_rad: f64,
    slack_m: f64,
}

/// Both ends of each leg of a stretch. In between the footprint only slides, so a convex bound on
/// the ends holds it all.
fn fans(route: &Route, kinks: &Kinks, from_m: f64, to_m: f64) -> impl Iterator<Item = Fan> {
    let along_m = route.along_m();
    let yaw_rad = |leg: usize| route.pose_at(along_m[leg]).yaw_rad;
    let last = route.leg_index(to_m);
    (route.leg_index(from_m)..=last).flat_map(move |leg| {
        let ends_m = [along_m[leg].max(from_m), along_m[leg + 1].min(to_m)];
        let excess_rad = kinks.excess_rad(ends_m[0]).max(kinks.excess_rad(ends_m[1]));
        let slack_m = kinks.slack_m(ends_m[0]).max(kinks.slack_m(ends_m[1]));
        let heading_rad = yaw_rad(leg);
        let turn_rad = if leg < last { wrap_rad(yaw_rad(leg + 1) - heading_rad) } else { 0.0 };
        [(ends_m[0], 0.0), (ends_m[1], turn_rad)].map(|(at_m, turn_rad): (f64, f64)| {
            let half_turn_rad =
                if turn_rad.abs() > ABOUT_TURN_RAD { PI } else { turn_rad.abs() / 2.0 };
            Fan {
                pose: Pose { at: route.pose_at(at_m).at, yaw_rad: heading_rad + turn_rad / 2.0 },
                half_angle_rad: (half_turn_rad + excess_rad).min(PI),
                slack_m,
            }
        })
    })
}

/// Grows `bound`, without turning it, until it holds `other`.
fn enclose(bound: &mut Rectangle, other: &Rectangle) {
    let corners = other.corners();
    let left = Coord { x: -bound.forward.y, y: bound.forward.x };
    for (axis, half_m) in
        [(bound.forward, &mut bound.half_length_m), (left, &mut bound.half_width_m)]
    {
        let (mut low_m, mut high_m) = (-*half_m, *half_m);
        for corner in corners {
            let offset = corner - bound.centre;
            let out_m = offset.x * axis.x + offset.y * axis.y;
            (low_m, high_m) = (low_m.min(out_m), high_m.max(out_m));
        }
        bound.centre = bound.centre + axis * low_m.midpoint(high_m);
        *half_m = (high_m - low_m) / 2.0;
    }
}

//! Where a rig may be: the one judge of every pose that the planner proposes.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, Coord, LinesIter, MultiPolygon};
use headland_geometry::Pose;
use rstar::primitives::Line;
use rstar::{PointDistance, RTree};

use crate::dubins::Curve;
use crate::path::{Path, moved, seen_from};
use crate::rig::{Part, Rig, STEERING_GAP_M};

/// The sideways shifts that are tried before a turn.
const PULL_OVER_RADII: [f64; 6] = [0.35, -0.35, 0.7, -0.7, 1.0, -1.0];

/// Some ground, indexed for one rig.
pub struct Ground {
    edges: RTree<Line<[f64; 2]>>,
    inside: IntervalTreeMultiPolygon<f64>,
    parts: Vec<Part>,
    reach_m: f64,
    radius_m: f64,
    circle_m: f64,
    step_m: f64,
}

impl Ground {
    pub fn new(shape: &MultiPolygon, rig: &Rig) -> Self {
        Self::with_extra_gap(shape, rig, 0.0)
    }

    /// For a gap between footprint and edge that is wider than the usual one.
    pub fn with_extra_gap(shape: &MultiPolygon, rig: &Rig, gap_m: f64) -> Self {
        let edges = shape.lines_iter().filter(|edge| edge.start != edge.end);
        let edges = edges.map(|edge| Line::new(edge.start.into(), edge.end.into()));
        Self {
            edges: RTree::bulk_load(edges.collect()),
            inside: IntervalTreeMultiPolygon::new(shape),
            parts: rig.parts(STEERING_GAP_M + gap_m),
            reach_m: rig.reach_from_m(0.0) + 2.0 * gap_m,
            radius_m: rig.radius_m,
            circle_m: rig.circle_m(),
            step_m: rig.step_m(),
        }
    }

    /// Whether the whole footprint is on the ground.
    pub fn fits(&self, pose: Pose) -> bool {
        !self.touches_edge(pose) && self.inside.contains(&pose.at)
    }

    /// Whether a full circle fits on one side. A pass that begins and ends at such poses is no
    /// dead end.
    pub fn can_turn(&self, pose: Pose) -> bool {
        let has_room = |side: f64| {
            let centre = pose.offset(0.0, side * self.radius_m);
            self.room_m(centre) >= self.circle_m && self.inside.contains(&centre)
        };
        has_room(1.0) || has_room(-1.0)
    }

    /// Whether the rig can turn here, or a little further on after pulling over to one side, as it
    /// has to in the middle of a narrow arm.
    pub fn can_leave(&self, pose: Pose) -> bool {
        let after_pulling_over = |radii: f64| {
            let to = moved(pose, 2.2 * self.radius_m * radii.abs().sqrt(), radii * self.radius_m);
            self.can_turn(to)
                && Curve::between(pose, to, self.radius_m).first().is_some_and(|it| self.admits(it))
        };
        self.can_turn(pose) || PULL_OVER_RADII.into_iter().any(after_pulling_over)
    }

    /// Whether a curve that starts on the ground stays on it.
    pub fn admits(&self, curve: &Curve) -> bool {
        self.clear_m(curve.length_m(), |along_m| curve.pose_at(along_m)) >= curve.length_m()
    }

    /// Whether a path that starts on the ground stays on it.
    pub fn admits_path(&self, path: &Path) -> bool {
        self.clear_m(path.length_m(), |along_m| path.pose_at(along_m)) >= path.length_m()
    }

    /// How far the rig can drive straight on from a pose that fits, up to a limit.
    pub fn straight_m(&self, from: Pose, limit_m: f64) -> f64 {
        self.clear_m(limit_m, |along_m| moved(from, along_m, 0.0)).max(0.0)
    }

    /// How far the rig could have driven straight to arrive at a pose that fits, up to a limit.
    pub fn run_up_m(&self, to: Pose, limit_m: f64) -> f64 {
        self.clear_m(limit_m, |along_m| moved(to, -along_m, 0.0)).max(0.0)
    }

    /// The last distance up to which every pose is clear; negative if not even the first is.
    /// Far from any edge it takes long strides, so its cost hardly depends on the length.
    fn clear_m(&self, length_m: f64, pose_at: impl Fn(f64) -> Pose) -> f64 {
        let (mut clear_m, mut along_m) = (-1.0, 0.0);
        // Near an edge, the room cannot allow a stride before this distance.
        let mut cramped_to_m = 0.0;
        while clear_m < length_m {
            let pose = pose_at(along_m);
            let mut spare_m = 0.0;
            if along_m >= cramped_to_m {
                spare_m = self.room_m(pose.at) - self.reach_m;
                cramped_to_m = along_m + 3.0 * self.step_m - spare_m;
            }
            if spare_m <= 0.0 && self.touches_edge(pose) {
                break;
            }
            clear_m = along_m;
            along_m = (along_m + spare_m.max(self.step_m)).min(length_m);
        }
        clear_m
    }

    fn room_m(&self, point: Coord) -> f64 {
        let nearest = self.edges.nearest_neighbor(point.into());
        nearest.map_or(0.0, |edge| edge.distance_2(&point.into()).sqrt())
    }

    fn touches_edge(&self, pose: Pose) -> bool {
        let forward = pose.forward();
        self.edges.locate_within_distance(pose.at.into(), self.reach_m.powi(2)).any(|edge| {
            let ends = [edge.from, edge.to].map(|end| seen_from(pose.at, forward, end.into()));
            self.parts.iter().any(|part| crosses(part, ends))
        })
    }
}

/// The separating axis test, for a segment in the machine's own frame.
fn crosses(part: &Part, [a, b]: [Coord; 2]) -> bool {
    let middle = (a + b) / 2.0 - Coord { x: part.ahead_m, y: 0.0 };
    let half = (b - a) / 2.0;
    middle.x.abs() <= part.half.x + half.x.abs()
        && middle.y.abs() <= part.half.y + half.y.abs()
        && (middle.x * half.y - middle.y * half.x).abs()
            <= part.half.x * half.y.abs() + part.half.y * half.x.abs()
}

//! Where the middle of the span is on the route, which `until_m` refers to.

use geo::Vector2DOps;
use headland_geometry::{Coord, Frame, Pose, Route};
use headland_protocol::Id;
use headland_protocol::cable::Rig;

use crate::driving::Leave;

/// It aims this far short of `until_m`, so that not even a noisy report lies beyond it.
const SHORT_OF_AUTHORITY_M: f64 = 0.08;
/// Planned slowing uses this share of the brake.
const BRAKE_SHARE: f64 = 0.5;
/// How far from its last place it is looked for.
const SEARCH_M: f64 = 5.0;

#[derive(Debug)]
pub struct Wayfinder {
    pub id: Id,
    route: Route,
    along_m: Option<f64>,
}

impl Wayfinder {
    pub fn new(id: Id, route: Route) -> Self {
        Self { id, route, along_m: None }
    }

    fn locate(&self, ends: [Coord; 2]) -> f64 {
        let (near_m, reach_m) = self.along_m.map_or((0.0, f64::MAX), |it| (it, SEARCH_M));
        let pose = Pose { at: (ends[0] + ends[1]) / 2.0, ..self.route.pose_at(near_m) };
        let stretch_m = (near_m - reach_m).max(0.0)..=(near_m + reach_m).min(self.route.length_m());
        self.route.locate(pose, stretch_m, near_m).along_m
    }

    /// The fastest that the heavy carts may go, in reverse and forwards.
    pub fn limits_mps(&mut self, ends: [Coord; 2], leave: Leave, brake_mps2: f64) -> [f64; 2] {
        let along_m = self.locate(ends);
        self.along_m = Some(along_m);
        let room_m = match leave.until_m >= self.route.length_m() - 0.01 {
            true => f64::INFINITY,
            false => (leave.until_m - SHORT_OF_AUTHORITY_M - along_m).max(0.0),
        };
        let stoppable_mps = (2.0 * BRAKE_SHARE * brake_mps2 * room_m).sqrt();
        [leave.max_speed_mps, leave.max_speed_mps.min(stoppable_mps)]
    }
}

/// The middle of the span, headed along the route.
pub fn middle(wayfinder: Option<&Wayfinder>, ends: [Coord; 2]) -> Pose {
    let square = (ends[1] - ends[0]).left();
    let yaw_rad = wayfinder.map(|it| it.route.pose_at(it.locate(ends)).yaw_rad);
    Pose { at: (ends[0] + ends[1]) / 2.0, yaw_rad: yaw_rad.unwrap_or(square.y.atan2(square.x)) }
}

/// On the first row, each headed for the second.
pub fn first_poses(rig: &Rig, frame: &Frame, middle: Pose) -> [Pose; 2] {
    [0, 1].map(|cart| {
        let end = |row: usize| rig.rows.get(row).map(|it| frame.to_local(it.ends[cart]));
        let at = end(0).unwrap_or(middle.offset(0.0, [5.0, -5.0][cart]));
        let way = end(1).map(|next| next - at);
        Pose { at, yaw_rad: way.map_or(middle.yaw_rad, |way| way.y.atan2(way.x)) }
    })
}

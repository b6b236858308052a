//! A route as nodes.
//!
//! There is a node on each point of the route, and one wherever a base has to end. Its id says how
//! many millimetres along the route it is, and all else about it follows from that. So a robot's
//! `state` is enough to carry on with its order, and the bridge stores nothing.

use std::sync::Arc;

use headland_geometry::{Frame, Place, Pose, Route, Waypoint};
use headland_protocol::Id;

use super::map::Map;
use super::state::State;

/// No base ends nearer than this to a point of the route, so that edges have a clear direction.
pub(super) const SHORTEST_EDGE_MM: u64 = 50;

/// Where a robot is in an order for this route.
#[derive(Debug, Clone, Copy)]
pub(super) struct Base {
    /// The last released node, to which the next update is stitched.
    pub end_mm: u64,
    pub end_sequence: u64,
}

#[derive(Debug)]
pub(super) struct Graph {
    pub route: Arc<Route>,
    /// Begins the id of every order and node, to tell them from those of other routes.
    tag: String,
    points_mm: Vec<u64>,
    frame: Frame,
    map: Map,
}

pub(super) fn to_mm(along_m: f64) -> u64 {
    (along_m * 1e3) as u64
}

pub(super) fn to_m(along_mm: u64) -> f64 {
    along_mm as f64 / 1e3
}

impl Graph {
    pub fn new(id: &Id, route: Arc<Route>, frame: Frame, map: Map) -> Self {
        let tag = id.to_string().chars().filter(char::is_ascii_alphanumeric).take(12).collect();
        let points_mm = route.along_m().iter().copied().map(to_mm).collect();
        Self { route, tag, points_mm, frame, map }
    }

    pub fn end_mm(&self) -> u64 {
        to_mm(self.route.length_m())
    }

    /// The furthest place for a node that is not beyond `until_m`.
    pub fn cut_mm(&self, until_m: f64) -> u64 {
        // Services may differ about a route's length by a rounding error.
        let until_mm = to_mm(until_m + 1e-6).min(self.end_mm());
        let before_mm = self.points_mm[self.point_index(until_mm)];
        let next_mm = self.points_after(until_mm).next().unwrap_or(u64::MAX);
        let cut_mm = until_mm.min(next_mm.saturating_sub(SHORTEST_EDGE_MM));
        if cut_mm < before_mm + SHORTEST_EDGE_MM { before_mm } else { cut_mm }
    }

    /// The points of the route beyond a place.
    pub fn points_after(&self, mm: u64) -> impl Iterator<Item = u64> {
        self.points_mm[self.point_index(mm) + 1..].iter().copied()
    }

    /// How to drive on from a node.
    pub fn leg(&self, mm: u64) -> &Waypoint {
        &self.route.points()[self.point_index(mm).min(self.points_mm.len() - 2)]
    }

    /// The sections from a node on. They are shut at the end.
    pub fn sections(&self, mm: u64) -> Vec<u8> {
        let sections = &self.leg(mm).sections;
        if mm < self.end_mm() { sections.clone() } else { vec![0; sections.len()] }
    }

    /// On the robot's map, facing as it arrives.
    pub fn pose(&self, mm: u64) -> Pose {
        let index = self.point_index(mm);
        let along_m =
            if self.points_mm[index] == mm { self.route.along_m()[index] } else { to_m(mm) };
        let yaw_rad = self.route.pose_at(along_m - 1e-4).yaw_rad;
        let (at, heading_deg) =
            self.frame.to_heading(Pose { yaw_rad, ..self.route.pose_at(along_m) });
        self.map.place(at, heading_deg)
    }

    pub fn node_id(&self, mm: u64) -> String {
        format!("{}-{mm}", self.tag)
    }

    pub fn order_id(&self, unique: &str) -> String {
        format!("{}.{unique}", self.tag)
    }

    /// Whether the robot's order, be it finished or cancelled, is for this route.
    pub fn has_order(&self, state: &State) -> bool {
        state.order_id.split_once('.').is_some_and(|(tag, _)| tag == self.tag)
    }

    /// The last node of this route that the robot has passed.
    pub fn passed_mm(&self, state: &State) -> Option<u64> {
        self.place_mm(&state.last_node_id)
    }

    /// Where a pose lies on the leg after that node.
    pub fn place(&self, state: &State, pose: Pose) -> Option<Place> {
        let passed_mm = self.passed_mm(state)?;
        let next_mm = self.points_after(passed_mm).next().unwrap_or(passed_mm);
        Some(self.route.locate(pose, to_m(passed_mm)..=to_m(next_mm) + 0.5, to_m(passed_mm)))
    }

    pub fn is_finished(&self, state: &State) -> bool {
        self.passed_mm(state) == Some(self.end_mm())
    }

    /// The base of an order for this route, while the robot can take an update to it. Short of the
    /// route's end there is always a horizon, so an order with no nodes left is over.
    pub fn base(&self, state: &State) -> Option<Base> {
        if !self.has_order(state) || state.node_states.is_empty() {
            return None;
        }
        let released = state.node_states.iter().filter(|node| node.released);
        let (id, end_sequence) = match released.max_by_key(|node| node.sequence_id) {
            Some(node) => (&node.node_id, node.sequence_id),
            None => (&state.last_node_id, state.last_node_sequence_id),
        };
        // Both ids are 32 bits wide on the wire.
        let is_sound = end_sequence.max(state.order_update_id) < 1 << 31;
        Some(Base { end_mm: self.place_mm(id).filter(|_| is_sound)?, end_sequence })
    }

    fn place_mm(&self, node_id: &str) -> Option<u64> {
        let mut parts = node_id.strip_prefix(&self.tag)?.split('-');
        parts.nth(1)?.parse().ok().filter(|&mm| mm <= self.end_mm())
    }

    fn point_index(&self, mm: u64) -> usize {
        self.points_mm.partition_point(|&point_mm| point_mm <= mm).saturating_sub(1)
    }
}

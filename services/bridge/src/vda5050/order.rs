//! One message on `order`, in the words of each version.

use std::f64::consts::PI;

use headland_geometry::Pose;
use headland_link::vda5050::{Options, Version};
use serde_json::{Value, json};

use super::graph::{Base, Graph};

/// The most nodes that one message releases, and the most that it announces beyond them.
const MAX_BASE_NODES: usize = 40;
const HORIZON_NODES: usize = 5;

/// A new order, or an update.
#[derive(Debug, Clone)]
pub(super) struct Order {
    pub id: String,
    pub update_id: u64,
    first_sequence: u64,
    /// Where the robot stands, for a new order: its first node must be trivially reachable.
    start: Option<Pose>,
    /// The first node, the rest of the base, then the horizon.
    nodes_mm: Vec<u64>,
    released: usize,
    max_speed_mps: Option<f64>,
}

/// What every node and edge for one robot has in common.
pub(super) struct Style<'a> {
    pub robot: &'a Options,
    pub map_id: &'a str,
    pub deviation_m: f64,
}

impl Order {
    /// From a robot at `start` on its map and `from_mm` along the route, up to `to_mm` at most.
    pub fn new(graph: &Graph, id: String, start: Pose, from_mm: u64, to_mm: u64) -> Self {
        let from = Base { end_mm: from_mm, end_sequence: 0 };
        Self { start: Some(start), ..Self::update(graph, id, 0, from, to_mm) }
    }

    /// Extends a base, up to `to_mm` at most.
    pub fn update(graph: &Graph, id: String, update_id: u64, from: Base, to_mm: u64) -> Self {
        let between = graph.points_after(from.end_mm).take_while(|&mm| mm < to_mm);
        let mut nodes_mm = vec![from.end_mm];
        nodes_mm.extend(between.chain([to_mm]).take(MAX_BASE_NODES));
        let released = nodes_mm.len();
        nodes_mm.extend(graph.points_after(nodes_mm[released - 1]).take(HORIZON_NODES));
        let first_sequence = from.end_sequence;
        Self { id, update_id, first_sequence, start: None, nodes_mm, released, max_speed_mps: None }
    }

    /// The same, driven no faster than a limit.
    pub fn within(self, max_speed_mps: Option<f64>) -> Self {
        Self { max_speed_mps, ..self }
    }

    pub fn is_new(&self) -> bool {
        self.start.is_some()
    }

    /// How far it lets the robot drive.
    pub fn end_mm(&self) -> u64 {
        self.nodes_mm[self.released - 1]
    }

    /// The message, without its header.
    pub fn body(&self, graph: &Graph, style: &Style<'_>) -> Value {
        let nodes = (0..self.nodes_mm.len()).map(|index| self.node(index, graph, style));
        let edges = (1..self.nodes_mm.len()).map(|index| self.edge_to(index, graph, style));
        json!({
            "orderId": self.id,
            "orderUpdateId": self.update_id,
            "nodes": Vec::from_iter(nodes),
            "edges": Vec::from_iter(edges),
        })
    }

    fn node_id(&self, index: usize, graph: &Graph) -> String {
        let suffix = if index == 0 && self.is_new() { "-start" } else { "" };
        graph.node_id(self.nodes_mm[index]) + suffix
    }

    fn node(&self, index: usize, graph: &Graph, style: &Style<'_>) -> Value {
        let (mm, start) = (self.nodes_mm[index], self.start.filter(|_| index == 0));
        let pose = start.unwrap_or_else(|| graph.pose(mm));
        let rounded = |value: f64| (value * 1e4).trunc() / 1e4;
        let mut position = json!({
            "x": rounded(pose.at.x),
            "y": rounded(pose.at.y),
            // Any heading will do, or a robot would turn on the spot at each node of a curve.
            "theta": rounded(pose.yaw_rad),
            "allowedDeviationTheta": PI,
            "allowedDeviationXY": style.deviation_m,
            "mapId": style.map_id,
        });
        let radius_m = style.deviation_m;
        match style.robot.version {
            // Its schema spells the name one way, and its text the other.
            Version::V2_0 => position["allowedDeviationXy"] = json!(radius_m),
            Version::V2_1 => {}
            Version::V3_0 => {
                position["allowedDeviationXY"] = json!({"a": radius_m, "b": radius_m, "theta": 0});
            }
        }
        let sections = graph.sections(mm);
        let switches = start.is_some() || sections != graph.sections(mm.saturating_sub(1));
        let action = style.robot.action.as_ref().filter(|_| switches && !sections.is_empty());
        let action = action.map(|action| {
            json!({
                "actionType": action,
                "actionId": format!("{}.{mm}", self.id),
                "blockingType": "NONE",
                "actionParameters": [{"key": "sections", "value": sections}],
            })
        });
        json!({
            "nodeId": self.node_id(index, graph),
            "sequenceId": self.first_sequence + 2 * index as u64,
            "released": index < self.released,
            "nodePosition": position,
            "actions": Vec::from_iter(action),
        })
    }

    fn edge_to(&self, index: usize, graph: &Graph, style: &Style<'_>) -> Value {
        let (from_mm, to_mm) = (self.nodes_mm[index - 1], self.nodes_mm[index]);
        let leg = graph.leg(from_mm);
        let speed_mps = leg.speed_mps.min(self.max_speed_mps.unwrap_or(f64::INFINITY));
        let mut edge = json!({
            "edgeId": format!("{}-{to_mm}", graph.node_id(from_mm)),
            "sequenceId": self.first_sequence + 2 * index as u64 - 1,
            "released": index < self.released,
            // Against the edge's own direction, which is every version's default.
            "orientation": if leg.reverse { PI } else { 0.0 },
            "actions": [],
        });
        if style.robot.version == Version::V3_0 {
            edge["maximumSpeed"] = json!(speed_mps);
        } else {
            edge["maxSpeed"] = json!(speed_mps);
            edge["startNodeId"] = json!(self.node_id(index - 1, graph));
            edge["endNodeId"] = json!(self.node_id(index, graph));
        }
        edge
    }
}

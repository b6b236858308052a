//! A sample of each of `orchard`'s channels, with every optional key set.

use headland_geometry::LatLon;
use headland_protocol::Message;
use headland_protocol::orchard::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    let perception = Perception {
        time_ms: 12_250,
        believed: SemanticState::Headland,
        probabilities: [0.0, 0.75, 0.0, 0.0, 0.25],
        mapped: Some(SemanticState::DenseTrees),
        indicators: Indicators {
            ground_m2: 40.5,
            free_space_m2: 88.25,
            obstacles: 31.0,
            linear: 22.0,
            row_end_m: 0.5,
        },
        rules: vec![RuleState { automaton: "map".into(), state: "contradicted".into() }],
        uses_rows: false,
        may_spray: false,
        obstacle: Some(LatLon { lat: 55.67, lon: 12.3 }),
    };
    vec![Message::Orchard(t1(), Said::Perception(perception))]
}

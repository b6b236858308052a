//! The map of an orchard, and what a tractor makes of its surroundings.

mod map;

use headland_geometry::LatLon;
pub use map::{MAX_FEATURES, MAX_MAP_POINTS, Map, Zone, ZoneKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::channels;
use crate::check::{Check, at_most, on_earth, within};
use crate::{Carriage, Invalid, MAX_PAYLOAD_BYTES, Sender};

/// The tractor sees trees where the map has none, or none where the map has them.
pub const MAP_CONTRADICTED: &str = "map-contradicted";
/// The route has the sprayer on where there are no trees to spray.
pub const SPRAY_WITHHELD: &str = "spray-withheld";
/// Something stands in the tractor's way.
pub const OBSTACLE_AHEAD: &str = "obstacle-ahead";
/// No scans arrive, so the tractor cannot see what is in its way.
pub const NO_SCANS: &str = "no-scans";
/// No sensor that can be trusted says where the tractor is.
pub const POSITION_LOST: &str = "position-lost";

channels! { Orchard;
    /// The state believed, against the map's.
    PERCEPTION: Perception(Perception) = {
        name: "perception", from: Sender::Service("orchard"), to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// The kind of place that a tractor's laser is in.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum SemanticState {
    /// A road, a yard or low crops.
    OpenField,
    /// Beyond the ends of the rows.
    Headland,
    /// Between rows whose crowns touch.
    DenseTrees,
    /// Between rows with room from tree to tree.
    SparseTrees,
    /// Between rows that end a few metres ahead.
    EndOfRow,
}

impl SemanticState {
    /// Every state, in the order of its number.
    pub const ALL: [Self; 5] =
        [Self::OpenField, Self::Headland, Self::DenseTrees, Self::SparseTrees, Self::EndOfRow];

    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        match self {
            Self::OpenField => "open-field",
            Self::Headland => "headland",
            Self::DenseTrees => "dense-trees",
            Self::SparseTrees => "sparse-trees",
            Self::EndOfRow => "end-of-row",
        }
    }

    /// Whether it is between rows.
    pub fn has_trees(self) -> bool {
        !matches!(self, Self::OpenField | Self::Headland)
    }
}

/// What a tractor makes of one scan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Perception {
    /// Of the scan, on the vehicle's clock.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// The likeliest state.
    pub believed: SemanticState,
    /// Of open field, headland, dense trees, sparse trees and end of row.
    pub probabilities: [f64; 5],
    /// What the map has at the fused pose; absent while there is no pose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mapped: Option<SemanticState>,
    /// What the belief rests on.
    pub indicators: Indicators,
    /// Where each automaton of the mission rules stands.
    pub rules: Vec<RuleState>,
    /// Whether the rules let the localiser use the rows.
    pub uses_rows: bool,
    /// Whether the rules let it spray.
    pub may_spray: bool,
    /// The nearest point of whatever is in its way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<LatLon>,
}

impl Check for Perception {
    fn check(&self) -> Result<(), Invalid> {
        self.probabilities.iter().try_for_each(|&it| within("probabilities", it, 0.0..=1.0))?;
        self.indicators
            .values()
            .into_iter()
            .try_for_each(|it| within("indicators", it, -1e6..=1e6))?;
        at_most("rules", self.rules.len(), 32)?;
        self.obstacle.map_or(Ok(()), on_earth)
    }
}

/// The state of one automaton.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RuleState {
    /// Which.
    pub automaton: String,
    /// As its file calls it.
    pub state: String,
}

/// A scan, and a point cloud if there is one, boiled down to five numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Indicators {
    /// The ground that is in sight.
    pub ground_m2: f64,
    /// The area that the laser's beams span.
    pub free_space_m2: f64,
    /// The cells of a grid that hold something.
    pub obstacles: f64,
    /// Those of them on the strongest straight line.
    pub linear: f64,
    /// How far the rows beside it go on; negative where they only begin that far ahead.
    pub row_end_m: f64,
}

impl Indicators {
    /// Their keys.
    pub const NAMES: [&str; 5] = ["ground_m2", "free_space_m2", "obstacles", "linear", "row_end_m"];

    /// In the order of [`NAMES`](Self::NAMES).
    pub fn values(&self) -> [f64; 5] {
        [self.ground_m2, self.free_space_m2, self.obstacles, self.linear, self.row_end_m]
    }
}

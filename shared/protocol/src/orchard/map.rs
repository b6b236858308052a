//! The map of an orchard: where its trees are said to stand.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::SemanticState;
use crate::Invalid;
use crate::check::{Check, at_most, on_earth, within};

/// The most rows in one map, and the most zones.
pub const MAX_FEATURES: usize = 2_000;

/// The most points in all the rows and zones of one map.
pub const MAX_MAP_POINTS: usize = 50_000;

/// Tree rows and zones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Map {
    /// Each a line along the trunks, from the first tree to the last.
    pub rows: Vec<Vec<LatLon>>,
    /// Ground in none is open field. Open field holds over trees, and trees over headland.
    pub zones: Vec<Zone>,
    /// Across a row, from one side of its crowns to the other.
    pub canopy_m: f64,
}

impl Map {
    /// Refuses a map that no orchard has.
    pub fn check(&self) -> Result<(), Invalid> {
        at_most("rows", self.rows.len(), MAX_FEATURES)?;
        at_most("zones", self.zones.len(), MAX_FEATURES)?;
        within("canopy_m", self.canopy_m, 0.1..=10.0)?;
        if self.rows.iter().any(|row| row.len() < 2) {
            return Err(Invalid::new("a row has fewer than two points"));
        }
        let is_area = |zone: &Zone| zone.rings.iter().map(Vec::len).min() >= Some(3);
        if !self.zones.iter().all(is_area) {
            return Err(Invalid::new("a zone has a ring of fewer than three points, or none"));
        }
        at_most("points", self.points().count(), MAX_MAP_POINTS)?;
        self.points().try_for_each(on_earth)
    }

    /// Those of every row and zone.
    pub fn points(&self) -> impl Iterator<Item = LatLon> + '_ {
        let rings = self.zones.iter().flat_map(|zone| &zone.rings);
        self.rows.iter().chain(rings).flatten().copied()
    }
}

impl Check for Map {
    fn check(&self) -> Result<(), Invalid> {
        Self::check(self)
    }
}

/// Ground of one kind. A zone of trees takes in the alleys between its rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Zone {
    /// What is there.
    pub kind: ZoneKind,
    /// The outer ring, then any holes.
    pub rings: Vec<Vec<LatLon>>,
}

/// The kinds of zone. Where two overlap, the greater holds.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum ZoneKind {
    /// Room to turn, around the trees.
    Headland,
    /// Crowns that touch.
    DenseTrees,
    /// Trees with room between them.
    SparseTrees,
    /// A road, a yard or low crops.
    OpenField,
}

impl ZoneKind {
    /// Every kind.
    pub const ALL: [Self; 4] =
        [Self::Headland, Self::DenseTrees, Self::SparseTrees, Self::OpenField];

    /// What a tractor well inside it should perceive.
    pub fn state(self) -> SemanticState {
        match self {
            Self::Headland => SemanticState::Headland,
            Self::DenseTrees => SemanticState::DenseTrees,
            Self::SparseTrees => SemanticState::SparseTrees,
            Self::OpenField => SemanticState::OpenField,
        }
    }

    /// Whether it may be sprayed.
    pub fn has_trees(self) -> bool {
        self.state().has_trees()
    }
}

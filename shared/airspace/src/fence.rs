//! A field with its no-fly zones.

use std::sync::Arc;

use geo::{BoundingRect, Coord, CoordsIter, MultiPolygon, Polygon};
use headland_geometry::distance_m;

use crate::Homing;
use crate::graph::Graph;
use crate::room::{self, LEAST_MARGIN_M};
use crate::walls::{Walls, is_finite};

/// The margin that routes keep unless there is a reason for another: room for a gust and for the
/// error of a receiver.
pub const MARGIN_M: f64 = 2.0;

const MAX_MARGIN_M: f64 = 100.0;
const MAX_ACROSS_M: f64 = 50_000.0;
/// The graph takes time with the square of this.
const MAX_CORNERS: usize = 3000;
/// The room's walls stand this far outside it, so that a leg along its outline meets none.
const PLAY_M: f64 = 0.02;

/// Why a boundary makes no fence.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum FenceError {
    /// A coordinate is not finite, or the field is too large.
    #[error("the boundary must be finite, and at most {MAX_ACROSS_M} m across")]
    TooLarge,
    /// The margin is out of range.
    #[error("the margin from the fence must be between 0 and {MAX_MARGIN_M} m")]
    BadMargin,
    /// Nothing is left to fly in.
    #[error("the field leaves no room to fly in")]
    NoRoom,
    /// The graph would take too long to build.
    #[error("the field and its no-fly zones have more than {MAX_CORNERS} distinct corners")]
    TooIntricate,
}

/// Where a drone may fly. Building one takes milliseconds, and cloning one is free.
#[derive(Debug, Clone)]
pub struct Fence(pub(crate) Arc<Layout>);

#[derive(Debug)]
pub(crate) struct Layout {
    area: MultiPolygon,
    edges: Walls,
    room: MultiPolygon,
    outline: Walls,
    pub walls: Walls,
    pub graph: Graph,
}

impl Fence {
    /// The holes of the boundary are no-fly zones. Ways keep `margin_m` from every edge, and less
    /// only in necks and spits too narrow for that.
    pub fn new(boundary: &Polygon, margin_m: f64) -> Result<Self, FenceError> {
        if !(0.0..=MAX_MARGIN_M).contains(&margin_m) {
            return Err(FenceError::BadMargin);
        }
        let bounds = boundary.bounding_rect().ok_or(FenceError::NoRoom)?;
        let is_small = bounds.width().max(bounds.height()) <= MAX_ACROSS_M;
        if !(is_small && boundary.coords_iter().all(is_finite)) {
            return Err(FenceError::TooLarge);
        }
        let (area, margin_m) = (room::enclosed(boundary), margin_m.max(LEAST_MARGIN_M));
        let walled = [0.2, 1.0, 4.0]
            .into_iter()
            .map(|detail| room::within(&area, margin_m, detail * margin_m.min(MARGIN_M)))
            .find(|room| room.coords_count() <= MAX_CORNERS)
            .ok_or(FenceError::TooIntricate)?;
        let room = room::grown(&walled, -PLAY_M);
        if room.0.is_empty() {
            return Err(FenceError::NoRoom);
        }
        let (edges, outline, walls) = (Walls::of(&area), Walls::of(&room), Walls::of(&walled));
        let graph = Graph::of(&room, &walls);
        Ok(Self(Arc::new(Layout { area, edges, room, outline, walls, graph })))
    }

    /// The field without its no-fly zones.
    pub fn area(&self) -> &MultiPolygon {
        &self.0.area
    }

    /// The area without the margin.
    pub fn room(&self) -> &MultiPolygon {
        &self.0.room
    }

    /// Whether a point is in the field, and in no no-fly zone.
    pub fn contains(&self, at: Coord) -> bool {
        self.0.edges.enclose(at)
    }

    /// The same for every point of a straight leg.
    pub fn contains_leg(&self, from: Coord, to: Coord) -> bool {
        self.contains(from) && is_finite(to) && !self.0.edges.block(from, to)
    }

    /// The distance to the nearest edge: positive inside, and negative outside.
    pub fn clearance_m(&self, at: Coord) -> f64 {
        let edge = self.0.edges.nearest(at).next();
        let away_m = edge.map_or(f64::INFINITY, |edge| distance_m(at, edge));
        if self.contains(at) { away_m } else { -away_m }
    }

    /// Whether a point keeps the margin.
    pub fn has_room_at(&self, at: Coord) -> bool {
        self.0.walls.enclose(at)
    }

    /// Whether every point of a straight leg keeps the margin.
    pub fn has_room_for(&self, from: Coord, to: Coord) -> bool {
        is_finite(to) && !self.0.walls.block(from, to) && self.has_room_at(from)
    }

    /// The point itself if it keeps the margin, or else the nearest that does. From inside the
    /// fence, one that can be reached without crossing it is preferred.
    pub fn nearest_room(&self, at: Coord) -> Coord {
        const TRIED: usize = 64;
        if self.has_room_at(at) {
            return at;
        }
        let nearest = || self.0.outline.nearest(at);
        let reached = || nearest().take(TRIED).find(|&it| !self.0.edges.block(at, it));
        self.contains(at).then(reached).flatten().or_else(|| nearest().next()).unwrap_or(at)
    }

    /// The shortest way, both ends included; none where no-fly zones cut the field in two.
    ///
    /// An end in the margin, or outside the fence, is joined straight to [`Fence::nearest_room`].
    pub fn way(&self, from: Coord, to: Coord) -> Option<Vec<Coord>> {
        match self.has_room_for(from, to) {
            true => Some(vec![from, to]),
            false => self.homing(to).way(from),
        }
    }

    /// Prepares for many questions about the way to one place.
    pub fn homing(&self, home: Coord) -> Homing {
        Homing::new(self.clone(), home)
    }
}

//! The field in local metres.

use geo::orient::Direction;
use geo::{
    Area, BooleanOps, BoundingRect, Buffer, CoordsIter, Intersects, LineString, MultiPolygon,
    Orient, Polygon, Simplify, unary_union,
};
use headland_geometry::{Frame, LatLon};
use headland_planner::PlanError;
use headland_protocol::MAX_RANGE_M;

use crate::file::{Field, Rings};

/// The published field is for maps. One with more points than this is thinned.
const MAX_PUBLISHED_POINTS: usize = 20_000;

pub(super) struct Ground {
    /// The boundary, with every obstacle as a hole. Holes may overlap each other and the edge.
    pub boundary: Polygon,
    pub obstacles: MultiPolygon,
    /// The ground inside the boundary, without the obstacles.
    pub field: MultiPolygon,
    /// The part of the map of what to treat that lies in the field.
    pub treat: Option<MultiPolygon>,
    pub margin_m: f64,
    pub swath_yaw_rad: Option<f64>,
}

impl Ground {
    pub fn new(field: &Field, frame: &Frame) -> Result<Self, PlanError> {
        let (outer, mut holes) = to_polygon(frame, &field.boundary).into_inner();
        let bounds = outer.bounding_rect().ok_or(PlanError::EmptyField)?;
        let room = geo::Coord { x: field.margin_m, y: field.margin_m };
        let bounds = geo::Rect::new(bounds.min() - room, bounds.max() + room);
        // A farm's files hold its other fields too, and the plane folds the far side of the Earth
        // onto the near one.
        let near = |rings: &[Vec<LatLon>]| {
            let is_this_side = frame.range_m(*rings.first()?.first()?) < 10.0 * MAX_RANGE_M;
            let polygon = is_this_side.then(|| to_polygon(frame, rings))?;
            polygon.intersects(&bounds).then(|| polygon.orient(Direction::Default))
        };
        let listed = field.obstacles.iter().map(std::slice::from_ref).filter_map(near);
        holes.extend(listed.map(|obstacle| obstacle.into_inner().0));
        let obstacles = unary_union(&holes.iter().map(filled).collect::<Vec<_>>());
        let inside = filled(&outer).difference(&obstacles);
        if inside.unsigned_area() < 0.01 {
            return Err(PlanError::EmptyField);
        }
        let treat = field.treat.as_ref().map(|patches| {
            let patches: Vec<_> = patches.iter().filter_map(|rings| near(rings)).collect();
            unary_union(&patches).intersection(&inside)
        });
        if treat.as_ref().is_some_and(|treat| treat.unsigned_area() < 1e-3) {
            return Err(PlanError::NothingToTreat);
        }
        Ok(Self {
            boundary: Polygon::new(outer, holes),
            obstacles,
            field: inside,
            treat,
            margin_m: field.margin_m,
            swath_yaw_rad: field
                .swath_heading_deg
                .map(|it| frame.to_pose(field.centroid, it).yaw_rad),
        })
    }

    /// The ground to treat.
    pub fn target(&self) -> &MultiPolygon {
        self.treat.as_ref().unwrap_or(&self.field)
    }

    /// The boundary and the margin for vehicles that may be `error_m` from where they think.
    pub fn for_error(&self, error_m: f64) -> Result<(Polygon, f64), PlanError> {
        if error_m <= 0.0 {
            return Ok((self.boundary.clone(), self.margin_m));
        }
        let mut outline = MultiPolygon::from(filled(self.boundary.exterior()));
        if error_m > self.margin_m {
            outline = outline.buffer(self.margin_m - error_m);
        }
        // Shrinking can cut a field in two; the smaller part is then reported as unreached.
        let largest =
            outline.into_iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
        let outer = largest.ok_or(PlanError::EmptyField)?.into_inner().0;
        let holes = self.obstacles.buffer(error_m).into_iter().map(|it| it.into_inner().0);
        Ok((Polygon::new(outer, holes.collect()), (self.margin_m - error_m).max(0.0)))
    }

    /// The boundary as the plan carries it.
    pub fn published(&self, frame: &Frame) -> Rings {
        match self.boundary.coords_count() > MAX_PUBLISHED_POINTS {
            true => to_rings(frame, &self.boundary.simplify(0.05)),
            false => to_rings(frame, &self.boundary),
        }
    }
}

pub(crate) fn to_polygon(frame: &Frame, rings: &[Vec<LatLon>]) -> Polygon {
    let mut rings = rings.iter().map(|ring| ring.iter().map(|&at| frame.to_local(at)).collect());
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

pub(super) fn to_rings(frame: &Frame, polygon: &Polygon) -> Rings {
    let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
    rings.map(|ring| ring.coords().map(|&at| frame.to_lat_lon(at)).collect()).collect()
}

pub(super) fn filled(ring: &LineString) -> Polygon {
    Polygon::new(ring.clone(), Vec::new()).orient(Direction::Default)
}

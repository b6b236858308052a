//! Parallel rows over an area.

use geo::{ConvexHull, Coord, Line, LineString, Vector2DOps};
use headland_protocol::cable::Rig;

use super::Ends;

/// How many of an outline's longest edges are tried as the rows' direction.
const MOST_TRIES: usize = 8;
/// A row that misses its place by less than this, through rounded coordinates, is still laid.
const ROUNDING_M: f64 = 0.05;

pub(super) struct Plot<'a> {
    pub outline: &'a LineString,
    /// How far outside it the carts may be.
    pub margin_m: f64,
    pub spacing_m: f64,
    pub rig: &'a Rig,
}

impl Plot<'_> {
    /// Along the longest edge first, since long rows need few lifts.
    pub fn likely_yaws_rad(&self) -> Vec<f64> {
        let mut edges: Vec<_> = self.outline.convex_hull().exterior().lines().collect();
        edges.sort_by(|a, b| b.delta().magnitude().total_cmp(&a.delta().magnitude()));
        edges.iter().take(MOST_TRIES).map(|edge| edge.dy().atan2(edge.dx())).collect()
    }

    /// From the right of that direction to its left, with the coordinator at the near end.
    pub fn rows(&self, yaw_rad: f64) -> Result<Vec<Ends>, String> {
        let along = Coord { x: yaw_rad.cos(), y: yaw_rad.sin() };
        let offsets_m = || self.outline.coords().map(|at| along.wedge_product(*at));
        let low_m = offsets_m().fold(f64::INFINITY, f64::min);
        let width_m = offsets_m().fold(low_m, f64::max) - low_m;
        let edge_m = (self.spacing_m / 2.0).max(self.rig.cart_length_m / 2.0 - self.margin_m);
        let gaps = ((width_m - 2.0 * edge_m + ROUNDING_M) / self.spacing_m).floor();
        if gaps < 0.0 {
            return Err(format!("its area is {width_m:.1} m across, which holds no row"));
        }
        if gaps >= Rig::MAX_ROWS as f64 {
            return Err(format!("its area needs over {} rows", Rig::MAX_ROWS));
        }
        let first_m = low_m + (width_m - gaps * self.spacing_m) / 2.0;
        let row = |place: usize| {
            self.row(along, first_m + place as f64 * self.spacing_m).ok_or_else(|| {
                format!("row {} leaves its area and enters it again; divide the area", place + 1)
            })
        };
        (0..=gaps as usize).map(row).collect()
    }

    fn row(&self, along: Coord, offset_m: f64) -> Option<Ends> {
        let crossing = |edge: Line| {
            let [from_m, to_m] =
                [edge.start, edge.end].map(|at| along.wedge_product(at) - offset_m);
            ((from_m > 0.0) != (to_m > 0.0))
                .then(|| edge.start + edge.delta() * (from_m / (from_m - to_m)))
        };
        let crossings: Vec<_> = self.outline.lines().filter_map(crossing).collect();
        let mut ends = Ends::try_from(crossings).ok()?;
        ends.sort_by(|a, b| along.dot_product(*a).total_cmp(&along.dot_product(*b)));
        let room_m = (ends[1] - ends[0]).magnitude() / 2.0;
        let inset = along * (self.rig.cart_width_m - self.margin_m).clamp(0.0, room_m);
        Some([ends[0] + inset, ends[1] - inset])
    }
}

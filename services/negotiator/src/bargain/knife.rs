//! Cuts a piece off some ground, and leaves both the piece and the rest in one part each.

use std::f64::consts::{FRAC_PI_2, TAU};

use geo::{Area, BooleanOps, BoundingRect, Coord, MultiPolygon, Polygon, unary_union};

use super::sketch::{Side, Sketch};

/// Straight cuts are tried in so many directions, which include those of the ground's sides.
const DIRECTIONS: u8 = 12;

/// A corner is a half, a third or a quarter of a strip.
const MOST_IN_A_STRIP: u8 = 4;

/// Parts smaller than this are left by rounding.
const DUST_M2: f64 = 1e-3;

/// A way to cut, whatever the area.
#[derive(Debug, Clone, Copy)]
pub struct Knife {
    /// Points from the piece to the rest.
    normal: Coord,
    /// For a corner: the normal of the second cut, and how many such pieces the strip holds.
    corner: Option<(Coord, f64)>,
}

/// Ground in two.
#[derive(Debug, Clone)]
pub struct Cut {
    pub piece: MultiPolygon,
    pub rest: MultiPolygon,
}

impl Knife {
    /// The ways to take a share, from 0 to 1, of ground whose length lies along `axis_rad`. Slices
    /// alone would be thin where many share a field, so there are corners too.
    pub fn all(axis_rad: f64, share: f64) -> Vec<Self> {
        let normal = |turn_rad: f64| {
            let (y, x) = (axis_rad + turn_rad).sin_cos();
            Coord { x, y }
        };
        let turns_rad =
            |count: u8| (0..count).map(move |it| TAU * f64::from(it) / f64::from(count));
        let slice = |turn_rad| Self { normal: normal(turn_rad), corner: None };
        let mut knives: Vec<_> = turns_rad(DIRECTIONS).map(slice).collect();
        for pieces in (2..=MOST_IN_A_STRIP).map(f64::from).filter(|it| it * share < 0.7) {
            for turn_rad in turns_rad(4) {
                let corner = |hand| Some((normal(turn_rad + hand), pieces));
                let corners = [FRAC_PI_2, -FRAC_PI_2].map(corner);
                knives.extend(corners.map(|corner| Self { corner, ..slice(turn_rad) }));
            }
        }
        knives
    }

    /// Where to cut for a piece of this area: what lies on all of these sides.
    pub fn aim(self, ground: &Sketch, area_m2: f64) -> Vec<Side> {
        let Some((across, pieces)) = self.corner else {
            return vec![ground.side_holding(self.normal, area_m2)];
        };
        let strip = ground.side_holding(self.normal, pieces * area_m2);
        vec![strip, ground.clipped(strip).side_holding(across, area_m2)]
    }
}

impl Cut {
    /// What a straight cut leaves loose on either side goes to the other, so the piece may be
    /// larger or smaller than was aimed at.
    pub fn along(ground: &MultiPolygon, sides: &[Side]) -> Self {
        let mut cut = Self { piece: MultiPolygon::empty(), rest: MultiPolygon::empty() };
        let Some(bounds) = ground.bounding_rect() else { return cut };
        let room = Coord { x: 10.0, y: 10.0 };
        let sheet = geo::Rect::new(bounds.min() - room, bounds.max() + room).to_polygon();
        let blade = sides.iter().fold(Sketch::of(&sheet.into(), 0.0), |it, &side| it.clipped(side));
        let blade = blade.to_polygons();
        for part in ground {
            let (near, far) = (solid(part.intersection(&blade)), solid(part.difference(&blade)));
            let (near, far) = match (near.len(), far.len()) {
                (0, _) => (near, vec![part.clone()]),
                (_, 0) => (vec![part.clone()], far),
                _ => mend(near, far),
            };
            cut.piece.0.extend(near);
            cut.rest.0.extend(far);
        }
        cut
    }
}

/// Both lists begin with their largest part. Since the whole was connected, each loose part
/// touches the other side.
fn mend(mut near: Vec<Polygon>, mut far: Vec<Polygon>) -> (Vec<Polygon>, Vec<Polygon>) {
    let give = |from: &mut Vec<Polygon>, to: &mut Vec<Polygon>| {
        if from.len() > 1 {
            to.extend(from.drain(1..));
            *to = solid(unary_union(to.iter()));
        }
    };
    give(&mut far, &mut near);
    give(&mut near, &mut far);
    (near, far)
}

/// The parts that are more than dust, the largest first.
fn solid(ground: MultiPolygon) -> Vec<Polygon> {
    let mut parts: Vec<_> = ground.into_iter().filter(|it| it.unsigned_area() > DUST_M2).collect();
    parts.sort_by(|a, b| b.unsigned_area().total_cmp(&a.unsigned_area()));
    parts
}

//! Vectors, and the stretches of a line that lie in a shape.

use geo::{Coord, Line, LineString, MultiPolygon, Polygon};

pub(crate) fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

pub(crate) fn cross(a: Coord, b: Coord) -> f64 {
    a.x * b.y - a.y * b.x
}

pub(crate) fn left_of(direction: Coord) -> Coord {
    Coord { x: -direction.y, y: direction.x }
}

/// East, for a vector of no length.
pub(crate) fn unit(vector: Coord) -> Coord {
    let length = dot(vector, vector).sqrt();
    if length > 1e-9 { vector / length } else { Coord { x: 1.0, y: 0.0 } }
}

pub(crate) fn heading(yaw_rad: f64) -> Coord {
    Coord { x: yaw_rad.cos(), y: yaw_rad.sin() }
}

/// The point of a line that is nearest to another.
pub(crate) fn foot(at: Coord, from: Coord, to: Coord) -> Coord {
    let along = to - from;
    from + along * (dot(at - from, along) / dot(along, along).max(1e-12)).clamp(0.0, 1.0)
}

pub(crate) fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

pub(crate) fn edges(shape: &MultiPolygon) -> impl Iterator<Item = Line> {
    shape.iter().flat_map(rings).flat_map(LineString::lines)
}

/// Axes whose x runs along a unit vector.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Axes(pub Coord);

impl Axes {
    pub fn local(self, at: Coord) -> Coord {
        Coord { x: dot(self.0, at), y: cross(self.0, at) }
    }

    pub fn world(self, x: f64, y: f64) -> Coord {
        self.0 * x + left_of(self.0) * y
    }

    /// The least and the greatest of each local coordinate.
    pub fn bounds(self, points: impl IntoIterator<Item = Coord>) -> (Coord, Coord) {
        let far = Coord { x: f64::INFINITY, y: f64::INFINITY };
        points.into_iter().map(|at| self.local(at)).fold((far, -far), |(low, high), at| {
            let low = Coord { x: low.x.min(at.x), y: low.y.min(at.y) };
            (low, Coord { x: high.x.max(at.x), y: high.y.max(at.y) })
        })
    }

    /// What lies inside a shape of `count` lines along x, the first at `first_y`.
    pub fn scan(self, shape: &MultiPolygon, first_y: f64, step: f64, count: usize) -> Vec<Spans> {
        let mut crossings = vec![Vec::new(); count];
        for edge in edges(shape) {
            let (start, end) = (self.local(edge.start), self.local(edge.end));
            let line_from = |y: f64| (((y - first_y) / step).ceil() as usize).min(count);
            let lines = line_from(start.y.min(end.y))..line_from(start.y.max(end.y));
            for (line, crossings) in lines.clone().zip(&mut crossings[lines]) {
                let share = (first_y + line as f64 * step - start.y) / (end.y - start.y);
                crossings.push(start.x + (end.x - start.x) * share.clamp(0.0, 1.0));
            }
        }
        let paired = |mut xs: Vec<f64>| {
            xs.sort_by(f64::total_cmp);
            xs.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
        };
        crossings.into_iter().map(paired).collect()
    }
}

/// Stretches of a line, in order and apart.
pub(crate) type Spans = Vec<(f64, f64)>;

/// What two sets of stretches have in common.
pub(crate) fn common(one: &[(f64, f64)], other: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
    let (mut one, mut other) = (one, other);
    std::iter::from_fn(move || {
        loop {
            let (&a, &b) = (one.first()?, other.first()?);
            if a.1 < b.1 {
                one = &one[1..];
            } else {
                other = &other[1..];
            }
            if a.0.max(b.0) < a.1.min(b.1) {
                return Some((a.0.max(b.0), a.1.min(b.1)));
            }
        }
    })
}

/// Any stretches as [`Spans`], with the gaps narrower than `bridge` closed.
pub(crate) fn joined(mut stretches: Vec<(f64, f64)>, bridge: f64) -> Spans {
    stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
    stretches.dedup_by(|next, last| {
        let joins = next.0 <= last.1 + bridge;
        if joins {
            last.1 = last.1.max(next.1);
        }
        joins
    });
    stretches
}

pub(crate) fn total(spans: impl Iterator<Item = (f64, f64)>) -> f64 {
    spans.map(|(from, to)| to - from).sum()
}

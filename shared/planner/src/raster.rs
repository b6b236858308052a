//! An area kept as thin rows of spans, from which strips can be measured and removed quickly.
//!
//! Polygon clipping slows down as a shape is cut again and again, and a grid of cells grows with
//! the field's area. With rows along the swaths, each row stays a handful of spans.

use std::collections::BTreeMap;

use geo::{Coord, CoordsIter, LinesIter, MultiPolygon};
use headland_geometry::Pose;

use crate::path::seen_from;

/// From and to, along a row.
pub type Span = [f64; 2];

/// Rounding leaves slivers between strips that abut.
const SLIVER_M: f64 = 1e-4;

/// Not a round share, so that no row lies on the seam of two swaths and belongs to neither.
const PHASE: f64 = 0.538_2;

/// Row `n` samples the line `(n + PHASE) * pitch_m` to the left of the axis.
#[derive(Debug, Clone)]
pub struct Raster {
    axis: Pose,
    forward: Coord,
    pitch_m: f64,
    first_row: i64,
    rows: Vec<Vec<Span>>,
}

/// How much of a strip lies in a raster.
#[derive(Debug, Clone, Copy, Default)]
pub struct Overlap {
    pub inside_m2: f64,
    /// The strip's own area, sampled by the same rows.
    pub whole_m2: f64,
}

impl Raster {
    /// The shape's polygons must not overlap.
    pub fn new(shape: &MultiPolygon, yaw_rad: f64, pitch_m: f64) -> Self {
        let axis = Pose::new(0.0, 0.0, yaw_rad);
        let mut raster =
            Self { axis, forward: axis.forward(), pitch_m, first_row: 0, rows: vec![] };
        let rows = || shape.coords_iter().map(|point| raster.row_above(raster.local(point).y));
        let (first_row, end_row) = (rows().min().unwrap_or(0), rows().max().unwrap_or(0));
        let mut crossings = vec![Vec::new(); (end_row - first_row) as usize];
        for edge in shape.lines_iter() {
            let (a, b) = (raster.local(edge.start), raster.local(edge.end));
            for row in raster.row_above(a.y.min(b.y))..raster.row_above(a.y.max(b.y)) {
                crossings[(row - first_row) as usize].push(crossing(a, b, raster.left_m(row)));
            }
        }
        let pair_up = |mut crossings: Vec<f64>| {
            crossings.sort_by(f64::total_cmp);
            crossings.as_chunks::<2>().0.to_vec()
        };
        raster.first_row = first_row;
        raster.rows = crossings.into_iter().map(pair_up).collect();
        raster
    }

    /// The pose that points along the rows, at a distance to the left of the axis.
    pub fn line(&self, left_m: f64) -> Pose {
        Pose { at: self.axis.offset(0.0, left_m), ..self.axis }
    }

    /// The least and the greatest distance to the left of the axis.
    pub fn extent_m(&self) -> Span {
        let end_row = self.first_row + self.rows.len() as i64;
        [self.first_row as f64 - 0.4, end_row as f64].map(|row| row * self.pitch_m)
    }

    pub fn area_m2(&self) -> f64 {
        self.rows.iter().flatten().map(|[from, to]| to - from).sum::<f64>() * self.pitch_m
    }

    /// The distances to the left of the axis that part it into areas in some proportions. The
    /// first and the last are infinite.
    pub fn cut_in_proportion(&self, weights: &[f64]) -> Vec<f64> {
        let per_weight_m = self.area_m2() / self.pitch_m / weights.iter().sum::<f64>();
        let (mut cuts_m, mut row, mut owed_m) = (vec![f64::NEG_INFINITY], 0, 0.0);
        for weight in weights.iter().take(weights.len().saturating_sub(1)) {
            owed_m += weight * per_weight_m;
            while let Some(spans) = self.rows.get(row).filter(|_| owed_m > 0.0) {
                owed_m -= spans.iter().map(|[from, to]| to - from).sum::<f64>();
                row += 1;
            }
            cuts_m.push(self.left_m(self.first_row + row as i64));
        }
        cuts_m.push(f64::INFINITY);
        cuts_m
    }

    /// Where any row of a band has ground, in order.
    pub fn shadow(&self, [right_m, left_m]: Span) -> Vec<Span> {
        let rows = self.row_above(right_m)..self.row_above(left_m);
        let mut spans: Vec<Span> = rows.flat_map(|row| self.row(row)).copied().collect();
        spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
        merged(spans, 0.0)
    }

    pub fn overlap(&self, strip: [Coord; 4]) -> Overlap {
        let mut overlap = Overlap::default();
        for (row, [from, to]) in self.scan(strip) {
            let spans = self.row(row);
            let inside_m = shared_m(&spans[touched(spans, [from, to])], [from, to]);
            overlap.inside_m2 += inside_m * self.pitch_m;
            overlap.whole_m2 += (to - from) * self.pitch_m;
        }
        overlap
    }

    /// Takes a strip out, and returns the area that this removed.
    pub fn remove(&mut self, strip: [Coord; 4]) -> f64 {
        let mut removed_m = 0.0;
        for (row, [from, to]) in self.scan(strip) {
            let index = usize::try_from(row - self.first_row).ok();
            let Some(spans) = index.and_then(|index| self.rows.get_mut(index)) else { continue };
            let range = touched(spans, [from, to]);
            if !range.is_empty() {
                removed_m += shared_m(&spans[range.clone()], [from, to]);
                let ends = [[spans[range.start][0], from], [to, spans[range.end - 1][1]]];
                spans.splice(range, ends.into_iter().filter(|[from, to]| to - from > SLIVER_M));
            }
        }
        removed_m * self.pitch_m
    }

    /// The area in each square of a grid that has any, with its centre of gravity; fullest first.
    pub fn spots(&self, side_m: f64) -> Vec<(Coord, f64)> {
        let mut squares: BTreeMap<(i64, i64), (Coord, f64)> = BTreeMap::new();
        let square = |metres: f64| (metres / side_m).floor() as i64;
        for (row, spans) in (self.first_row..).zip(&self.rows) {
            let y = self.left_m(row);
            for &[from, to] in spans {
                for column in square(from)..=square(to) {
                    let from = from.max(column as f64 * side_m);
                    let to = to.min((column + 1) as f64 * side_m);
                    let part_m2 = (to - from) * self.pitch_m;
                    let (moment, area_m2) = squares.entry((square(y), column)).or_default();
                    *moment = *moment + Coord { x: (from + to) / 2.0, y } * part_m2;
                    *area_m2 += part_m2;
                }
            }
        }
        let spot = |(moment, area_m2): (Coord, f64)| {
            (self.axis.offset(moment.x / area_m2, moment.y / area_m2), area_m2)
        };
        let mut spots: Vec<_> = squares.into_values().filter(|it| it.1 > 0.0).map(spot).collect();
        spots.sort_by(|a, b| b.1.total_cmp(&a.1));
        spots
    }

    /// The span of a convex strip on each row that it crosses.
    fn scan(&self, strip: [Coord; 4]) -> impl Iterator<Item = (i64, Span)> + use<> {
        let corners = strip.map(|corner| self.local(corner));
        let rows = corners.map(|corner| self.row_above(corner.y));
        let (first, end) =
            rows.iter().fold((i64::MAX, i64::MIN), |(a, b), &r| (a.min(r), b.max(r)));
        let pitch_m = self.pitch_m;
        (first..end).map(move |row| {
            let mut span = [f64::INFINITY, f64::NEG_INFINITY];
            for (a, b) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
                if (rows[a] <= row) != (rows[b] <= row) {
                    let x = crossing(corners[a], corners[b], (row as f64 + PHASE) * pitch_m);
                    span = [span[0].min(x), span[1].max(x)];
                }
            }
            (row, span)
        })
    }

    fn row(&self, row: i64) -> &[Span] {
        let index = usize::try_from(row - self.first_row).ok();
        index.and_then(|index| self.rows.get(index)).map_or(&[], Vec::as_slice)
    }

    fn row_above(&self, left_m: f64) -> i64 {
        (left_m / self.pitch_m - PHASE).ceil() as i64
    }

    fn left_m(&self, row: i64) -> f64 {
        (row as f64 + PHASE) * self.pitch_m
    }

    fn local(&self, point: Coord) -> Coord {
        seen_from(self.axis.at, self.forward, point)
    }
}

/// Sorted spans, joined wherever no more than a gap parts them.
pub fn merged(spans: impl IntoIterator<Item = Span>, gap_m: f64) -> Vec<Span> {
    let mut merged: Vec<Span> = Vec::new();
    for [from, to] in spans {
        match merged.last_mut() {
            Some(last) if from - last[1] <= gap_m => last[1] = last[1].max(to),
            _ => merged.push([from, to]),
        }
    }
    merged
}

fn crossing(a: Coord, b: Coord, y: f64) -> f64 {
    a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0)
}

fn touched(spans: &[Span], [from, to]: Span) -> std::ops::Range<usize> {
    let first = spans.partition_point(|span| span[1] <= from);
    first..spans.partition_point(|span| span[0] < to).max(first)
}

fn shared_m(spans: &[Span], [from, to]: Span) -> f64 {
    spans.iter().map(|span| span[1].min(to) - span[0].max(from)).sum()
}

#[cfg(test)]
mod tests {
    use geo::Rect;

    use super::*;

    #[test]
    fn a_strip_is_removed_once_at_any_angle_to_the_rows() {
        let square = Rect::new((0.0, 0.0), (20.0, 20.0)).to_polygon().into();
        let strip = [(5.0, -9.0), (9.0, -9.0), (9.0, 10.0), (5.0, 10.0)].map(Coord::from);
        for yaw_rad in [0.0, 0.4, 2.0] {
            let mut raster = Raster::new(&square, yaw_rad, 0.1);
            assert!((raster.overlap(strip).whole_m2 - 76.0).abs() < 0.1);
            assert!((raster.remove(strip) - 40.0).abs() < 0.1);
            assert!(raster.remove(strip) < 1e-6);
            assert!((raster.area_m2() - 360.0).abs() < 0.1);
        }
    }
}

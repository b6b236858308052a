//! Counts how many swaths lie over each of many sample points, so that the ground that a change
//! gains or loses is known in microseconds.
//!
//! A swath is the rectangle around a leg, with flat ends. The samples lie in rows that are askew to
//! every lane, each row shifted against the last, so that no strip can hide between them.

use std::ops::Range;

use geo::{Area, Coord, CoordsIter, MultiPolygon};

use super::sweep::Lane;
use crate::plane::{Axes, cross, dot, heading, unit};

const MAX_SAMPLES: f64 = 4e6;
/// Even a small region gets about this many.
const FEWEST_SAMPLES: f64 = 5000.0;
const GOLDEN: f64 = 0.618_033_988_749_895;

pub(super) struct Canvas {
    axes: Axes,
    /// The local position of the first sample, and the distance between samples.
    origin: Coord,
    step_m: f64,
    columns: usize,
    shifts: Vec<f64>,
    half_swath: f64,
    /// Samples that are not on the ground start at two, so that no leg is needed for them.
    counts: Vec<u16>,
    ground: usize,
    missed: usize,
    /// What was painted (true) or rubbed out since the last [`Canvas::keep`].
    strokes: Vec<(Range<usize>, bool)>,
}

/// A swath in the units of the samples: in each row it lies within two bands.
struct Swath {
    rows: Range<usize>,
    /// Each band's least and greatest x in row 0, and their change from row to row.
    bands: [(f64, f64, f64); 2],
}

impl Canvas {
    pub fn new(ground: &MultiPolygon, lanes: &[Lane], swath_m: f64) -> Self {
        let axes = Axes(askew_to(lanes));
        let (origin, high) = axes.bounds(ground.coords_iter());
        let size = high - origin;
        let step_m = (ground.unsigned_area() / FEWEST_SAMPLES).sqrt();
        let step_m = step_m.clamp(swath_m / 24.0, swath_m / 8.0).min(size.x.max(size.y) / 20.0);
        let step_m = step_m.max((size.x * size.y / MAX_SAMPLES).sqrt());
        let (columns, rows) = ((size.x / step_m) as usize + 2, (size.y / step_m) as usize + 1);
        let mut canvas = Self {
            axes,
            origin,
            step_m,
            columns,
            shifts: (0..rows).map(|row| (row as f64 * GOLDEN).fract()).collect(),
            half_swath: swath_m / step_m / 2.0,
            counts: vec![2; columns * rows],
            ground: 0,
            missed: 0,
            strokes: Vec::new(),
        };
        for (row, spans) in axes.scan(ground, origin.y, step_m, rows).into_iter().enumerate() {
            for (from, to) in spans {
                let samples =
                    canvas.between(row, (from - origin.x) / step_m, (to - origin.x) / step_m);
                canvas.counts[samples].fill(0);
            }
        }
        canvas.ground = canvas.counts.iter().filter(|&&count| count == 0).count();
        canvas.missed = canvas.ground;
        canvas
    }

    /// Whether the region is so large that the samples are too few to judge a small change by.
    pub fn is_coarse(&self) -> bool {
        self.half_swath < 2.0
    }

    pub fn step_m(&self) -> f64 {
        self.step_m
    }

    pub fn ground_m2(&self) -> f64 {
        self.ground as f64 * self.step_m * self.step_m
    }

    pub fn missed_m2(&self) -> f64 {
        self.missed as f64 * self.step_m * self.step_m
    }

    /// Replaces the swath of one leg by that of another, and touches only where they differ.
    pub fn repaint(&mut self, old: Option<Lane>, new: Option<Lane>) {
        let (old, new) = (self.swath(old), self.swath(new));
        let only_new = new.rows.clone().filter(|row| !old.rows.contains(row));
        for row in old.rows.clone().chain(only_new) {
            let (old, new) = (self.under(&old, row), self.under(&new, row));
            if old.end <= new.start || new.end <= old.start {
                self.stroke(old, false);
                self.stroke(new, true);
            } else {
                self.stroke(
                    old.start.min(new.start)..old.start.max(new.start),
                    new.start < old.start,
                );
                self.stroke(old.end.min(new.end)..old.end.max(new.end), new.end > old.end);
            }
        }
    }

    /// A state to come back to with [`Canvas::undo`].
    pub fn mark(&self) -> usize {
        self.strokes.len()
    }

    pub fn undo(&mut self, mark: usize) {
        while self.strokes.len() > mark {
            if let Some((samples, is_paint)) = self.strokes.pop() {
                self.count(samples, !is_paint);
            }
        }
    }

    /// Forgets every mark.
    pub fn keep(&mut self) {
        self.strokes.clear();
    }

    /// The ground that only this leg sees.
    pub fn seen_only_from(&self, leg: Lane) -> Vec<Coord> {
        let swath = self.swath(Some(leg));
        let samples = swath.rows.clone().flat_map(|row| self.under(&swath, row));
        samples.filter(|&it| self.counts[it] == 1).map(|it| self.position(it)).collect()
    }

    pub fn is_missed(&self, sample: usize) -> bool {
        self.counts[sample] == 0
    }

    pub fn position(&self, sample: usize) -> Coord {
        let (row, column) = (sample / self.columns, sample % self.columns);
        let x = self.origin.x + (column as f64 + self.shifts[row]) * self.step_m;
        self.axes.world(x, self.origin.y + row as f64 * self.step_m)
    }

    /// The missed samples, in patches. A sliver is sampled thinly, so a patch may skip one.
    pub fn gaps(&self) -> Vec<Vec<usize>> {
        let mut is_open: Vec<bool> = self.counts.iter().map(|&count| count == 0).collect();
        let around = |at: usize, count: usize| at.saturating_sub(2)..(at + 3).min(count);
        let mut gaps = Vec::new();
        for seed in 0..is_open.len() {
            if !std::mem::take(&mut is_open[seed]) {
                continue;
            }
            let (mut gap, mut done) = (vec![seed], 0);
            while let Some(&sample) = gap.get(done) {
                for row in around(sample / self.columns, self.shifts.len()) {
                    let near = around(sample % self.columns, self.columns);
                    let near = near.map(|column| row * self.columns + column);
                    gap.extend(near.filter(|&it| std::mem::take(&mut is_open[it])));
                }
                done += 1;
            }
            gaps.push(gap);
        }
        gaps
    }

    fn swath(&self, leg: Option<Lane>) -> Swath {
        let Some([from, to]) = leg.filter(|[from, to]| from != to) else {
            return Swath { rows: 0..0, bands: [(0.0, 0.0, 0.0); 2] };
        };
        let [from, to] = [from, to].map(|at| (self.axes.local(at) - self.origin) / self.step_m);
        let along = unit(to - from);
        let band = |normal: Coord, low: f64, high: f64| {
            let x = if normal.x.abs() < 1e-9 { 1e-9 } else { normal.x };
            ((low / x).min(high / x), (low / x).max(high / x), -normal.y / x)
        };
        let (across, middle) = (Coord { x: -along.y, y: along.x }, cross(along, from));
        let reach = self.half_swath * along.x.abs();
        let row_from = |y: f64| ((y + 1.0) as usize).min(self.shifts.len());
        Swath {
            rows: row_from(from.y.min(to.y) - reach)..row_from(from.y.max(to.y) + reach),
            bands: [
                band(along, dot(along, from), dot(along, to)),
                band(across, middle - self.half_swath, middle + self.half_swath),
            ],
        }
    }

    #[inline]
    fn under(&self, swath: &Swath, row: usize) -> Range<usize> {
        if row < swath.rows.start || row >= swath.rows.end {
            return 0..0;
        }
        let ([one, other], y) = (swath.bands, row as f64);
        let (lows, highs) = (
            [one.0 + one.2 * y, other.0 + other.2 * y],
            [one.1 + one.2 * y, other.1 + other.2 * y],
        );
        // Plain comparisons, as `max` and `min` spend most of this hot loop's time on NaN.
        let from = if lows[0] > lows[1] { lows[0] } else { lows[1] };
        self.between(row, from, if highs[0] < highs[1] { highs[0] } else { highs[1] })
    }

    #[inline]
    fn between(&self, row: usize, from: f64, to: f64) -> Range<usize> {
        let sample = |x: f64| {
            row * self.columns + ((x + 1.0 - self.shifts[row]) as u32 as usize).min(self.columns)
        };
        if from < to { sample(from)..sample(to) } else { 0..0 }
    }

    #[inline]
    fn stroke(&mut self, samples: Range<usize>, is_paint: bool) {
        if samples.start < samples.end {
            self.count(samples.clone(), is_paint);
            self.strokes.push((samples, is_paint));
        }
    }

    #[inline]
    fn count(&mut self, samples: Range<usize>, is_paint: bool) {
        let (counts, mut changed) = (&mut self.counts[samples], 0);
        if is_paint {
            for count in counts {
                changed += usize::from(*count == 0);
                *count = count.wrapping_add(1);
            }
            self.missed -= changed;
        } else {
            for count in counts {
                *count = count.wrapping_sub(1);
                changed += usize::from(*count == 0);
            }
            self.missed += changed;
        }
    }
}

/// Near the first lane's direction, as a swath then lies in few rows, but along no lane.
fn askew_to(lanes: &[Lane]) -> Coord {
    let directions: Vec<_> = lanes.iter().map(|[from, to]| unit(*to - *from)).collect();
    let first_rad = directions.first().map_or(0.0, |it| it.y.atan2(it.x));
    let mut choices = (2..20).map(|step| heading(first_rad + 0.137 * f64::from(step)));
    let is_askew = |it: &Coord| directions.iter().all(|&lane| cross(lane, *it).abs() > 0.1);
    choices.find(is_askew).unwrap_or(heading(first_rad + 0.3))
}

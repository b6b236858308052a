//! A part of the ground, as the runs in which it crosses parallel lines.
//!
//! Along a line the runs are exact to a millimetre. When there are too many, every second line is
//! given up, so memory is bounded however large or ragged the region.

use std::collections::BTreeMap;

use headland_geometry::Coord;

/// Between two lines, at the finest.
const SPACING_M: f64 = 0.1;

/// The sine and cosine of the lines' tilt. Swaths follow the compass or round angles, and one that
/// ran along the lines would be measured a line too wide or too narrow for all its length.
const TILT: (f64, f64) = (12.0 / 37.0, 35.0 / 37.0);

/// Some 10 MB, which holds 50 km of edge at the finest.
pub const MAX_RUNS: usize = 400_000;

/// Where it begins and ends on its line, in millimetres.
pub type Run = (i32, i32);

#[derive(Debug, Clone)]
pub struct Region {
    /// Only the lines whose number this divides are kept.
    pub(super) stride: i32,
    /// On each line the runs are in order, and neither touch nor overlap.
    pub(super) lines: BTreeMap<i32, Vec<Run>>,
    runs: usize,
}

impl Default for Region {
    fn default() -> Self {
        Self { stride: 1, lines: BTreeMap::new(), runs: 0 }
    }
}

impl Region {
    /// The union of polygons, each an outer ring and its holes.
    pub fn of(polygons: &[Vec<Vec<Coord>>]) -> Self {
        let mut region = Self::default();
        polygons.iter().for_each(|rings| _ = region.paint(rings, None));
        region
    }

    /// Adds a polygon, and returns its area. What was here already is added to `again`.
    pub fn paint(&mut self, rings: &[impl AsRef<[Coord]>], mut again: Option<&mut Self>) -> f64 {
        let crossed = edges(rings).map(|(a, b)| b.y - a.y).sum::<f64>() / 2.0;
        while crossed / f64::from(self.stride) > MAX_RUNS as f64 {
            self.coarsen();
        }
        let mut length_mm = 0.0;
        for pair in crossings(rings, self.stride).chunks_exact(2) {
            let (line, run) = (pair[0].0, (pair[0].1, pair[1].1));
            length_mm += f64::from(run.1) - f64::from(run.0);
            self.insert(line, run, &mut |both| {
                again.iter_mut().for_each(|again| again.insert(line, both, &mut |_| {}));
            });
        }
        let area_m2 = length_mm / 1e3 * self.spacing_m();
        for region in again.into_iter().chain([self]) {
            while region.runs > MAX_RUNS {
                region.coarsen();
            }
        }
        area_m2
    }

    pub fn spacing_m(&self) -> f64 {
        SPACING_M * f64::from(self.stride)
    }

    pub fn area_m2(&self) -> f64 {
        let runs = self.lines.values().flatten();
        let length_mm: i64 = runs.map(|run| i64::from(run.1) - i64::from(run.0)).sum();
        length_mm as f64 / 1e3 * self.spacing_m()
    }

    pub fn within(&self, other: &Self) -> Self {
        self.cut(other, true)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.cut(other, false)
    }

    /// Puts regions on the same lines, so that parts add up to their whole.
    pub fn align(regions: &mut [&mut Self]) {
        let stride = regions.iter().map(|region| region.stride).max().unwrap_or(1);
        for region in regions {
            while region.stride < stride {
                region.coarsen();
            }
        }
    }

    fn cut(&self, other: &Self, is_inside: bool) -> Self {
        let mut left = Self { stride: self.stride.max(other.stride), ..Self::default() };
        for (&line, runs) in &self.lines {
            let theirs = other.lines.get(&line).map_or(&[][..], Vec::as_slice);
            for &(from, to) in runs {
                let (mut next, first) = (from, theirs.partition_point(|it| it.1 <= from));
                for their in theirs[first..].iter().take_while(|it| it.0 < to) {
                    let both = (their.0.max(from), their.1.min(to));
                    left.insert(line, if is_inside { both } else { (next, both.0) }, &mut |_| {});
                    next = both.1;
                }
                if !is_inside {
                    left.insert(line, (next, to), &mut |_| {});
                }
            }
        }
        left
    }

    fn insert(&mut self, line: i32, (from, to): Run, overlap: &mut dyn FnMut(Run)) {
        if from >= to || line % self.stride != 0 {
            return;
        }
        let runs = self.lines.entry(line).or_default();
        let met = runs.partition_point(|it| it.1 < from)..runs.partition_point(|it| it.0 <= to);
        let mut joined = (from, to);
        for run in &runs[met.clone()] {
            overlap((run.0.max(from), run.1.min(to)));
            joined = (joined.0.min(run.0), joined.1.max(run.1));
        }
        self.runs = self.runs + 1 - met.len();
        match met.len() {
            1 => runs[met.start] = joined,
            _ => drop(runs.splice(met, [joined])),
        }
    }

    fn coarsen(&mut self) {
        self.stride = self.stride.saturating_mul(2);
        // Line 0 outlives every halving, unless it is the last one left and still too ragged.
        let stride = self.stride;
        self.lines.retain(|line, _| line % stride == 0 && stride < i32::MAX);
        self.runs = self.lines.values().map(Vec::len).sum();
    }
}

/// A point of a line, in the mission's frame.
pub(super) fn place(line: i32, along_mm: i32) -> Coord {
    let (x, y, (sin, cos)) = (f64::from(along_mm) / 1e3, f64::from(line) * SPACING_M, TILT);
    Coord { x: x * cos - y * sin, y: x * sin + y * cos }
}

/// In millimetres along the lines and in lines across them, each from its lower end. Two polygons
/// that share an edge so get the very same crossings.
fn edges(rings: &[impl AsRef<[Coord]>]) -> impl Iterator<Item = (Coord, Coord)> {
    let (sin, cos) = TILT;
    let tilted = move |at: &Coord| Coord {
        x: (at.x * cos + at.y * sin) * 1e3,
        y: (at.y * cos - at.x * sin) / SPACING_M,
    };
    let ends = rings
        .iter()
        .map(AsRef::as_ref)
        .flat_map(move |ring| ring.iter().map(tilted).zip(ring.iter().cycle().skip(1).map(tilted)));
    ends.map(|(a, b)| if a.y < b.y { (a, b) } else { (b, a) })
}

/// In order. Every line is crossed an even number of times.
fn crossings(rings: &[impl AsRef<[Coord]>], stride: i32) -> Vec<(i32, i32)> {
    let mut found = Vec::new();
    for (low, high) in edges(rings) {
        let [first, end] = [low.y, high.y].map(|y| (y / f64::from(stride)).ceil() as i32);
        for line in (first..end).map(|number| number.saturating_mul(stride)) {
            let share = (f64::from(line) - low.y) / (high.y - low.y);
            found.push((line, (low.x + share * (high.x - low.x)).round() as i32));
        }
    }
    found.sort_unstable();
    found
}

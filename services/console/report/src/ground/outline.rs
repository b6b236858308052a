//! The edge of a region, as polygons.

use geo::{Area, LineString, MultiPolygon, Polygon, Simplify, unary_union};

use super::region::{Region, Run, place};

impl Region {
    /// Valid polygons, true to about `tolerance_m`, without the specks and holes that are thinner
    /// than that. The tolerance is widened until they have at most `most` points.
    pub fn outline(&self, mut tolerance_m: f64, most: usize) -> MultiPolygon {
        loop {
            let is_visible = |ring: &Polygon| ring.unsigned_area() > (2.0 * tolerance_m).powi(2);
            let rings = self.rings((1500.0 * tolerance_m) as i64).into_iter().filter(is_visible);
            let mut simple = Vec::from_iter(rings.map(|ring| ring.simplify(tolerance_m)));
            if simple.iter().map(|ring| ring.exterior().0.len()).sum::<usize>() <= most {
                // The union takes the first ring's winding for that of the outer ones.
                simple.sort_by_cached_key(|ring| -(ring.signed_area() * 1e3) as i64);
                return unary_union(&simple);
            }
            tolerance_m *= 2.0;
        }
    }

    /// Anticlockwise around the region, and clockwise around its holes.
    ///
    /// The ends of the runs are numbered in order, so a run begins at an even number. Between two
    /// lines, their ends pair off from left to right, and each pair is a piece of the edge. It
    /// leads down from where a run begins, and up from where one ends.
    fn rings(&self, least_mm: i64) -> Vec<Polygon> {
        let lines = self.lines.iter().flat_map(|(&line, runs)| {
            bold(runs, least_mm).into_iter().flat_map(move |(from, to)| [(line, from), (line, to)])
        });
        let ends = Vec::from_iter(lines);
        // Each end looks into the band above its line, and into the one below.
        let sides = ends.iter().enumerate().flat_map(|(index, &(line, along_mm))| {
            let (index, below) = (index as u32, line.saturating_sub(self.stride));
            [(line, along_mm, index, index % 2 == 1), (below, along_mm, index, index % 2 == 0)]
        });
        let mut sides = Vec::from_iter(sides);
        sides.sort_unstable();
        let mut next = vec![None; ends.len()];
        for pair in sides.chunks_exact(2) {
            let (from, to) =
                if pair[0].3 { (pair[0].2, pair[1].2) } else { (pair[1].2, pair[0].2) };
            next[from as usize] = Some(to);
        }
        let mut rings = Vec::new();
        for first in 0..ends.len() {
            let (mut ring, mut here) = (Vec::new(), first);
            while let Some(after) = next[here].take() {
                ring.push(place(ends[here].0, ends[here].1));
                here = after as usize;
            }
            if ring.len() > 2 {
                rings.push(Polygon::new(LineString(ring), Vec::new()));
            }
        }
        rings
    }
}

/// Without the gaps and the runs that are shorter than `least_mm`. A sliver so goes by itself, and
/// takes no patch with it that it happens to touch.
fn bold(runs: &[Run], least_mm: i64) -> Vec<Run> {
    let is_short = |from: i32, to: i32| i64::from(to) - i64::from(from) < least_mm;
    let mut joined = Vec::<Run>::new();
    for &run in runs {
        match joined.last_mut().filter(|last| is_short(last.1, run.0)) {
            Some(last) => last.1 = run.1,
            None => joined.push(run),
        }
    }
    joined.retain(|run| !is_short(run.0, run.1));
    joined
}

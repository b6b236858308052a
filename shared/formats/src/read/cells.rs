//! The outlines of the marked cells of a grid.

use std::path::Path;

use headland_geometry::LatLon;

use crate::attributes::Attributes;
use crate::content::{Content, check_vertex_count};
use crate::{Error, limits};

type Corner = (isize, isize);

/// East, north, west, south: each a left turn from the one before.
const STEPS: [Corner; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
/// The cell on the left of each step, from the corner where the step starts.
const LEFT: [Corner; 4] = [(0, 0), (-1, 0), (-1, -1), (0, -1)];

pub(super) struct Grid {
    pub columns: usize,
    /// Row after row, from the south-west.
    pub marked: Vec<bool>,
    pub south_west: LatLon,
    /// The sides of one cell.
    pub cell: LatLon,
}

/// How many cells there are, if that is within the limit.
pub(super) fn count(columns: f64, rows: f64) -> Result<usize, String> {
    if [columns, rows].iter().any(|&side| side < 1.0 || side.fract() != 0.0) {
        return Err(format!("a grid cannot have {columns} by {rows} cells; export it again"));
    }
    if columns * rows > limits::CELLS as f64 {
        let limit = limits::CELLS;
        return Err(format!("more than the limit of {limit} cells; crop it, or use larger cells"));
    }
    Ok((columns * rows) as usize)
}

impl Grid {
    /// Adds a polygon for each patch of cells that share sides.
    pub fn outline(&self, path: &Path, of: &Attributes, to: &mut Content) -> Result<(), Error> {
        let patches = self.patches();
        let mut polygons: Vec<Vec<Vec<LatLon>>> = Vec::new();
        // Every ring runs east along the south side of some cell. A patch's first cell is in its
        // southernmost row, so its outer ring is met before its holes.
        let (mut is_traced, mut vertices) = (vec![false; patches.len()], 0);
        for (index, &patch) in patches.iter().enumerate().filter(|(_, patch)| **patch > 0) {
            let is_inside = |cell| self.index(cell).is_some_and(|cell| patches[cell] == patch);
            let (x, y) = self.place(index);
            if is_traced[index] || is_inside((x, y - 1)) {
                continue;
            }
            let ring = self.trace((x, y), is_inside, &mut is_traced);
            vertices += ring.len();
            check_vertex_count(path, vertices)?;
            match polygons.get_mut(patch as usize - 1) {
                Some(rings) => rings.push(ring),
                None => polygons.push(vec![ring]),
            }
        }
        polygons.into_iter().for_each(|rings| to.add_polygon(of, rings, None));
        Ok(())
    }

    /// The number of each cell's patch, from 1 in the order of their first cells; 0 if unmarked.
    fn patches(&self) -> Vec<u32> {
        let (mut patches, mut count, mut front) = (vec![0; self.marked.len()], 0, Vec::new());
        for seed in 0..patches.len() {
            if self.marked[seed] && patches[seed] == 0 {
                count += 1;
                patches[seed] = count;
                front.push(seed);
            }
            while let Some((x, y)) = front.pop().map(|cell| self.place(cell)) {
                for next in STEPS.iter().filter_map(|(dx, dy)| self.index((x + dx, y + dy))) {
                    if self.marked[next] && patches[next] == 0 {
                        patches[next] = count;
                        front.push(next);
                    }
                }
            }
        }
        patches
    }

    /// Walks with the patch on the left. Where two of its cells touch at a corner it turns right,
    /// which gives two rings that touch, and never one that touches itself.
    fn trace(
        &self,
        start: Corner,
        is_inside: impl Fn(Corner) -> bool,
        is_traced: &mut [bool],
    ) -> Vec<LatLon> {
        let (mut ring, mut at, mut step) = (Vec::new(), start, 0);
        loop {
            if let Some(cell) = self.index(at).filter(|_| step == 0) {
                is_traced[cell] = true;
            }
            at = (at.0 + STEPS[step].0, at.1 + STEPS[step].1);
            let has_patch_on_left =
                |step: &usize| is_inside((at.0 + LEFT[*step].0, at.1 + LEFT[*step].1));
            let next = [(step + 3) % 4, step].into_iter().find(has_patch_on_left);
            let next = next.unwrap_or((step + 1) % 4);
            if next != step {
                ring.push(LatLon {
                    lat: self.south_west.lat + at.1 as f64 * self.cell.lat,
                    lon: self.south_west.lon + at.0 as f64 * self.cell.lon,
                });
            }
            step = next;
            if (at, step) == (start, 0) {
                return ring;
            }
        }
    }

    fn place(&self, index: usize) -> Corner {
        ((index % self.columns) as isize, (index / self.columns) as isize)
    }

    fn index(&self, (x, y): Corner) -> Option<usize> {
        let (x, y) = (usize::try_from(x).ok()?, usize::try_from(y).ok()?);
        Some(y * self.columns + x).filter(|&index| x < self.columns && index < self.marked.len())
    }
}

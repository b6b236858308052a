//! Levels for one indicator, from a kernel density estimate of it in each view.

/// The densities are worked out in so many equal cells, which are then merged into levels.
const CELLS: usize = 160;

/// Few enough that a short tour has samples of each.
const LEVELS: usize = 24;

/// An indicator's range, in cells.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    low: f64,
    step: f64,
}

impl Scale {
    pub fn spanning(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
        Self { low, step: (high - low).max(1e-3) / CELLS as f64 }
    }

    /// The value at which a cell begins.
    pub fn value(&self, cell: usize) -> f64 {
        self.low + self.step * cell as f64
    }

    /// The share of a Gaussian kernel estimate in each cell; all zero without values.
    pub fn density(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut places = Vec::from_iter(values.map(|value| (value - self.low) / self.step));
        places.sort_by(f64::total_cmp);
        let mut counts = [0.0; CELLS];
        places.iter().for_each(|&place| counts[(place as usize).min(CELLS - 1)] += 1.0);
        let width = bandwidth(&places);
        let kernel = |a: usize, b: usize| (-0.5 * (a.abs_diff(b) as f64 / width).powi(2)).exp();
        let mut density = vec![0.0; CELLS];
        for (from, count) in counts.into_iter().enumerate().filter(|(_, count)| *count > 0.0) {
            // What would fall beyond either end is kept inside.
            let whole: f64 = (0..CELLS).map(|to| kernel(from, to)).sum();
            let share = count / whole / places.len() as f64;
            density.iter_mut().enumerate().for_each(|(to, it)| *it += share * kernel(from, to));
        }
        density
    }
}

/// Half of Silverman's rule, which is meant for one hump and smears several; never very narrow.
fn bandwidth(sorted: &[f64]) -> f64 {
    let count = sorted.len() as f64;
    let quantile = |share: f64| sorted.get((share * count) as usize).copied().unwrap_or(0.0);
    let spread = (quantile(0.75) - quantile(0.25)) / 1.34;
    (0.45 * spread * count.max(1.0).powf(-0.2)).max(1.5)
}

/// The cells at which a new level begins. Neighbours are merged, always those whose merging loses
/// the least information about the view, so the cuts come to lie where the densities cross.
pub(super) fn cuts(densities: &[Vec<f64>]) -> Vec<usize> {
    let cell = |cell: usize| (cell, densities.iter().map(|density| density[cell]).collect());
    let mut levels: Vec<(usize, Vec<f64>)> = (0..CELLS).map(cell).collect();
    let merged = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + b));
    let loss = |pair: &[(usize, Vec<f64>)]| {
        doubt(&merged(&pair[0].1, &pair[1].1)) - doubt(&pair[0].1) - doubt(&pair[1].1)
    };
    while levels.len() > LEVELS {
        let losses = levels.windows(2).map(loss).enumerate();
        let first = losses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(first, _)| first);
        let (_, second) = levels.remove(first + 1);
        levels[first].1 = merged(&levels[first].1, &second);
    }
    levels[1..].iter().map(|(cell, _)| *cell).collect()
}

/// The entropy of the view within a level, times the level's weight.
fn doubt(masses: &[f64]) -> f64 {
    let whole: f64 = masses.iter().sum();
    masses.iter().filter(|mass| **mass > 1e-12).map(|mass| mass * (whole / mass).ln()).sum()
}

/// A density's share in each level.
pub(super) fn by_level(density: &[f64], cuts: &[usize]) -> Vec<f64> {
    let edges = [&[0], cuts, &[CELLS]].concat();
    edges.windows(2).map(|ends| density[ends[0]..ends[1]].iter().sum()).collect()
}

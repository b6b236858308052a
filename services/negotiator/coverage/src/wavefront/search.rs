//! The path through a subarea.
//!
//! A wave spreads from the last cell. The path climbs it, always to the highest free neighbour, and
//! backtracks over the ties for the fewest turns: that is the paper's search. It may find nothing
//! where a path exists, so it is repeated with one step to a lower neighbour allowed, then two, and
//! so on, until every path has been seen or the effort is used up.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::grid::Subarea;

/// The cells that the searches of one plan may look at.
pub(super) const EFFORT: usize = 4_000_000;
/// A larger subarea is not searched, which also bounds the recursion.
const MAX_SEARCHED: usize = 1000;

pub(super) struct Walk {
    pub cells: Vec<usize>,
    pub is_optimal: bool,
}

struct Search<'a> {
    subarea: &'a Subarea,
    wave: Vec<usize>,
    last: usize,
    path: Vec<usize>,
    is_free: Vec<bool>,
    best: Option<(usize, Vec<usize>)>,
    effort: usize,
    /// Whether a branch was left out for want of effort, or of steps to a lower neighbour.
    has_skipped: bool,
}

/// Falls back on a path that passes over cells again if no other is found. It uses up to half of
/// the effort, and leaves the rest for other subareas.
pub(super) fn walk(subarea: &Subarea, first: usize, last: usize, effort: &mut usize) -> Walk {
    let count = subarea.centres.len();
    let mut wave = vec![0; count];
    for (cell, before) in spread(subarea, last, |_| true).into_iter().skip(1) {
        wave[cell] = wave[before] + 1;
    }
    let mut is_free = vec![true; count];
    is_free[first] = false;
    let (path, best) = (vec![first], None);
    let mut search =
        Search { subarea, wave, last, path, is_free, best, effort: *effort / 2, has_skipped: true };
    *effort -= search.effort;
    let mut lapses = 0;
    while count <= MAX_SEARCHED && search.has_skipped && search.effort > 0 {
        search.has_skipped = false;
        search.extend(None, 0, lapses);
        lapses += 1;
    }
    *effort += search.effort;
    match search.best.take() {
        Some((_, cells)) => Walk { cells, is_optimal: !search.has_skipped },
        None => Walk { cells: search.with_revisits(), is_optimal: false },
    }
}

/// Breadth first over the cells that pass a test: each with the one that it was reached from.
fn spread(subarea: &Subarea, from: usize, passes: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
    let mut is_seen = vec![false; subarea.centres.len()];
    is_seen[from] = true;
    let (mut reached, mut done) = (vec![(from, from)], 0);
    while let Some(&(cell, _)) = reached.get(done) {
        for &next in subarea.neighbours[cell].iter().flatten() {
            if passes(next) && !std::mem::replace(&mut is_seen[next], true) {
                reached.push((next, cell));
            }
        }
        done += 1;
    }
    reached
}

impl Search<'_> {
    /// The steps from a cell to free ones: the highest first, and of those the one straight on.
    fn steps(&self, from: usize, heading: Option<usize>) -> Vec<(usize, usize)> {
        let is_ending = self.path.len() + 1 == self.is_free.len();
        let around = self.subarea.neighbours[from].iter().enumerate();
        let mut steps: Vec<_> = around.filter_map(|(step, &cell)| Some((step, cell?))).collect();
        steps.retain(|&(_, cell)| self.is_free[cell] && (cell != self.last || is_ending));
        steps.sort_by_key(|&(step, cell)| (Reverse(self.wave[cell]), Some(step) != heading));
        steps
    }

    fn extend(&mut self, heading: Option<usize>, turns: usize, lapses: usize) {
        let (at, left) = (self.path[self.path.len() - 1], self.is_free.len() - self.path.len());
        if self.best.as_ref().is_some_and(|best| turns >= best.0) {
            return;
        }
        if left == 0 {
            self.best = Some((turns, self.path.clone()));
            return;
        }
        self.effort = self.effort.saturating_sub(left + 8);
        // The last cell ends the path, so the others must hang together without it.
        let others = spread(self.subarea, at, |cell| self.is_free[cell] && cell != self.last);
        if others.len() < left {
            return;
        }
        let steps = self.steps(at, heading);
        for &(step, cell) in &steps {
            let is_lapse = self.wave[cell] < self.wave[steps[0].1];
            let Some(lapses) = lapses.checked_sub(is_lapse.into()).filter(|_| self.effort > 0)
            else {
                self.has_skipped = true;
                return;
            };
            self.is_free[cell] = false;
            self.path.push(cell);
            self.extend(
                Some(step),
                turns + usize::from(heading.is_some_and(|it| it != step)),
                lapses,
            );
            self.path.pop();
            self.is_free[cell] = true;
        }
    }

    /// Climbs the wave without backtracking, and from a dead end goes to the nearest free cell.
    fn with_revisits(mut self) -> Vec<usize> {
        let (mut cells, mut heading) = (self.path.clone(), None);
        while self.path.len() < self.is_free.len() {
            let at = cells[cells.len() - 1];
            match self.steps(at, heading).first() {
                Some(&(step, cell)) => {
                    heading = Some(step);
                    cells.push(cell);
                }
                None => cells.extend(self.way_to_free(at)),
            }
            let reached = cells[cells.len() - 1];
            if !std::mem::take(&mut self.is_free[reached]) {
                break;
            }
            self.path.push(reached);
        }
        cells
    }

    /// Without the cell that it starts from.
    fn way_to_free(&self, from: usize) -> Vec<usize> {
        let is_ending = self.path.len() + 1 == self.is_free.len();
        let (mut before, mut open) = (std::collections::BTreeMap::new(), VecDeque::from([from]));
        while let Some(cell) = open.pop_front() {
            if self.is_free[cell] && (cell != self.last || is_ending) {
                let way = std::iter::successors(Some(cell), |it| before.get(it).copied());
                let mut way: Vec<_> = way.take_while(|&it| it != from).collect();
                way.reverse();
                return way;
            }
            for &next in self.subarea.neighbours[cell].iter().flatten() {
                if next != from && !before.contains_key(&next) {
                    before.insert(next, cell);
                    open.push_back(next);
                }
            }
        }
        Vec::new()
    }
}

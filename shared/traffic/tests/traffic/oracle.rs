//! An exhaustive search over where all vehicles can be at once. It knows nothing of cells,
//! conflicts or leaders: one vehicle at a time takes one small step, and none may come too near.

use std::collections::BTreeSet;

use headland_traffic::{Mover, Schedule};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::judge::{Spot, ends_are_apart, pairs, spots, too_near};

const STEP_M: f64 = 0.05;

/// The scheme keeps the margins although positions along the route are only known to this.
pub const DOUBT_M: f64 = 0.1;

/// A family of seeded missions, each of at most four vehicles.
pub type Family = fn(&mut ChaCha8Rng) -> Vec<Mover>;

/// How the scheme and the oracle compare. The lists are of seeds.
#[derive(Debug, Default)]
pub struct Tally {
    pub solved: u32,
    pub missed: Vec<u64>,
    /// The most that any missed mission's margins must shrink for the scheme to solve it.
    pub shortfall_cm: u32,
    pub rightly_refused: u32,
    pub wrongly_accepted: Vec<u64>,
}

impl Tally {
    /// Over the first missions of a family that are not plain at a glance: no two vehicles start
    /// or park too near each other, and some two routes meet.
    pub fn of(family: Family, missions: usize, doubt_m: f64) -> Self {
        let mut tally = Self::default();
        let judged = (0..).filter_map(|seed| {
            let movers = Some(family(&mut ChaCha8Rng::seed_from_u64(seed)))
                .filter(|movers| ends_are_apart(movers))?;
            Some((seed, is_possible(&movers, doubt_m)?, movers))
        });
        for (seed, is_possible, movers) in judged.take(missions) {
            match (is_possible, Schedule::find(&movers).is_ok()) {
                (true, true) => tally.solved += 1,
                (true, false) => {
                    tally.missed.push(seed);
                    tally.shortfall_cm = tally.shortfall_cm.max(shortfall_cm(&movers));
                }
                (false, false) => tally.rightly_refused += 1,
                (false, true) => tally.wrongly_accepted.push(seed),
            }
        }
        tally
    }

    pub fn solved_pct(&self) -> f64 {
        100.0 * f64::from(self.solved) / (f64::from(self.solved) + self.missed.len() as f64)
    }
}

fn shortfall_cm(movers: &[Mover]) -> u32 {
    let is_solved = |&less_cm: &u32| {
        let shrink =
            |it: &Mover| Mover { margin_m: it.margin_m - f64::from(less_cm) / 100.0, ..it.clone() };
        Schedule::find(&movers.iter().map(shrink).collect::<Vec<_>>()).is_ok()
    };
    (5..100).step_by(5).find(is_solved).unwrap_or(u32::MAX)
}

/// `table[i][j]` is about one vehicle at its spot `i` and another at its spot `j`.
type Table = Vec<Vec<bool>>;

/// `None` if no two routes meet.
fn is_possible(movers: &[Mover], doubt_m: f64) -> Option<bool> {
    let count = movers.len();
    let spots: Vec<Vec<Spot>> = movers.iter().map(|mover| spots(mover, STEP_M)).collect();
    let pairs: Vec<(usize, usize)> = pairs(count).collect();
    let table = |&(a, b): &(usize, usize)| -> Table {
        let limit_m = movers[a].margin_m + movers[b].margin_m;
        let near = spots[a].iter().map(|spot| too_near(spot, &spots[b], limit_m)).collect();
        blur(near, &spots[a], &spots[b], doubt_m)
    };
    let near: Vec<Table> = pairs.iter().map(table).collect();
    if !near.iter().flatten().any(|row| row.contains(&true)) {
        return None;
    }
    let clashes = |vehicle: usize, spot: usize| {
        let mut all = Vec::new();
        for (&(a, b), table) in pairs.iter().zip(&near) {
            if a == vehicle {
                all.extend(&table[spot]);
            } else if b == vehicle {
                all.extend(table.iter().map(|row| row[spot]));
            }
        }
        all
    };
    let stops: Vec<Vec<usize>> =
        (0..count).map(|v| worth_visiting((0..spots[v].len()).map(|it| clashes(v, it)))).collect();
    let viable = pairs.iter().zip(&near).map(|(&(a, b), near)| viable(near, &stops[a], &stops[b]));
    let viable: Vec<Table> = viable.collect();

    let is_viable =
        |at: &[usize; 4]| pairs.iter().zip(&viable).all(|(&(a, b), it)| it[at[a]][at[b]]);
    let (mut seen, mut pending) = (BTreeSet::new(), vec![[0; 4]]);
    while let Some(at) = pending.pop() {
        if !is_viable(&at) || !seen.insert(at) {
            continue;
        }
        let before = pending.len();
        for vehicle in (0..count).filter(|&it| at[it] + 1 < stops[it].len()) {
            let mut next = at;
            next[vehicle] += 1;
            pending.push(next);
        }
        if pending.len() == before {
            return Some(true);
        }
    }
    Some(false)
}

/// Two vehicles count as too near wherever they might be, given the doubt about each.
fn blur(near: Table, ours: &[Spot], theirs: &[Spot], doubt_m: f64) -> Table {
    if doubt_m == 0.0 {
        return near;
    }
    let around = |spots: &[Spot]| -> Vec<_> {
        let before = |along_m| spots.partition_point(|it| it.along_m < along_m);
        let reach_m = doubt_m + 1e-9;
        spots.iter().map(|it| before(it.along_m - reach_m)..before(it.along_m + reach_m)).collect()
    };
    let (mut blurred, ours, theirs) =
        (vec![vec![false; theirs.len()]; ours.len()], around(ours), around(theirs));
    for (row, rows) in near.iter().zip(ours) {
        let mut first = 0;
        for run in row.chunk_by(|a, b| a == b) {
            if run[0] {
                let columns = theirs[first].start..theirs[first + run.len() - 1].end;
                blurred[rows.clone()].iter_mut().for_each(|row| row[columns.clone()].fill(true));
            }
            first += run.len();
        }
    }
    blurred
}

/// Leaves out a spot whose clashes hold all of one neighbour's and are all among the other's. To
/// wait there is no better than at the first, and to pass it no harder than the second.
fn worth_visiting(clashes: impl Iterator<Item = Vec<bool>>) -> Vec<usize> {
    let within = |a: &[bool], b: &[bool]| a.iter().zip(b).all(|(a, b)| a <= b);
    let mut kept: Vec<(usize, Vec<bool>)> = Vec::new();
    for (spot, next) in clashes.enumerate() {
        if let [.., (_, before), (_, this)] = &kept[..]
            && ((within(before, this) && within(this, &next))
                || (within(&next, this) && within(this, before)))
        {
            kept.pop();
        }
        kept.push((spot, next));
    }
    kept.into_iter().map(|(spot, _)| spot).collect()
}

/// Where two vehicles, if they were alone, could still both finish.
fn viable(near: &Table, ours: &[usize], theirs: &[usize]) -> Table {
    let mut viable = vec![vec![false; theirs.len() + 1]; ours.len() + 1];
    viable[ours.len()][theirs.len() - 1] = true;
    for i in (0..ours.len()).rev() {
        for j in (0..theirs.len()).rev() {
            viable[i][j] = !near[ours[i]][theirs[j]] && (viable[i + 1][j] || viable[i][j + 1]);
        }
    }
    viable
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::missions::{grid, line, yard};

    #[test]
    fn the_oracle_tells_a_crossing_from_a_swap_of_ends() {
        let east = line((0.0, 0.0), (40.0, 0.0));
        assert_eq!(
            is_possible(&[east.clone(), line((20.0, -20.0), (20.0, 20.0))], 0.0),
            Some(true)
        );
        assert_eq!(is_possible(&[east, line((40.0, 0.0), (0.0, 0.0))], 0.0), Some(false));
    }

    #[test]
    fn the_scheme_solves_what_can_be_solved_on_a_grid_and_nothing_else() {
        let tally = Tally::of(grid, 60, DOUBT_M);
        assert!(tally.wrongly_accepted.is_empty() && tally.solved_pct() >= 99.0, "{tally:?}");
        assert!(tally.solved >= 20 && tally.rightly_refused >= 20, "{tally:?}");
    }

    #[test]
    fn the_scheme_solves_what_can_be_solved_in_a_yard_and_nothing_else() {
        let tally = Tally::of(yard, 60, DOUBT_M);
        assert!(tally.wrongly_accepted.is_empty() && tally.solved_pct() >= 99.0, "{tally:?}");
        assert!(tally.solved >= 20 && tally.rightly_refused >= 5, "{tally:?}");
    }
}

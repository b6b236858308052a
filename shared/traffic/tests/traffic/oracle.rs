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
    let mut views: Vec<Vec<View>> = (0..count).map(|_| Vec::new()).collect();
    for (&(a, b), near) in pairs.iter().zip(&near) {
        let ours = viable(near);
        let theirs = (0..spots[b].len()).map(|j| ours.iter().map(|row| row[j]).collect()).collect();
        views[a].push(View::new(b, ours));
        views[b].push(View::new(a, theirs));
    }
    let (mut seen, mut pending) = (BTreeSet::new(), vec![[0; 4]]);
    while let Some(at) = pending.pop() {
        let holds = |vehicle: usize, table: fn(&View) -> &Table| {
            views[vehicle].iter().all(|view| table(view)[at[vehicle]][at[view.other]])
        };
        if !(0..count).all(|vehicle| holds(vehicle, |view| &view.viable)) || !seen.insert(at) {
            continue;
        }
        let mut driving: Vec<_> = (0..count).filter(|&it| at[it] + 1 < spots[it].len()).collect();
        if driving.is_empty() {
            return Some(true);
        }
        if let Some(&vehicle) = driving.iter().find(|&&it| holds(it, |view| &view.harmless)) {
            driving = vec![vehicle];
        }
        for vehicle in driving {
            let mut next = at;
            next[vehicle] += 1;
            pending.push(next);
        }
    }
    Some(false)
}

/// One other vehicle, as a vehicle sees it. Both tables only spare the search work.
struct View {
    other: usize,
    /// Where the two, if they were alone, could still both finish.
    viable: Table,
    /// Where our next step rules out no spot that the other could reach before we took it. If that
    /// holds for all others, any solution stays one with this step first.
    harmless: Table,
}

impl View {
    fn new(other: usize, viable: Table) -> Self {
        let harmless = viable.windows(2).map(|rows| {
            let mut harmless = vec![true; rows[0].len() + 1];
            for j in (0..rows[0].len()).rev() {
                harmless[j] = !rows[0][j] || (rows[1][j] && harmless[j + 1]);
            }
            harmless
        });
        Self { other, harmless: harmless.collect(), viable }
    }
}

fn viable(near: &Table) -> Table {
    let (ours, theirs) = (near.len(), near[0].len());
    let mut viable = vec![vec![false; theirs + 1]; ours + 1];
    viable[ours][theirs - 1] = true;
    for i in (0..ours).rev() {
        for j in (0..theirs).rev() {
            viable[i][j] = !near[i][j] && (viable[i + 1][j] || viable[i][j + 1]);
        }
    }
    viable.truncate(ours);
    viable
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

    /// So few missions cannot show a share of 99 %; the example measures that.
    #[test]
    fn the_scheme_accepts_nothing_impossible_and_misses_only_by_centimetres() {
        for family in [grid, yard] {
            let tally = Tally::of(family, 40, DOUBT_M);
            assert!(tally.wrongly_accepted.is_empty(), "{tally:?}");
            assert!(tally.missed.len() <= 1 && tally.shortfall_cm <= 10, "{tally:?}");
            assert!(tally.solved >= 10 && tally.rightly_refused >= 5, "{tally:?}");
        }
    }
}

//! The paper's planner.

use std::collections::BTreeSet;

use geo::{Coord, Polygon, wkt};
use headland_coverage::{Cells, Coverage, Job, Planner};

use crate::regions::region;
use crate::{Site, rectangle};

const SIDE_M: f64 = 20.0;

type Cell = (i32, i32);

fn fly(site: &Site) -> (Coverage, Cells) {
    let coverage = site.fly(&Job { planner: Planner::Wavefront, ..site.job(SIDE_M) }).0;
    let cells = coverage.cells.unwrap();
    (coverage, cells)
}

/// The cells whose centres are flown over with the camera on, in order.
fn photographed(coverage: &Coverage) -> Vec<Cell> {
    let mut cells = Vec::new();
    for leg in coverage.sorties[0].route.points().windows(2).filter(|leg| leg[0].is_working()) {
        for step in 0..=2000 {
            let at: Coord = (leg[0].at + (leg[1].at - leg[0].at) * f64::from(step) / 2e3) / SIDE_M;
            if (at.x.fract() - 0.5).hypot(at.y.fract() - 0.5) < 0.02 {
                cells.push((at.x as i32, at.y as i32));
            }
        }
    }
    cells.dedup();
    cells
}

/// Tries every path through the free cells.
fn fewest_turns(at: Cell, heading: Option<Cell>, last: Cell, free: &mut BTreeSet<Cell>) -> usize {
    if at == last {
        return if free.is_empty() { 0 } else { 99 };
    }
    let mut fewest = 99;
    for step in (0..9).map(|it| (it % 3 - 1, it / 3 - 1)) {
        let next = (at.0 + step.0, at.1 + step.1);
        if free.remove(&next) {
            let turn = usize::from(heading.is_some_and(|it| it != step));
            fewest = fewest.min(turn + fewest_turns(next, Some(step), last, free));
            free.insert(next);
        }
    }
    fewest
}

#[test]
fn a_small_grid_is_flown_once_with_as_few_turns_as_any_path_has() {
    for (columns, rows) in [(4, 3), (2, 5), (3, 3)] {
        let far = (f64::from(columns) * SIDE_M, f64::from(rows) * SIDE_M);
        let (coverage, cells) = fly(&Site::whole(rectangle((0.0, 0.0), far)));
        let path = photographed(&coverage);
        let mut free = BTreeSet::from_iter(path.iter().copied());
        let count = (columns * rows) as usize;
        assert_eq!((path.len(), free.len(), cells.visited), (count, count, count));
        let (first, last) = (path[0], path[count - 1]);
        assert!(first == (0, 0) && last.0 + last.1 == 1, "it ends beside its pad: {path:?}");
        free.remove(&first);
        assert_eq!(
            (cells.turns, cells.is_optimal),
            (fewest_turns(first, None, last, &mut free), true)
        );
    }
}

#[test]
fn two_shares_leave_out_one_strip_of_cells_along_their_border() {
    let field = rectangle((0.0, 0.0), (200.0, 100.0));
    let shares: [Polygon; 2] = [
        wkt!(POLYGON((0. 0.,70. 0.,130. 100.,0. 100.,0. 0.))),
        wkt!(POLYGON((70. 0.,200. 0.,200. 100.,130. 100.,70. 0.))),
    ];
    let flown = shares.map(|share| fly(&Site::share(field.clone(), share)));
    let seen = BTreeSet::from_iter(flown.iter().flat_map(|it| photographed(&it.0)));
    assert_eq!(flown.iter().map(|it| it.1.border).sum::<usize>(), 5);
    assert_eq!(flown.iter().map(|it| it.1.visited).sum::<usize>(), 45);
    for row in 0..5 {
        assert_eq!((0..10).filter(|&column| !seen.contains(&(column, row))).count(), 1);
    }
}

#[test]
fn where_no_path_can_visit_each_cell_once_some_are_passed_again() {
    let cross = wkt!(POLYGON((
        0. 60.,60. 60.,60. 0.,80. 0.,80. 60.,140. 60.,140. 80.,80. 80.,80. 140.,60. 140.,60. 80.,
        0. 80.,0. 60.
    )));
    let (coverage, cells) = fly(&Site::whole(cross));
    let path = photographed(&coverage);
    assert_eq!(BTreeSet::from_iter(&path).len(), 13);
    assert!(cells.revisited > 0 && !cells.is_optimal && path.len() == 13 + cells.revisited);
}

#[test]
fn a_region_of_thousands_of_cells_ends_with_all_of_them_visited() {
    for hectares in [15.0, 100.0] {
        let site = Site::whole(region(600, hectares));
        let (coverage, covered_pct) =
            site.fly(&Job { planner: Planner::Wavefront, ..site.job(SIDE_M) });
        let cells = coverage.cells.unwrap();
        assert!(cells.visited as f64 > 0.93 * 25.0 * hectares && covered_pct > 85.0, "{cells:?}");
    }
}

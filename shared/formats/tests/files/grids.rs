//! Weed maps as ESRI ASCII grids.

use geo::{Contains, LineString, Polygon, Validation};
use headland_formats::{Area, Areas, Error, read_treatment};
use headland_geometry::{Coord, Frame, LatLon};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::disk::*;
use crate::samples::*;

fn weeds(files: &Files) -> Result<Areas, Error> {
    read_treatment(&Disk::new().save_all(files))
}

fn edited(mut files: Files, from: &str, to: &str) -> Files {
    files[0].1 = str::from_utf8(&files[0].1).unwrap().replace(from, to).into();
    files
}

fn local(area: &Area) -> Polygon {
    let ring = |ring: &Vec<LatLon>| -> LineString {
        ring.iter().map(|&at| Frame::new(ORIGIN).to_local(at)).collect()
    };
    Polygon::new(ring(&area.outer), area.holes.iter().map(ring).collect())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn the_polygons_cover_exactly_the_cells_above_zero(
        rows in prop::collection::vec(prop::collection::vec(0..7_usize, 9), 8),
    ) {
        let digit = |&pick: &usize| char::from(b"0091112"[pick]);
        let rows: Vec<String> = rows.iter().map(|row| row.iter().map(digit).collect()).collect();
        let read = weeds(&ascii_grid(&rows)).unwrap();
        let polygons: Vec<Polygon> = read.areas.iter().map(local).collect();
        prop_assert!(read.warnings.is_empty(), "{:?}", read.warnings);
        prop_assert!(polygons.iter().all(Validation::is_valid));
        for (y, row) in (0..).zip(rows.iter().rev()) {
            for (x, cell) in (0..).zip(row.chars()) {
                let centre = Coord { x: f64::from(x) + 0.5, y: f64::from(y) + 0.5 } * 0.5;
                let covers = polygons.iter().filter(|polygon| polygon.contains(&centre)).count();
                prop_assert_eq!(covers, usize::from(cell == '1' || cell == '2'));
            }
        }
    }
}

#[test]
fn a_grid_may_be_placed_by_the_centre_of_its_first_cell() {
    let clean = ascii_grid(&["01", "11"]);
    let centred = edited(clean.clone(), "xllcorner 500000", "XLLCENTER 500000.25");
    assert_eq!(weeds(&centred), weeds(&clean));
    assert_close(total_m2(&weeds(&clean).unwrap()), 0.75);
}

#[test]
fn half_metre_cells_with_no_projection_are_refused_even_near_zero() {
    let grid = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 0.5\n1 1";
    assert_refused(weeds(&vec![file("w.asc", grid)]), &["metres", ".prj"]);
}

#[test]
fn a_grid_that_is_short_of_cells_or_has_no_weed_is_refused() {
    let short = edited(ascii_grid(&["01", "11"]), "nrows 2", "nrows 3");
    assert_refused(weeds(&short), &["states 6 cells, but there are 4"]);
    assert_refused(weeds(&ascii_grid(&["09"])), &["nothing to treat"]);
}

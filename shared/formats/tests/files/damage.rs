//! Damaged files give an error or valid ground, and never a panic.

use std::path::Path;

use headland_formats::{inspect, read_fields, read_route, read_treatment};
use headland_geometry::LatLon;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

use crate::disk::{Disk, Files};
use crate::samples;

const TOKENS: [&str; 24] = [
    "NaN",
    "inf",
    "-",
    "0",
    "1e308",
    "1e-320",
    "99999999999999999999",
    "180",
    "90",
    ",",
    ";",
    "\"",
    "\n",
    " ",
    "(",
    ")",
    "[",
    "]",
    "<",
    "&",
    "é",
    "\0",
    "null",
    "EMPTY",
];

#[derive(Debug, Clone)]
enum Harm {
    Cut,
    Flip(u8),
    Remove(usize),
    Repeat(usize),
    Insert(&'static str),
    /// In place of the next number in the text.
    Swap(&'static str),
    Overwrite([u8; 8]),
}

fn harm() -> impl Strategy<Value = Harm> {
    let extremes = [f64::NAN, f64::MAX, 1e11, 0.0].map(f64::to_le_bytes);
    prop_oneof![
        Just(Harm::Cut),
        (1..=255_u8).prop_map(Harm::Flip),
        (1..40_usize).prop_map(Harm::Remove),
        (1..200_usize).prop_map(Harm::Repeat),
        select(TOKENS.to_vec()).prop_map(Harm::Insert),
        select(TOKENS[..9].to_vec()).prop_map(Harm::Swap),
        select([&extremes[..], &[[0xff; 8]]].concat()).prop_map(Harm::Overwrite),
    ]
}

fn apply(harm: &Harm, bytes: &mut Vec<u8>, at: Index) {
    let at = at.index(bytes.len() + 1);
    let span = |length: usize| at..bytes.len().min(at + length);
    let is_numeric = |byte: &&u8| b"0123456789.".contains(byte);
    let (range, with): (_, Vec<u8>) = match *harm {
        Harm::Cut => (at..bytes.len(), vec![]),
        Harm::Flip(bits) => (span(1), bytes[span(1)].iter().map(|byte| byte ^ bits).collect()),
        Harm::Remove(length) => (span(length), vec![]),
        Harm::Repeat(length) => (span(0), bytes[span(length)].to_vec()),
        Harm::Insert(token) => (span(0), token.into()),
        Harm::Swap(token) => {
            let start = at + bytes[at..].iter().take_while(|byte| !is_numeric(byte)).count();
            (start..start + bytes[start..].iter().take_while(is_numeric).count(), token.into())
        }
        Harm::Overwrite(with) => (span(8), with.into()),
    };
    bytes.splice(range, with);
}

/// Whether the file was read as anything.
fn read_in_every_way(path: &Path) -> bool {
    for read in [read_fields(path), read_treatment(path)].into_iter().flatten() {
        for area in &read.areas {
            assert!(area.area_m2().is_finite() && area.centroid().is_valid(), "{area:?}");
            for ring in area.holes.iter().chain([&area.outer]) {
                assert!(ring.len() > 3 && ring.first() == ring.last(), "{area:?}");
                assert!(ring.iter().all(LatLon::is_valid), "{area:?}");
            }
        }
    }
    if let Ok(route) = read_route(path, "t1") {
        assert!(route.points.len() > 1 && route.points.iter().all(LatLon::is_valid));
    }
    let inspection = inspect(path);
    if let Err(error) = &inspection {
        assert!(error.to_string().contains("; "), "no remedy in: {error}");
    }
    inspection.is_ok()
}

#[test]
fn no_damage_makes_any_reader_panic_or_give_invalid_ground() {
    for (seed, clean) in (1..).zip(samples::all()) {
        // PROPTEST_CASES sets how many damaged copies are made of each sample.
        let rng_seed = RngSeed::Fixed(seed);
        let config = ProptestConfig { rng_seed, failure_persistence: None, ..Default::default() };
        let (disk, harms) = (Disk::new(), (any::<Index>(), any::<Index>(), harm()));
        let outcome = TestRunner::new(config).run(&prop::collection::vec(harms, 1..4), |harms| {
            let mut files: Files = clean.clone();
            for (file, at, harm) in harms {
                apply(&harm, &mut file.get_mut(&mut files).1, at);
            }
            read_in_every_way(&disk.save_all(&files));
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{}: {failure}", clean[0].0));
    }
}

#[test]
fn a_file_whose_format_marks_its_end_is_refused_wherever_it_is_cut() {
    let marked = [".geojson", ".kml", ".kmz", ".shp", ".zip", ".plan", ".wkt", ".XML"];
    for mut files in samples::all() {
        let (name, whole) = files[0].clone();
        if marked.iter().any(|extension| name.ends_with(extension)) {
            let disk = Disk::new();
            for length in (0..whole.len() - 1).step_by(7) {
                files[0].1 = whole[..length].to_vec();
                assert!(!read_in_every_way(&disk.save_all(&files)), "{name} cut at {length}");
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    /// Corners on a coarse lattice often coincide, and edges often overlap.
    #[test]
    fn rings_that_cross_and_touch_in_any_way_are_survived(
        rings in prop::collection::vec(prop::collection::vec((0..6_u8, 0..6_u8), 1..12), 1..4),
    ) {
        let step = |steps: u8| f64::from(steps) / 4096.0;
        let corner = |&(x, y): &(u8, u8)| [9.0 + step(x), 52.0 + step(y)];
        let rings: Vec<samples::Ring> =
            rings.iter().map(|r| r.iter().map(corner).collect()).collect();
        let disk = Disk::new();
        read_in_every_way(&disk.save("f.wkt", samples::wkt(&rings)));
        read_in_every_way(&disk.save("f.shp", samples::shp(5, &[rings])));
    }
}

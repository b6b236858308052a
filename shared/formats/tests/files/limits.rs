//! Each stated limit refuses what passes it.

use std::fs::File;

use headland_formats::read_fields;

use crate::disk::*;
use crate::samples::*;

const MIB: usize = 1 << 20;

#[test]
fn a_file_over_64_mib_is_refused() {
    let disk = Disk::new();
    let path = disk.path().join("huge.kml");
    File::create(&path).unwrap().set_len(64 * MIB as u64 + 1).unwrap();
    assert_refused(read_fields(&path), &["limit of 64 MiB"]);
}

#[test]
fn a_small_archive_that_unpacks_to_more_is_refused_even_if_it_lies() {
    let mut archive = zipped(&vec![file("doc.kml", vec![b' '; 65 * MIB])]);
    assert_refused(fields("f.kmz", &archive), &["f.kmz", "doc.kml", "limit of 64 MiB"]);
    let size = (65 * MIB as u32).to_le_bytes();
    while let Some(at) = archive.windows(4).position(|bytes| bytes == size) {
        archive[at..at + 4].copy_from_slice(&100_u32.to_le_bytes());
    }
    assert_refused(fields("f.kmz", &archive), &["doc.kml"]);
}

#[test]
fn files_that_together_pass_256_mib_are_refused() {
    let disk = Disk::new();
    for name in ["a.shp", "b.shp", "c.shp", "d.shp", "e.shp"] {
        let file = File::options().write(true).open(disk.save(name, shp(5, &[field()]))).unwrap();
        file.set_len(60 * MIB as u64).unwrap();
    }
    assert_refused(read_fields(disk.path()), &["e.shp", "limit of 256 MiB"]);
}

#[test]
fn an_archive_of_too_many_files_is_refused() {
    let files = (0..10_001).map(|number| file(&format!("{number}.kml"), "")).collect();
    assert_refused(fields("f.zip", zipped(&files)), &["limit of 10000 files"]);
}

#[test]
fn deep_nesting_is_refused_in_every_syntax() {
    for opening in ["<Folder>", "{\"a\":", "GEOMETRYCOLLECTION ("] {
        assert_refused(fields("f", opening.repeat(100_000)), &["nested more than 64 deep"]);
    }
    assert_refused(fields_of(&shapefile(&field(), &"A[".repeat(9_000))), &["too deeply nested"]);
}

#[test]
fn too_many_points_values_or_cells_are_refused() {
    let points = format!("POLYGON (({}9 52))", "9 52,".repeat(2_000_001));
    assert_refused(fields("f.wkt", points), &["limit of 2000000 points"]);
    let values = format!("{{\"a\":[{}0]}}", "0,".repeat(8_000_000));
    assert_refused(fields("f.json", values), &["limit of 8000000 values"]);
    let cells = "ncols 5001\nnrows 5000\nxllcorner 9\nyllcorner 52\ncellsize 0.00001\n1";
    assert_refused(fields("f.asc", cells), &["limit of 25000000 cells"]);
}

#[test]
fn a_scribble_is_refused_and_not_repaired_for_ever() {
    let corner = |step: i32| (f64::from(step) * 3.0).sin_cos();
    let star: Ring = (0..2_000).map(corner).map(|(x, y)| [x * 100.0, y * 100.0]).collect();
    assert_refused(fields("f.wkt", wkt(&[degrees(&star)])), &["too tangled"]);
}

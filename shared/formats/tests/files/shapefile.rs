//! Shapefiles and their projections.

use std::f64::consts::TAU;

use headland_formats::{read_fields, read_treatment};
use headland_geometry::{Frame, LatLon};

use crate::disk::*;
use crate::samples::*;

const DUTCH_PRJ: &str = concat!(
    r#"PROJCS["RD_New",GEOGCS["GCS_Amersfoort",DATUM["D_Amersfoort","#,
    r#"SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],"#,
    r#"UNIT["Degree",0.0174532925199433]],PROJECTION["Double_Stereographic"],"#,
    r#"PARAMETER["False_Easting",155000.0],PARAMETER["False_Northing",463000.0],"#,
    r#"PARAMETER["Central_Meridian",5.38763888888889],PARAMETER["Scale_Factor",0.9999079],"#,
    r#"PARAMETER["Latitude_Of_Origin",52.1561605555556],UNIT["Meter",1.0]]"#
);

#[test]
fn a_projected_boundary_of_20_000_vertices_is_read_whole() {
    let point = |step: i32| (f64::from(step) * TAU / 20_000.0).sin_cos();
    let circle: Ring = (0..20_000).map(point).map(|(x, y)| [200.0 * x, 200.0 * y]).collect();
    let read = fields_of(&shapefile(&[moved(&circle, UTM_ORIGIN)], UTM_PRJ)).unwrap();
    assert_eq!(read.areas[0].outer.len(), 20_001);
    assert_close(total_m2(&read), TAU / 2.0 * 200.0 * 200.0);
    assert!(Frame::new(ORIGIN).range_m(read.areas[0].centroid()) < 0.01);
}

#[test]
fn an_old_datum_is_shifted_although_its_prj_gives_no_shift() {
    // The grid's false origin is the tower of Amersfoort, whose position is published.
    let tower = Frame::new(LatLon { lat: 52.155_174_40, lon: 5.387_206_21 });
    for prj in [DUTCH_PRJ, "EPSG:28992"] {
        let read = fields_of(&shapefile(&[rectangle(155e3, 463e3, 50.0, 50.0)], prj)).unwrap();
        assert!(tower.range_m(read.areas[0].outer[0]) < 0.5, "{read:?}");
        assert_warns(&read.warnings, "standard shift");
    }
}

#[test]
fn a_datum_whose_shift_is_not_known_is_refused() {
    let prj = DUTCH_PRJ.replace("D_Amersfoort", "D_Atlantis");
    let read = fields_of(&shapefile(&[rectangle(155e3, 463e3, 50.0, 50.0)], &prj));
    assert_refused(read, &["f.prj", "no known shift", "EPSG:4326"]);
}

#[test]
fn a_prj_that_does_not_fit_the_numbers_is_refused() {
    assert_refused(fields_of(&shapefile(&field(), UTM_PRJ)), &["look like degrees"]);
    assert_refused(fields_of(&shapefile(&field_in_utm(), "EPSG:4326")), &["look projected"]);
}

#[test]
fn degrees_with_no_prj_and_no_table_are_read_with_a_warning() {
    let read = fields("f.shp", shp(5, &[field()])).unwrap();
    assert_close(total_m2(&read), AREA_M2);
    assert_warns(&read.warnings, "no .prj");
}

#[test]
fn holes_islands_and_parts_are_told_apart_in_any_order() {
    let squares = [(20.0, 60.0), (200.0, 10.0), (0.0, 100.0), (40.0, 20.0)];
    let rings = squares.map(|(at, side)| degrees(&rectangle(at, at, side, side)));
    let read = fields("f.shp", shp(5, &[rings.to_vec()])).unwrap();
    let areas: Vec<_> = read.areas.iter().map(|a| (a.area_m2().round(), a.holes.len())).collect();
    assert_eq!(areas, [(100.0, 0), (6400.0, 1), (400.0, 0)]);
}

#[test]
fn names_are_read_in_the_code_page_of_the_cpg() {
    let table = dbf("FIELD_NAME", &[&encoding_rs::WINDOWS_1251.encode("Поле").0]);
    let files =
        vec![file("f.shp", shp(5, &[field()])), file("f.dbf", table), file("f.cpg", "1251")];
    assert_eq!(names(&fields_of(&files).unwrap()), ["Поле"]);
}

#[test]
fn a_deleted_row_takes_its_shape_with_it_and_a_missing_row_is_refused() {
    let mut table = dbf("name", &[b"old", b"new"]);
    table[65] = b'*';
    let files = |shapes| vec![file("f.shp", shp(5, &vec![field(); shapes])), file("f.dbf", &table)];
    assert_eq!(names(&fields_of(&files(2)).unwrap()), ["new"]);
    assert_refused(fields_of(&files(3)), &["f.dbf", "2 rows for 3 shapes"]);
}

#[test]
fn any_part_of_a_shapefile_or_its_folder_opens_it() {
    let disk = Disk::new();
    let whole = read_fields(&disk.save_all(&shapefile(&field_in_utm(), UTM_PRJ))).unwrap();
    assert_eq!(read_fields(&disk.path().join("f.dbf")).unwrap(), whole);
    assert_eq!(read_fields(disk.path()).unwrap(), whole);
}

#[test]
fn zones_with_a_rate_of_zero_are_not_treated() {
    let zones = [10.0, 20.0].map(|side| vec![degrees(&rectangle(side * 5.0, 0.0, side, side))]);
    let read = |rates: &[&[u8]]| {
        let files = vec![file("rx.shp", shp(5, &zones)), file("rx.dbf", dbf("Tgt_Rate", rates))];
        read_treatment(&Disk::new().save_all(&files))
    };
    let some = read(&[b"0.000", b"12,5"]).unwrap();
    assert_close(total_m2(&some), 400.0);
    assert_warns(&some.warnings, "1 zone with a rate of zero");
    assert_refused(read(&[b"0", b"0"]), &["nothing to treat"]);
}

#[test]
fn web_mercator_is_on_a_sphere_whatever_its_prj_says() {
    let prj = UTM_PRJ
        .replace("ETRS_1989_UTM_Zone_32N", "WGS 84 / Pseudo-Mercator")
        .replace("Transverse_Mercator", "Mercator_1SP");
    let (x, y) = (9_f64.to_radians(), 52_f64.to_radians().tan().asinh());
    let ring = rectangle(x * 6_378_137.0, y * 6_378_137.0, 50.0, 50.0);
    let read = fields_of(&shapefile(&[ring], &prj)).unwrap();
    assert!(Frame::new(ORIGIN).range_m(read.areas[0].outer[0]) < 0.01, "{read:?}");
}

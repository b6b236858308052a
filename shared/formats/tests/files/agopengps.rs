//! AgOpenGPS fields.

use headland_formats::read_fields;
use serde_json::json;

use crate::disk::*;
use crate::samples::*;

#[test]
fn a_folder_gives_its_boundary_and_its_ab_line_and_a_farm_all_its_fields() {
    let (files, disk) = (agopengps(&field_m()), Disk::new());
    assert_eq!(facts(&files)["guidance"], json!([{ "name": "Rows", "heading_deg": 89.999 }]));
    for folder in ["a", "b"] {
        files.iter().for_each(|(name, bytes)| _ = disk.save(&format!("{folder}/{name}"), bytes));
    }
    assert_close(total_m2(&read_fields(&disk.path().join("a")).unwrap()), AREA_M2);
    assert_eq!(names(&read_fields(disk.path()).unwrap()), [NAME, NAME]);
}

#[test]
fn with_no_boundary_file_the_kml_gives_the_boundaries_but_not_the_ground_worked() {
    let folder = |name, rings: &[Ring]| {
        let marks: String = rings.chunks(1).map(|ring| placemark("", &kml_polygon(ring))).collect();
        format!("<Folder><name>{name}</name>{marks}</Folder>")
    };
    let worked = [degrees(&rectangle(5.0, 5.0, 30.0, 30.0))];
    let mut files = agopengps(&[]);
    let document = kml_document(&(folder("Sections", &worked) + &folder("Boundaries", &field())));
    files.push(file("Field.kml", document));
    assert_eq!(fields_of(&files).unwrap().areas, fields("f.kml", kml(&field())).unwrap().areas);
}

#[test]
fn a_boundary_that_is_cut_short_or_has_no_sure_origin_is_refused() {
    let mut cut = agopengps(&field_m());
    cut[1].1 = b"$Boundary\nFalse\n4\n0,0,0\n9,0,0\n9,9,0\n".to_vec();
    assert_refused(fields_of(&cut), &["Boundary.txt:3:", "4 points are stated, but 3 follow"]);

    let mut old = agopengps(&field_m());
    old[0].1 = b"$FieldDir\nOld\n$Offsets\n500000,5761038,32\nStartFix\n52.0,9.0".to_vec();
    assert_refused(fields_of(&old), &["offsets", "as KML"]);
    assert_refused(fields_of(&old[1..].to_vec()), &["Field.txt", "copy the whole folder"]);
}

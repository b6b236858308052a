//! CSV of corners.

use crate::disk::*;

const CLEAN: &str = "lat,lon\n-35.5,142.25\n-35.5,142.5\n-35.25,142.5\n";

#[test]
fn every_way_of_typing_the_corners_gives_the_same_field() {
    for odd in [
        "sep=;\nLongitude (°);Latitude (°);\n142,25;-35,5;\n;;\n142,5;-35,5;\n142,5;-35,25;",
        "\"lat\",\"lon\"\n\"-35,5\",\"142,25\"\n\"-35,5\",\"142,5\"\n\"-35,25\",\"142,5\"",
        "name\tY\tX\ngate\t-35.5\t142.25\n\t-35.5\t142.5\noak\t-35.25\t142.5",
        "# lat   lon\n-35.5  142.25\n# the far side\n-35.5  142.5\n-35.25 142.5",
        "id;Breite;Länge\n1;35°30'S;142°15'E\n2;35°30'S;142°30'E\n3;35°15'0\"S;142°30'E",
        "lat, lon\n-35.5, 142.25\nlat, lon\n-35.5, 142.5\n-35.25, 142.5",
        // No latitude is above 90, so these need no header.
        "142.25,-35.5\n142.5,-35.5\n142.5,-35.25",
        "-35,5;142,25\n-35,5;142,5\n-35,25;142,5",
    ] {
        assert_eq!(fields("f.csv", odd), fields("f.csv", CLEAN), "{odd}");
    }
}

#[test]
fn corners_that_could_be_in_either_order_need_a_header() {
    let read = fields("f.csv", "52.1,9.1\n52.1,9.2\n52.2,9.2");
    assert_refused(read, &["f.csv:1:", "which column is the latitude", "`lat,lon`"]);
}

#[test]
fn two_pairs_of_coordinates_are_refused() {
    let read = fields("f.csv", "lat_from,lon_from,lat_to,lon_to\n52.1,9.1,52.1,9.2");
    assert_refused(read, &["f.csv:1:", "several columns"]);
}

#[test]
fn a_column_of_names_parts_the_fields() {
    let rows = "A,52,9\nA,52,9.1\nA,52.1,9\nB,53,9\nB,53,9.1\nB,53.1,9\n";
    let sparse = "A,52,9\n,52,9.1\n,52.1,9\nB,53,9\n,53,9.1\n,53.1,9\n";
    for text in [format!("name,lat,lon\n{rows}"), format!("Field name,lat,lon\n{sparse}")] {
        assert_eq!(names(&fields("f.csv", text).unwrap()), ["A", "B"]);
    }
}

#[test]
fn a_bad_or_missing_cell_is_refused_at_its_line() {
    for bad in ["52.123.456,9.1", "52.1,", "#N/A,#N/A", "#VALUE!,9.1"] {
        let read = fields("f.csv", format!("Title\nlat,lon\n52,9\n\n{bad}\n52.2,9\n52.2,9.2"));
        assert_refused(read, &["f.csv:5:", "write a number"]);
    }
}

#[test]
fn a_misspelt_name_does_not_silently_take_a_corner_from_its_field() {
    let read = |first| {
        fields(
            "f.csv",
            format!("field,lat,lon\n{first},52,9\nA b,52,9.1\nA b,52.1,9.1\nA b,52.1,9"),
        )
    };
    assert_eq!(read("A\u{a0}b"), read("A b"));
    assert_refused(read("A d"), &["f.csv:2:", "\"A d\" has only 1 corner"]);
}

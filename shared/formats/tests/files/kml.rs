//! KML and KMZ.

use headland_formats::{Select, read_fields};

use crate::disk::*;
use crate::samples::*;

fn square(side_m: f64) -> String {
    kml_polygon(&[degrees(&rectangle(0.0, 0.0, side_m, side_m))])
}

#[test]
fn all_polygons_of_a_file_without_styles_are_read_and_select_picks_one() {
    let parts = format!("<MultiGeometry>{}{}</MultiGeometry>", square(20.0), square(30.0));
    let inner = format!("<Folder><Folder>{}</Folder></Folder>", placemark("Strips", &parts));
    let disk = Disk::new();
    let path = disk.save("farm.kml", kml_document(&(placemark("North", &square(100.0)) + &inner)));
    let read = read_fields(&path).unwrap();
    let select = |select: Select| read.select(&path, Some(&select)).map(|area| area.area_m2());

    assert_close(select(Select::Name("north".into())).unwrap(), 10_000.0);
    assert_close(select(Select::Number(3)).unwrap(), 900.0);
    assert_refused(
        read.select(&path, None),
        &["3 fields", "set `select`", "1 \"North\" (1.00 ha)"],
    );
    assert_refused(select(Select::Name("Strips".into())), &["2 fields are named", "a number"]);
    assert_refused(select(Select::Number(4)), &["there is no field 4"]);
}

#[test]
fn names_come_from_entities_cdata_and_extended_data() {
    let data = r#"<ExtendedData><Data name="label"><value>Vines</value></Data></ExtendedData>"#;
    let marks = [("A &amp; B&#233;", ""), ("<![CDATA[<b>]]>", ""), ("C & D", ""), ("", data)];
    let marks = marks.map(|(name, data)| placemark(name, &(square(9.0) + data))).concat();
    let read = fields("f.kml", kml_document(&marks)).unwrap();
    assert_eq!(names(&read), ["A & Bé", "<b>", "C & D", "Vines"]);
}

#[test]
fn prefixes_and_spaces_around_commas_change_nothing() {
    let clean = kml(&field());
    let prefixed = clean.replace('<', "<k:").replace("<k:/", "</k:").replace("<k:?", "<?");
    for odd in [prefixed, clean.replace(',', ", "), clean.replace(',', " , ")] {
        assert_eq!(fields("f.kml", odd).unwrap(), fields("f.kml", &clean).unwrap());
    }
}

#[test]
fn a_boundary_traced_as_a_closed_path_is_a_field() {
    let path = format!("<LineString>{}</LineString>", kml_coordinates(&field()[0]));
    let read = fields("f.kml", kml_document(&placemark(NAME, &path))).unwrap();
    assert_close(total_m2(&read), 20_000.0);
    assert_warns(&read.warnings, "closed lines");
}

#[test]
fn a_kmz_is_read_whatever_its_inner_file_is_called() {
    let inner = vec![file("__MACOSX/._a.kml", [0, 5]), file("files\\Hof.KML", kml(&field()))];
    assert_eq!(fields("f.kmz", zipped(&inner)).unwrap(), fields("f.kml", kml(&field())).unwrap());
}

#[test]
fn entities_of_the_document_stay_text_and_links_are_warned_of() {
    let body = placemark("&a;", &square(9.0))
        + "<NetworkLink><Link><href>b.kml</href></Link></NetworkLink>";
    let text = kml_document(&body).replace("<kml", "<!DOCTYPE kml [<!ENTITY a \"aaaa\">]><kml");
    let read = fields("f.kml", text).unwrap();
    assert_eq!(names(&read), ["&a;"]);
    assert_warns(&read.warnings, "links to other files are not followed");
}

#[test]
fn a_bad_position_is_refused_at_its_line() {
    let mut lines: Vec<String> = kml(&field()).lines().map(Into::into).collect();
    lines[3] = "9.002,5z.001".into();
    assert_refused(fields("f.kml", lines.join("\n")), &["f.kml:4:", "5z.001"]);
}

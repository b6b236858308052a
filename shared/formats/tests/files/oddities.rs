//! Files as people save them: each oddity, in every format that can have it.

use headland_formats::{Select, inspect, read_fields};
use serde_json::json;

use crate::disk::*;
use crate::samples::{self, *};

/// Saves every text file of every sample again, and expects the same facts.
#[track_caller]
fn assert_same_when_saved(save: impl Fn(&str) -> Vec<u8>) {
    for clean in samples::all() {
        let again = |(name, bytes): &(String, Vec<u8>)| match str::from_utf8(bytes) {
            Ok(text) if !text.contains('\0') => file(name, save(text)),
            _ => file(name, bytes),
        };
        assert_eq!(facts(&clean.iter().map(again).collect()), facts(&clean), "{}", clean[0].0);
    }
}

#[track_caller]
fn assert_same_when_drawn(draw: impl Fn(&mut Ring)) {
    let mut rings = field_m();
    rings.iter_mut().for_each(draw);
    for (odd, clean) in every_field(&rings).iter().zip(every_field(&field_m())) {
        assert_eq!(facts(odd), facts(&clean), "{}", clean[0].0);
        assert_eq!(fields_of(odd).unwrap().warnings, [""; 0]);
    }
}

#[test]
fn every_format_gives_the_same_field() {
    for files in every_field(&field_m()) {
        let read = fields_of(&files).unwrap();
        let [area] = &read.areas[..] else { panic!("{read:?}") };
        assert_close(area.area_m2(), AREA_M2);
        let centroid = headland_geometry::Frame::new(ORIGIN).to_local(area.centroid());
        assert_close(centroid.x, (20_000.0 * 100.0 - 400.0 * 60.0) / AREA_M2);
        assert_close(centroid.y, 50.0);
        assert_eq!((area.holes.len(), read.warnings.len()), (1, 0), "{read:?}");
        assert_eq!(area.name.as_deref(), Some(NAME).filter(|_| files[0].0 != "f.wkt"));
    }
}

#[test]
fn a_byte_order_mark_changes_nothing() {
    assert_same_when_saved(|text| format!("\u{feff}{text}").into());
}

#[test]
fn utf_16_changes_nothing_in_either_order_with_or_without_its_mark() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{feff}"] {
            assert_same_when_saved(|text| {
                format!("{mark}{text}").encode_utf16().flat_map(order).collect()
            });
        }
    }
}

#[test]
fn a_windows_code_page_changes_nothing_and_is_warned_of() {
    let save = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    assert_same_when_saved(save);
    assert_warns(&fields("f.csv", save(&csv(&field()))).unwrap().warnings, "windows-1252");
}

#[test]
fn other_code_pages_are_told_by_their_letters() {
    let pages = [
        (encoding_rs::WINDOWS_1250, "Łąka za stodołą"),
        (encoding_rs::WINDOWS_1251, "Северное поле"),
        (encoding_rs::SHIFT_JIS, "北側の水田 第一区画"),
        (encoding_rs::WINDOWS_1252, "Château"),
    ];
    for (page, name) in pages {
        let text = geojson(&field()).replace(NAME, name);
        assert_eq!(names(&fields("f.json", page.encode(&text).0).unwrap()), [name]);
    }
}

#[test]
fn a_stray_byte_spoils_no_other_letter() {
    let mut bytes = kml(&field()).replace(NAME, "Vallée à l'Étang ~").into_bytes();
    bytes.iter_mut().filter(|byte| **byte == b'~').for_each(|byte| *byte = 0xeb);
    assert_eq!(names(&fields("f.kml", bytes).unwrap()), ["Vallée à l'Étang ë"]);
}

#[test]
fn comments_trailing_commas_and_nan_in_json_change_nothing() {
    let clean = geojson(&field()).replace(NAME, r#"NaN, \" // [1,]"#);
    let odd = clean
        .replace("\"name\"", "\"yield\": NaN, /* t/ha */ \"name\"")
        .replace("]\n", "], // end\n");
    let read = fields("f.json", format!("// Our field\n{odd}")).unwrap();
    assert_eq!(names(&read), ["NaN, \" // [1,]"]);
    assert_eq!(read, fields("f.json", clean).unwrap());
}

#[test]
fn a_declared_code_page_is_used() {
    let text = kml(&field()).replace("UTF-8", "windows-1250").replace(NAME, "Łąka");
    let read = fields("f.kml", encoding_rs::WINDOWS_1250.encode(&text).0).unwrap();
    assert_eq!((names(&read), read.warnings.len()), (vec!["Łąka"], 0));
}

#[test]
fn line_ends_and_blank_lines_change_nothing() {
    assert_same_when_saved(|text| text.replace('\n', "\r\n").into());
    assert_same_when_saved(|text| text.replace('\n', "\r").into());
    assert_same_when_saved(|text| format!("\n\n{text}\n\n\u{1a}").into());
}

#[test]
fn the_case_of_names_and_extensions_changes_nothing() {
    for clean in samples::all() {
        for case in [str::to_uppercase, str::to_lowercase] {
            let renamed = clean.iter().map(|(name, bytes)| file(&case(name), bytes)).collect();
            assert_eq!(facts(&renamed), facts(&clean));
        }
    }
}

#[test]
fn a_title_above_the_header_changes_nothing() {
    let route = vec![file("r.txt", wpl(&route()))];
    let tables = [vec![file("f.csv", csv(&field()))], vec![file("f.wkt", wkt(&field()))]];
    for clean in tables.into_iter().chain([route, ascii_grid(&["01"])]) {
        let mut titled = clean.clone();
        titled[0].1.splice(..0, *b"Polygon (north), as lon lat\nSurveyed 2021\n\n");
        assert_eq!(facts(&titled), facts(&clean));
    }
}

#[test]
fn an_unclosed_ring_changes_nothing() {
    assert_same_when_drawn(|ring| _ = ring.pop());
}

#[test]
fn repeated_points_change_nothing() {
    assert_same_when_drawn(|ring| *ring = ring.iter().flat_map(|&at| [at, at]).collect());
}

#[test]
fn the_winding_changes_nothing() {
    assert_same_when_drawn(|ring| ring.reverse());
}

#[test]
fn altitudes_change_nothing() {
    let clean = fields("f.wkt", "POLYGON ((9 52, 9.01 52, 9.01 52.01))").unwrap();
    let ring =
        "<LinearRing><coordinates>9,52,80 9.01,52,81.5 9.01,52.01,0</coordinates></LinearRing>";
    let triangle = vec![vec![[9.0, 52.0], [9.01, 52.0], [9.01, 52.01]]];
    let high: [Vec<u8>; 6] = [
        "POLYGON ((9 52 80, 9.01 52 81.5, 9.01 52.01 0))".into(),
        "Polygon ZM((9 52 80 1, 9.01 52 81.5 2, 9.01 52.01 0 3))".into(),
        r#"{"type":"Polygon","coordinates":[[[9,52,80],[9.01,52,81.5],[9.01,52.01,0]]]}"#.into(),
        "lat,lon,alt\n52,9,80\n52,9.01,81.5\n52.01,9.01,0".into(),
        kml_document(&placemark(
            "",
            &format!("<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"),
        ))
        .into(),
        shp(15, &[triangle]),
    ];
    for bytes in high {
        assert_eq!(fields("field", bytes).unwrap().areas, clean.areas);
    }
}

#[test]
fn a_ring_that_touches_itself_keeps_its_ground_and_its_pond() {
    let pond = [[100.0, 0.0], [90.0, 20.0], [110.0, 20.0], [100.0, 0.0]];
    let mut ring = rectangle(0.0, 0.0, 200.0, 100.0);
    ring.splice(1..1, pond);
    for files in every_field(&[ring]) {
        let read = fields_of(&files).unwrap();
        assert_close(total_m2(&read), 19_800.0);
        assert_eq!((read.areas.len(), read.warnings.len()), (1, 0), "{read:?}");
    }
}

#[test]
fn a_polygon_that_crosses_itself_is_repaired_and_spoils_no_other() {
    let bow_tie = degrees(&[[0.0, 0.0], [200.0, 100.0], [200.0, 0.0], [0.0, 100.0]]);
    let point = degrees(&[[0.0, 0.0]; 4]);
    let disk = Disk::new();
    let path = disk.save("farm.wkt", wkt(&[bow_tie]) + &wkt(&[point]) + &wkt(&field()));
    let read = read_fields(&path).unwrap();
    assert_close(read.select(&path, Some(&Select::Number(1))).unwrap().area_m2(), 10_000.0);
    assert_close(read.select(&path, Some(&Select::Number(3))).unwrap().area_m2(), AREA_M2);
    assert_warns(&read.warnings, "polygon 1 crosses itself in 1 place");
    assert_warns(&read.warnings, "polygon 2 is left out");
}

#[test]
fn swapped_coordinates_are_refused_or_if_they_are_polar_warned_of() {
    let iowa = fields("f.wkt", "POLYGON ((41.4 -93.1, 41.41 -93.1, 41.41 -93.11))");
    assert_refused(iowa, &["f.wkt:1:", "swapped", "exchange them"]);
    let alabama = fields("f.wkt", "POLYGON ((32.5 -87.1, 32.51 -87.1, 32.51 -87.11))");
    assert_warns(&alabama.unwrap().warnings, "may be swapped");
}

#[test]
fn metres_with_no_projection_are_refused_with_the_remedy() {
    for rings in [field_in_utm(), field_m()] {
        for bytes in
            [wkt(&rings).into(), geojson(&rings).into(), csv(&rings).into(), shp(5, &[rings])]
        {
            assert_refused(fields("field", bytes), &["projection", "EPSG:4326", ".prj"]);
        }
    }
}

#[test]
fn metres_are_read_in_the_projection_that_is_stated_or_lies_beside_them() {
    let rings = field_in_utm();
    let crs = json!({ "type": "name", "properties": { "name": "urn:ogc:def:crs:EPSG::25832" } });
    let stated = json!({ "type": "Polygon", "coordinates": rings, "crs": crs }).to_string();
    for files in [
        vec![file("f.geojson", stated)],
        vec![file("f.wkt", format!("SRID=25832;{}", wkt(&rings)))],
        vec![file("f.csv", csv(&rings).replace("lat,lon", "y,x")), file("f.prj", UTM_PRJ)],
        // Here the `.prj` is that of a shapefile of the same name.
        vec![file("f.wkt", wkt(&field())), file("f.prj", UTM_PRJ)],
    ] {
        let read = fields_of(&files).unwrap();
        assert_close(total_m2(&read), AREA_M2);
        assert!((read.areas[0].outer[0].lat - ORIGIN.lat).abs() < 1e-7);
    }
}

#[test]
fn decimal_commas_give_the_same_result_or_an_error_that_names_them() {
    let commas = |text: String| text.replace('.', ",");
    let semicolons = commas(csv(&field()).replace(',', ";"));
    assert_eq!(fields("f.csv", semicolons).unwrap(), fields("f.csv", csv(&field())).unwrap());
    for clean in [ascii_grid(&["01"]), vec![file("r.txt", wpl(&route()))], agopengps(&field_m())] {
        let mut odd = clean.clone();
        odd[0].1 = commas(String::from_utf8(clean[0].1.clone()).unwrap()).into();
        assert_eq!(facts(&odd), facts(&clean));
    }
    let rings = [degrees(&rectangle(10.0, 10.0, 50.0, 50.0))];
    assert_refused(fields("f.csv", commas(csv(&rings))), &["f.csv:2:", "decimal commas"]);
    assert_refused(fields("f.kml", commas(kml(&rings))), &["f.kml:2:", "decimal commas"]);
    assert_refused(fields("f.wkt", commas(wkt(&rings))), &["decimal points"]);
    let json = r#"{"type":"Polygon","coordinates":[[[9,1,52,1],[9,2,52,1],[9,2,52,2]]]}"#;
    assert_refused(fields("f.json", json), &["decimal commas"]);
}

#[test]
fn what_is_hashed_is_the_ground_and_not_its_file() {
    let data = |name, text: String| serde_json::to_string(&fields(name, text).unwrap()).unwrap();
    assert_eq!(data("a.kml", kml(&field())), data("b.geojson", geojson(&field())));
    assert_ne!(data("a.kml", kml(&field())), data("a.kml", kml(&field()[..1])));
}

#[test]
fn inspect_says_the_same_in_words_and_in_json() {
    let inspection = inspect(&Disk::new().save("f.kml", kml(&field()))).unwrap();
    let words =
        "1 field, 1.96 ha\n   1  Große Wiese: 1.96 ha, 1 hole, around lat 52.000449, lon 9.001468";
    assert_eq!(inspection.to_string(), words);
    let facts = serde_json::to_value(inspection).unwrap();
    let field = &facts["fields"][0];
    assert_eq!(json!([facts["kind"], field["name"], field["holes"]]), json!(["field", NAME, 1]));
    assert_close(field["area_m2"].as_f64().unwrap(), AREA_M2);
    assert_close(field["centroid"]["lat"].as_f64().unwrap() - 52.0, 0.000_449_4);
}

#[test]
fn what_is_no_field_is_refused_by_its_name() {
    let nmea = "$GNGGA,120000.00,5200.0000,N,00900.0000,E,4,12,0.6,80.0,M,46.0,M,1.0,0000*00";
    assert_refused(fields("drive.txt", nmea), &["NMEA", "tracks are not read"]);
    assert_refused(fields("drive.TLOG", [0, 5, 0xfd]), &["MAVLink", "tracks are not read"]);
    assert_refused(fields("f.xlsx", zipped(&vec![file("xl/workbook.xml", "")])), &["as CSV"]);
    assert_refused(fields("f.gpx", "<gpx/>"), &["\"gpx\"", "use GeoJSON"]);
    assert_refused(fields("f.txt", "Dear neighbour"), &["not known", "use GeoJSON"]);
    assert_refused(fields("f.kml", " \n"), &["empty"]);
    assert_refused(read_fields(Disk::new().path()), &["the folder holds no"]);
}

//! ISOXML sets.

use headland_formats::{read_fields, read_treatment};
use serde_json::json;

use crate::disk::*;
use crate::samples::*;

/// A cell of 0.001 degrees at 52 degrees north.
const CELL_M2: f64 = 111.267 * 68.677;

fn set(body: &str, more: &[(&str, &[u8])]) -> Files {
    let more = more.iter().map(|(name, bytes)| file(&format!("TASKDATA/{name}"), bytes));
    [file("TASKDATA/TASKDATA.XML", taskdata(body))].into_iter().chain(more).collect()
}

#[test]
fn external_files_are_followed_from_the_file_the_folder_or_the_archive() {
    let external = format!("<XFC>{}</XFC>", partfield(&field(), ""));
    let body = r#"<XFR A="CTR00000"/><XFR A="PFD00000"/><PFD A="PFD2" C="No boundary"/>"#;
    let (files, disk) = (set(body, &[("pfd00000.xml", external.as_bytes())]), Disk::new());
    let zip = Disk::new();
    for path in [disk.save_all(&files), disk.path().into(), zip.save("t.zip", zipped(&files))] {
        assert_eq!(names(&read_fields(&path).unwrap()), [NAME]);
    }
    assert_refused(fields_of(&set(body, &[])), &["PFD00000.XML", "copy the whole"]);
}

#[test]
fn obstacles_drawn_apart_become_holes_and_those_with_no_extent_are_warned_of() {
    let square = |x| degrees(&rectangle(x, 10.0, 10.0, 10.0));
    let more = format!(
        r#"<PLN A="6">{}</PLN><PLN A="1">{}</PLN><PLN A="10">{}</PLN><PNT A="5" C="52" D="9"/>"#,
        lsg(1, &square(100.0)),
        lsg(2, &square(120.0)),
        lsg(1, &square(140.0)),
    );
    let files = set(&partfield(&field(), &more), &[]);
    let read = fields_of(&files).unwrap();
    assert_eq!(read.areas[0].holes.len(), 3);
    assert_close(total_m2(&read), AREA_M2 - 200.0);
    assert_warns(&read.warnings, "1 obstacle by a point or a line");
    let field = &facts(&files)["fields"][0];
    assert_eq!(json!([field["holes"], field["obstacles"]]), json!([1, 2]));
}

#[test]
fn straight_guidance_lines_of_either_version_give_their_heading() {
    let line = |points: &[[f64; 2]]| lsg(5, &degrees(points));
    let lines = format!(
        r#"<GGP><GPN B="AB" C="1">{}</GPN><GPN B="A+" C="2" G="30">{}</GPN>
           <GPN B="Curve" C="3">{}</GPN></GGP>{}"#,
        line(&[[0.0, 0.0], [50.0, 0.0]]),
        line(&[[0.0, 0.0]]),
        line(&[[0.0, 0.0], [5.0, 5.0], [9.0, 0.0]]),
        line(&[[0.0, 0.0], [-9.0, -9.0]]),
    );
    let expected = json!([
        { "name": "AB", "heading_deg": 90.0 },
        { "name": "A+", "heading_deg": 30.0 },
        { "name": null, "heading_deg": 225.0 },
    ]);
    assert_eq!(facts(&set(&partfield(&field(), &lines), &[]))["guidance"], expected);
}

#[test]
fn grids_of_either_type_start_in_the_south_west() {
    let coded = r#"<TZN A="7"><PDV B="0"/></TZN><TZN A="0"><PDV B="40"/></TZN>"#;
    let two_products = r#"<TZN A="1"><PDV B="0"/><PDV B="0"/></TZN>"#;
    let rates = [5, 0, 0, 256, 0, 0, 0, 0, 0, 0, 0, -1].map(i32::to_le_bytes).concat();
    for (kind, zones, cells) in [(1, coded, vec![0, 0, 7, 7, 7, 7]), (2, two_products, rates)] {
        let files = set(&grid_task("GRD00001", kind, zones), &[("GRD00001.bin", &cells)]);
        let read = read_treatment(&Disk::new().save_all(&files)).unwrap();
        assert_close(total_m2(&read), 2.0 * CELL_M2);
        assert_eq!(read.areas[0].centroid().to_string(), "lat 52.000500, lon 9.001000");
        assert_eq!(facts(&files)["fields"], json!([]));
        assert_refused(fields_of(&files), &["no boundary", "`treat`"]);
    }
}

#[test]
fn tasks_that_differ_on_one_field_are_refused_until_a_grid_is_named() {
    let task = |name| grid_task(name, 1, r#"<TZN A="0"/><TZN A="1"><PDV B="5"/></TZN>"#);
    let grids = [("GRD1.BIN", &[1_u8; 6][..]), ("GRD2.BIN", &[1, 0, 0, 0, 0, 0])];
    let disk = Disk::new();
    let path = disk.save_all(&set(&(task("GRD1") + &task("GRD2")), &grids));
    assert_refused(read_treatment(&path), &["two tasks", "GRD1.BIN", "name the grid's own file"]);
    assert_close(total_m2(&read_treatment(&path.with_file_name("GRD2.BIN")).unwrap()), CELL_M2);
}

#[test]
fn only_zones_with_a_rate_are_treated_and_a_boundary_is_no_prescription() {
    let zone = |rate, side| {
        let ring = lsg(1, &degrees(&rectangle(side, 0.0, side, side)));
        format!(r#"<TZN><PLN A="2">{ring}</PLN><PDV B="{rate}"/></TZN>"#)
    };
    let read = |tasks: &str| {
        read_treatment(&Disk::new().save_all(&set(&(partfield(&field(), "") + tasks), &[])))
    };
    let task = format!("<TSK>{}{}</TSK>", zone(0, 10.0), zone(300, 20.0));
    assert_close(total_m2(&read(&task).unwrap()), 400.0);
    assert_refused(read(""), &["no prescription"]);
}

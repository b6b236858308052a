//! Every mistake in a mission file is named, with its line.

use headland_mission::Mission;
use rand::RngExt;

use crate::farm::{FIELD, Farm, random, rectangle, sprayer, sprayer_on};

/// Three lines.
const T1: &str = "[[vehicles]]\nid = \"t1\"\nroute = \"east.geojson\"\n";

/// Each case is the text that follows `before`, and the start of the error after its file's name.
#[track_caller]
fn assert_complaints(before: &str, cases: &[(&str, &str)]) {
    let farm = Farm::new();
    for (text, expected) in cases {
        let complaint = farm.complaint(&format!("{before}{text}"));
        assert!(complaint.starts_with(&format!("mission.toml:{expected}")), "{complaint}");
    }
}

#[test]
fn an_unknown_key_in_any_table_suggests_the_nearest() {
    let farm = Farm::new();
    for (text, place, typed, meant) in [
        ("widht_m = 2", "4: vehicle \"t1\"", "widht_m", "width_m"),
        ("Width = 2", "4: vehicle \"t1\"", "Width", "width_m"),
        ("work_speed_mps = 2", "4: vehicle \"t1\"", "work_speed_mps", "work_speed_kmh"),
        ("implement = { section = 2 }", "4: vehicle \"t1\": implement", "section", "sections"),
        ("start = { lat = 1, long = 2 }", "4: vehicle \"t1\": start", "long", "lon"),
        ("[[vehicles]]\nID = 't2'", "5: vehicle 2", "ID", "id"),
        ("[limits]\nlease = 2", "5: [limits]", "lease", "lease_s"),
        ("[traffic]\npolcy = 1", "5: [traffic]", "polcy", "policy"),
        ("[field]\nboundry = 'a'", "5: [field]", "boundry", "boundary"),
        ("[[faults]]\nkind = 'drift'\nright = 1", "6: fault 1", "right", "right_m"),
        ("[[faults]]\nknd = 'drift'", "5: fault 1", "knd", "kind"),
        ("[limit]", "4", "limit", "limits"),
    ] {
        let expected =
            format!("mission.toml:{place}: unknown key \"{typed}\"; did you mean \"{meant}\"?");
        assert_eq!(farm.complaint(&format!("{T1}{text}")), expected);
    }
}

#[test]
fn a_wrong_value_of_a_vehicle_is_named_at_its_line() {
    let farm = Farm::new();
    for (text, cause) in [
        ("width_m = '1,7'", "width_m must be a number, but is the text \"1,7\""),
        ("width_m = 0", "width_m is 0, but must be from 0.1 to 50"),
        ("width_m = nan", "width_m is NaN, but must be"),
        ("brake_mps2 = -inf", "brake_mps2 is -inf, but must be"),
        ("work_speed_kmh = 0", "work_speed_kmh is 0, but must be from 0.1 to 180"),
        ("obeys = 'paus'", "unknown obeys \"paus\"; did you mean \"pause\"?"),
        ("link = 'radio'", "unknown link \"radio\"; use \"sim\" or \"mqtt\""),
        ("implement = 'boom'", "implement must be a table, as in implement = { ... }"),
        ("implement = { sections = 1.5 }", "implement: sections must be a whole number"),
        ("implement = { sections = 0 }", "implement: sections is 0, but must be from 1 to 128"),
        ("implement = { level = 'high' }", "implement: only a flamer has a level"),
        ("start = { lat = 52.1 }", "start: lon is missing"),
        ("start = { lat = 91, lon = 0 }", "start: lat is 91, but must be from -90 to 90"),
        ("start = { lat = 52.1, lon = 5.2 }", "start is 28.3 m from the first point of its route"),
        ("obeys = 'pause'\nkind = 'person'", "a person obeys \"nothing\""),
    ] {
        let complaint = farm.complaint(&format!("{T1}{text}"));
        let expected = format!("mission.toml:4: vehicle \"t1\": {cause}");
        assert!(complaint.starts_with(&expected), "{complaint}");
    }
}

#[test]
fn a_wrong_value_in_any_other_table_is_named_at_its_line() {
    let cases = [
        ("[limits]\n\nlease_s = 60", "6: [limits]: lease_s is 60, but must be from 0.1 to 50"),
        ("[traffic]\npolicy = 'right_of_way'", "5: [traffic]: unknown policy \"right_of_way\"; d"),
        ("[field]\nmargin_m = -1", "5: [field]: margin_m is -1, but must be from 0 to 1000"),
        ("[field]\nselect = 0", "5: [field]: select must be a name, or a number from 1"),
        ("[field]", "4: [field]: boundary is missing"),
        ("[[field]]", "4: field must be a table, headed [field], but is a list"),
        ("[vehicles.implement]\n\nwidth_m = 0", "6: vehicle \"t1\": implement: width_m is 0"),
    ];
    assert_complaints(T1, &cases);
    let cases = [
        ("", "1: the mission has no vehicles"),
        ("name = 5", "1: name must be text in quotes, but is the number 5"),
        ("name = \"a\\u001b[2J\"", "1: name must be one line"),
        ("[vehicles]\nid = 't1'", "1: vehicles must be a list of tables, each headed [[vehicles]]"),
        ("[[vehicles]]\nid = 't1'", "1: vehicle \"t1\": it has nothing to do"),
        ("[[vehicles]]\nid = 'p'\nkind = 'person'", " nothing says where the mission is"),
    ];
    assert_complaints("", &cases);
}

#[test]
fn ids_are_present_plain_and_distinct_whatever_their_case() {
    let cases = [
        ("link = 'sim'", "4: vehicle 2: id is missing"),
        ("id = 'a/b'", "5: vehicle 2: the id \"a/b\" is not a usable name"),
        ("id = 't1'", "5: vehicle \"t1\": line 2 already has the id \"t1\"; rename one"),
        ("id = 'T1'", "5: vehicle \"T1\": line 2 already has the id \"t1\" (ids name files"),
    ];
    assert_complaints(&format!("{T1}[[vehicles]]\n"), &cases);
}

#[test]
fn a_fault_must_be_one_that_its_vehicle_can_have() {
    let cases = [
        ("kind = 'stall'\nvehicle = 't11'", "7: fault 1: unknown vehicle \"t11\"; did you mean"),
        ("kind = 'stal'", "6: fault 1: unknown kind \"stal\"; did you mean \"stall\"?"),
        ("vehicle = 't1'", "5: fault 1: kind is missing"),
        ("kind = 'stall'\nby_kmh = 1", "7: fault 1: unknown key \"by_kmh\""),
        ("kind = 'speed'\nvehicle = 't1'", "5: fault 1: by_kmh is missing"),
        ("kind = 'stall'\nvehicle = 't1'\nat_s = -1", "8: fault 1: at_s is -1, but must be"),
        ("kind = 'nozzle'\nvehicle = 't1'\nsections = [13]", "8: fault 1: sections must list"),
        ("kind = 'nozzle'\nvehicle = 't1'\nsections = [1]\nstuck_at = 2", "9: fault 1: stuck_at"),
        ("kind = 'on-board'\nvehicle = 't1'\ncode = 'bottle-empty'", "8: fault 1: t1 lacks the"),
    ];
    assert_complaints(&format!("{}[[faults]]\n", sprayer_on("t1", "east")), &cases);
}

#[test]
fn broken_toml_gets_the_remedy_for_what_was_typed() {
    let farm = Farm::new();
    for (text, remedy) in [
        ("width_m = 1,7", "write decimals with a point, as in 1.5"),
        ("link = “sim”", "use straight quotes (\"), not typographic ones"),
        ("kind = \"C:\\My fields\"", "write paths with /"),
        ("width_m\u{a0}= 2", "the line holds a no-break or invisible space: type it again"),
        ("id = 't2'", "correct \"id = 't2'\""),
    ] {
        let complaint = farm.complaint(&format!("{T1}{text}"));
        assert!(complaint.starts_with("mission.toml:4: this is not valid TOML"), "{complaint}");
        assert!(complaint.ends_with(remedy), "{complaint}");
    }
}

#[test]
fn a_bad_file_is_named_with_the_line_that_names_it() {
    let farm = Farm::new();
    let missing = farm.complaint(&sprayer_on("t1", "west"));
    let expected = "mission.toml:4: vehicle \"t1\": route: west.geojson: there is no such file";
    assert!(missing.starts_with(expected), "{missing}");

    farm.write("flat.wkt", "POLYGON((5.2 52.1, 5.201 52.1, 5.202 52.1, 5.2 52.1))");
    let flat = farm.complaint(&format!("[field]\nboundary = 'flat.wkt'\n{}", sprayer("t1")));
    assert!(flat.starts_with("mission.toml:2: [field]: boundary: flat.wkt"), "{flat}");
    assert!(flat.contains("no area"), "{flat}");

    farm.polygons("weeds.geojson", &[("", rectangle(500.0, 0.0, 9.0, 9.0))]);
    let astray = farm.complaint(&format!("{FIELD}treat = 'weeds.geojson'\n{}", sprayer("t1")));
    assert!(astray.starts_with("mission.toml:1: [field]: nothing in the map"), "{astray}");
}

#[test]
fn a_start_with_latitude_and_longitude_swapped_is_too_far_away() {
    let text = format!("{FIELD}{}start = {{ lat = 5.2, lon = 52.1 }}", sprayer("t1"));
    let complaint = Farm::new().complaint(&text);
    assert!(complaint.starts_with("mission.toml:3: vehicle \"t1\": lat 5.2"), "{complaint}");
    assert!(complaint.ends_with("not swapped"), "{complaint}");
}

#[test]
fn deep_nesting_and_too_many_vehicles_are_refused() {
    let deep = format!("name = {}", "[".repeat(100_000));
    let crowd = "[[vehicles]]\n".repeat(10_001);
    let cases = [(&*deep, "1: this is not valid"), (&*crowd, "10001: vehicle 10001: the limit")];
    assert_complaints("", &cases);
}

#[test]
fn a_damaged_file_is_read_or_refused_by_name() {
    let (farm, mut random) = (Farm::new(), random());
    let demo = headland_mission::demos()[0];
    let good = std::fs::read(demo.export(&farm.path("demo")).unwrap()).unwrap();
    let mut refused = 0;
    for _ in 0..500 {
        let mut bytes = good.clone();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..3) {
                0 => bytes[at] = random.random(),
                1 => bytes.insert(at, good[random.random_range(0..good.len())]),
                _ => drop(bytes.drain(at..(at + 9).min(bytes.len()))),
            }
        }
        if let Err(error) = Mission::load(&farm.write("demo/damaged.toml", bytes)) {
            let text = error.to_string();
            assert!(text.contains("damaged.toml:") && !text.contains(char::is_control), "{text:?}");
            refused += 1;
        }
    }
    assert!(refused > 250, "{refused}");
}

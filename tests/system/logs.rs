//! `inspect` and `replay` on vehicles' own logs, and `replay` on a folder.

use serde_json::Value;

use crate::process::Shed;

/// Degrees for each metre, at the lane.
const EAST: f64 = 1.0 / 85_022.0;
const NORTH: f64 = 1.0 / 111_040.0;

const TLOG_START_MS: i64 = 1_777_000_000_000;

/// Seconds, latitude, longitude and speed: 5 s at rest, then along the lane at 3 km/h. It swerves
/// by 2 m around 40 s, drives at twice the speed from 70 s to 80 s, and is not heard around 100 s.
fn drive() -> impl Iterator<Item = (f64, f64, f64, f64)> {
    let times_s = (0..480).map(|step| f64::from(step) / 4.0);
    times_s.filter(|time_s| !(100.0..104.0).contains(time_s)).map(|time_s| {
        let east_m = ((time_s - 5.0).max(0.0) + (time_s - 70.0).clamp(0.0, 10.0)) / 1.2;
        let north_m = (2.0 - (time_s - 40.0).abs() / 5.0).max(0.0);
        let gears = f64::from(u8::from(time_s >= 5.0) + u8::from((70.0..80.0).contains(&time_s)));
        (time_s, 40.3 + north_m * NORTH, -3.5 + east_m * EAST, gears / 1.2)
    })
}

/// It begins a minute before midnight.
fn nmea() -> String {
    let epoch = |(time_s, lat, lon, speed_mps): (f64, f64, f64, f64)| {
        let time = format!("{}{:05.2}", if time_s < 60.0 { "2359" } else { "0000" }, time_s % 60.0);
        let at = format!("40{:.7},N,003{:.7},W", (lat - 40.0) * 60.0, (-lon - 3.0) * 60.0);
        let gga = format!("GNGGA,{time},{at},4,12,0.6,600,M,51,M,1,0");
        [gga, format!("GNRMC,{time},A,{at},{:.3},90.0,010526,,,R", speed_mps * 1.943_844)]
    };
    let sealed = |body: String| format!("${body}*{:02X}\r\n", body.bytes().fold(0, |a, b| a ^ b));
    drive().flat_map(epoch).map(sealed).collect()
}

/// `GLOBAL_POSITION_INT` in MAVLink 1, from system 7, and from a system 9 that stands elsewhere.
fn tlog() -> Vec<u8> {
    let record = |system: u8, (time_s, lat, lon, speed_mps): (f64, f64, f64, f64)| {
        let mut frame = vec![28, 0, system, 1, 33];
        frame.extend(
            [time_s * 1e3, lat * 1e7, lon * 1e7, 0.0, 0.0]
                .iter()
                .flat_map(|it| (it.round() as i32).to_le_bytes()),
        );
        frame.extend(
            [0, (speed_mps * 100.0) as i16, 0, 9000].into_iter().flat_map(i16::to_le_bytes),
        );
        let bit = |sum: u16, _| (sum >> 1) ^ ((sum & 1) * 0x8408);
        let sum = frame
            .iter()
            .chain(&[104])
            .fold(0xffff, |sum, &byte| (0..8).fold(sum ^ u16::from(byte), bit));
        let time_us = TLOG_START_MS as u64 * 1000 + (time_s * 1e6) as u64;
        [&time_us.to_be_bytes()[..], &[0xfe], &frame, &sum.to_le_bytes()].concat()
    };
    drive().flat_map(|it| [record(7, it), record(9, (it.0, 40.31, -3.5, 0.0))].concat()).collect()
}

/// The code of each alarm that is raised, and how many seconds after `start_ms`.
fn raised(lines: &str, start_ms: i64) -> Vec<(String, i64)> {
    let alarms = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let told = |it: Value| {
        (it["code"].as_str().unwrap().into(), (it["time_ms"].as_i64().unwrap() - start_ms) / 1000)
    };
    alarms.filter(|alarm| alarm["active"] == true).map(told).collect()
}

fn alarms(expected: &[(&str, i64)]) -> Vec<(String, i64)> {
    expected.iter().map(|&(code, at_s)| (code.to_owned(), at_s)).collect()
}

#[test]
fn a_log_is_known_by_its_content_whatever_its_name_or_encoding() {
    let shed = Shed::new();
    shed.write("drive.geojson", &format!("# a logger's banner\n{}$GNGGA,0000", nmea()));
    let wide =
        format!("\u{feff}{}", nmea()).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    std::fs::write(shed.path("drive.csv"), wide).unwrap();
    for name in ["drive.geojson", "drive.csv"] {
        let facts = shed.run(&format!("inspect {name} --json"), 0).stdout;
        let facts: Value = serde_json::from_str(&facts).unwrap();
        assert!(facts["kind"] == "track" && facts["fixes"] == 464, "{facts}");
        assert!(facts["first"]["lat"] == 40.3 && facts["first"]["lon"] == -3.5, "{facts}");
        let east_m = (facts["last"]["lon"].as_f64().unwrap() + 3.5) / EAST;
        assert!((east_m - 124.75 / 1.2).abs() < 0.01 && facts["duration_s"] == 119.75, "{facts}");
    }
    let ran = shed.run("inspect drive.csv", 0);
    assert!(ran.stdout.contains("with 464 fixes in 120 s") && ran.stderr.is_empty());
    shed.write("edited.csv", &nmea().replace(",M,51,", ",M,52,"));
    assert!(shed.run("inspect edited.csv", 0).stderr.contains("464 of 928 sentences have a wrong"));
}

#[test]
fn a_log_is_supervised_against_a_route_or_a_missions_vehicle() {
    let (shed, start_ms) = (Shed::new().with_lane(), 86_340_000);
    shed.write("drive.log", &nmea());
    let all = [("wrong-position", 32), ("wrong-speed", 70), ("service-disruption", 100)];
    let replay =
        |flags: &str| raised(&shed.run(&format!("replay drive.log {flags}"), 0).stdout, start_ms);
    assert_eq!(replay("--mission lane.toml"), alarms(&all));
    assert_eq!(replay("--route t1.geojson --speed-kmh 3"), alarms(&all));
    assert_eq!(replay("--route t1.geojson --limit track_tolerance_m=3"), alarms(&all[2..]));
}

#[test]
fn a_tlog_is_inspected_and_supervised_one_vehicle_at_a_time() {
    let shed = Shed::new().with_lane();
    std::fs::write(shed.path("flight.txt"), tlog()).unwrap();
    let ran = shed.run("inspect flight.txt --json", 0);
    let facts: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!(
        facts["kind"] == "track" && facts["fixes"] == 464 && facts["last"]["lat"] == 40.3,
        "{facts}"
    );
    assert!(ran.stderr.contains("of the systems 7, 9, 7 is read"));
    assert!(shed.run("inspect flight.txt --system 9", 0).stdout.contains("lat 40.310000"));
    let said = shed.run("replay flight.txt --mission lane.toml", 0).stdout;
    let all = [("wrong-position", 32), ("wrong-speed", 70), ("service-disruption", 100)];
    assert_eq!(raised(&said, TLOG_START_MS), alarms(&all));
}

#[test]
fn a_log_that_cannot_be_supervised_is_refused_with_the_cause() {
    let shed = Shed::new().with_lane();
    shed.write("drive.log", &nmea());
    shed.write("blind.log", "$GPGGA,,,,,,0,00,99.99,,,,,,*48\r\n");
    shed.write("far.wkt", "LINESTRING (9.1 52.1, 9.101 52.1)");
    for (flags, cause) in [
        ("drive.log", "--route or --mission"),
        ("drive.log --mission lane.toml --vehicle t9", "one that has a route: t1"),
        ("drive.log --route far.wkt", "km from the route"),
        ("blind.log --route t1.geojson", "holds no position"),
    ] {
        let said = shed.run(&format!("replay {flags}"), 2).stderr;
        assert!(said.contains(cause), "{flags}: {said}");
    }
    assert_eq!(shed.run("inspect blind.log", 0).stdout, "An NMEA log with no fix\n");
}

#[test]
fn a_folder_is_replayed_as_the_recording_in_it_is() {
    let shed = Shed::new();
    shed.run("demo rhea-single --export .", 0);
    shed.run("simulate mission.toml --out out", 0);
    let of_file = shed.run("replay out/mission.mcap", 0).stdout;
    assert!(of_file.contains("wrong-speed") && shed.run("replay out", 0).stdout == of_file);
    assert!(shed.run("replay out --mission xyz", 2).stderr.contains("must name one of"));
}

#[test]
fn inspect_says_how_much_of_a_weed_map_is_to_be_treated() {
    let shed = Shed::new();
    let patch = |lon: f64, rate: u32| {
        let ring = [[lon, 40.3], [lon + 0.001, 40.3], [lon + 0.001, 40.301], [lon, 40.301]];
        serde_json::json!({"type": "Feature", "properties": {"rate": rate},
            "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    let features = [patch(-3.5, 0), patch(-3.498, 120)];
    let map = serde_json::json!({"type": "FeatureCollection", "features": features});
    shed.write("weeds.geojson", &map.to_string());
    let said = shed.run("inspect weeds.geojson", 0).stdout;
    assert!(said.contains("1 of the 2 have a rate above zero, 0.94 ha to treat"), "{said}");
}

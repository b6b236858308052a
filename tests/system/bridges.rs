//! Vehicles behind the bridge: the real binary on real sockets, and replicas in virtual time.

mod check;
mod replicas;
mod vehicles;

use serde_json::Value;
use vehicles::Receiver;

use crate::process::Shed;

const UP: &str = "up m.toml --listen 127.0.0.1:0 --console 127.0.0.1:0";

/// Of a line from `watch`.
fn east_m(line: &str) -> f64 {
    let lon = serde_json::from_str::<Value>(line).unwrap()["payload"]["lon"].as_f64().unwrap();
    (lon + 3.5) * 85_018.6
}

#[test]
fn a_robot_waits_for_a_tractor_in_its_way_while_it_is_heard_or_not_and_goes_on_once_it_has_left() {
    let (shed, tractor) = (Shed::new().with_lane(), Receiver::at(16.0, 0.0));
    let robot = "[[vehicles]]\nid = 't1'\nroute = 't1.geojson'\nwork_speed_kmh = 7\n";
    shed.write("m.toml", &format!("{robot}{}", tractor.entry("h1", 16.0)));
    let up = shed.start(&format!("{UP} --start"));
    let watch = shed.start(&format!("watch --broker {}", up.broker()));
    let next_east_m = || east_m(&watch.line_with(&["t1/telemetry"]));
    // Half its length, half the width of the tractor that stands across, and a metre.
    let stays_clear = || (0..8).for_each(|_| assert!(next_east_m() < 16.0 - 1.7 - 0.85 - 1.0));

    watch.line_with(&["t1/telemetry", "\"moving\""]);
    watch.line_with(&["t1/unit", "h1"]);
    stays_clear();
    tractor.set(|it| it.is_garbled = true);
    watch.line_with(&["alarm/basic/h1/liveness", "\"active\":true"]);
    stays_clear();
    watch.line_with(&["h1/readiness", "silent on UDP port"]);
    tractor.set(|it| (it.is_garbled, it.northwards_mps) = (false, 3.0));
    (0..400).find(|_| next_east_m() > 16.0).expect("the robot never went on");
}

#[test]
fn a_lost_link_that_five_vehicles_share_is_one_notice() {
    let shed = Shed::new();
    let entry = |n| {
        let link = format!("mavlink+serial://{}?system={n}", shed.path("unplugged").display());
        let start = format!("start = {{ lat = 40.30{n}, lon = -3.5 }}");
        format!("[[vehicles]]\nid = 'r{n}'\nlink = '{link}'\nobeys = 'nothing'\n{start}\n")
    };
    shed.write("m.toml", &String::from_iter((1..=5).map(entry)));
    let up = shed.start(UP);
    let watch = shed.start(&format!("watch operator/board --broker {}", up.broker()));
    let board: Value = serde_json::from_str(&watch.line_with(&["link-failed"])).unwrap();
    let notices = board["payload"]["notices"].as_array().unwrap();
    let failures = Vec::from_iter(notices.iter().filter(|it| it["code"] == "link-failed"));
    assert_eq!(failures.len(), 1, "{board}");
    assert_eq!(failures[0]["vehicles"].as_array().unwrap().len(), 5, "{board}");
}

#[test]
fn a_wrong_link_is_refused_with_its_file_line_and_cause() {
    let shed = Shed::new();
    let first = "[[vehicles]]\nid = 'a'\nlink = 'nmea+udp://127.0.0.1:9'\n[[vehicles]]\nid = 'b'\n";
    for (line, cause) in [
        ("link = 'mqt'", "did you mean \"mqtt\"?"),
        ("link = '/dev/ttyUSB0'", "or an address such as"),
        ("link = 14550", "link must be text"),
        ("link = '127.0.0.1:14550'", "an address looks like"),
        ("link = 'nmae+udp://127.0.0.1:8'", "did you mean \"nmea+udp\"?"),
        ("link = 'nmea://127.0.0.1:8'", "unknown kind of link"),
        ("link = 'nmea+tcp://127.0.0.1'", "the port is missing"),
        ("link = 'nmea+tcp://127.0.0.1:70000'", "not from 1 to 65535"),
        ("link = 'nmea+serial://'", "the device is missing"),
        ("link = 'nmea+serial://COM3?baud=fast'", "must be a number from 300"),
        ("link = 'mavlink+udp://127.0.0.1:8?sytem=2'", "did you mean \"system\"?"),
        ("link = 'vda5050://127.0.0.1/acme/r1'", "?origin=LAT,LON"),
        ("link = 'vda5050://ann:x@127.0.0.1/acme/r1?origin=40,3'", "holds no login"),
        ("link = 'nmea+udp://127.0.0.1:9'", "vehicle \"a\" is on UDP port 127.0.0.1:9"),
        ("obeys = 'pause'\nlink = 'nmea+udp://127.0.0.1:8'", "obeys \"nothing\""),
    ] {
        shed.write("m.toml", &format!("{first}{line}\n"));
        let said = shed.run("check m.toml --listen 127.0.0.1:0", 2).stderr;
        assert!(said.contains("m.toml:6: vehicle \"b\"") && said.contains(cause), "{line}: {said}");
    }
}

//! gpsd's reports in, telemetry out.

use headland_bridge::{Incoming, Outgoing, Peer};
use headland_protocol::{Fix, Verdict};
use serde_json::json;

use crate::bench::{Bench, vehicle};

fn tpv(bench: &mut Bench, device: &str, second: u32, lat: f64) {
    let time = format!("2026-05-01T12:00:{second:02}.000Z");
    let report = json!({"class": "TPV", "device": device, "mode": 3, "status": 3, "time": time,
        "lat": lat, "lon": -3.5, "eph": 11.4, "track": 45.0, "speed": 1.5});
    bench.bytes(format!("{report}\r\n"));
}

#[test]
fn gpsd_is_asked_to_watch_on_every_connection() {
    let mut bench = Bench::new(vehicle("gpsd://127.0.0.1"), None);
    bench.arrive(Incoming::Closed(Peer::Only));
    bench.arrive(Incoming::Opened(Peer::Only));
    let watch = Outgoing::Bytes(Peer::Only, b"?WATCH={\"enable\":true,\"json\":true};\n".to_vec());
    assert_eq!(bench.sent(), [watch.clone(), watch]);
}

#[test]
fn the_reports_of_one_epoch_become_one_and_a_cut_line_is_garbage() {
    let mut bench = Bench::new(vehicle("gpsd://127.0.0.1"), None);
    bench.bytes("{\"class\":\"VERSION\",\"release\":\"3.22\"}\r\n{\"class\":\"SKY\",\"satel\r\n");
    for second in 0..3 {
        tpv(&mut bench, "/dev/a", second, 40.300001);
        tpv(&mut bench, "/dev/a", second, 40.3);
        bench.bytes("{\"class\":\"ATT\",\"device\":\"/dev/a\",\"heading\":50.0}\r\n");
        bench.bytes("{\"class\":\"GST\",\"device\":\"/dev/a\",\"lat\":0.03,\"lon\":0.04}\r\n");
        bench.wait_ms(1000);
    }
    let report = bench.last();
    assert_eq!((bench.reports.len(), bench.readiness.garbage), (3, 1));
    assert_eq!((report.lat, report.fix, report.accuracy_m), (40.3, Some(Fix::RtkFixed), Some(0.1)));
    assert_eq!((report.heading_deg.round(), report.speed_mps), (50.0, 1.5));
}

#[test]
fn the_positions_of_two_devices_are_never_mixed() {
    for (address, lat) in [("gpsd://", 40.3), ("gpsd://?device=/dev/b", 40.4)] {
        let mut bench = Bench::new(vehicle(address), None);
        for second in 0..3 {
            tpv(&mut bench, "/dev/a", second, 40.3);
            tpv(&mut bench, "/dev/b", second, 40.4);
            bench.wait_ms(1000);
        }
        assert_eq!(Vec::from_iter(bench.reports.iter().map(|report| report.lat)), [lat; 3]);
        let fails = bench.readiness.findings.iter().any(|it| it.verdict == Verdict::Fail);
        assert_eq!(fails, address == "gpsd://");
    }
}

#[test]
fn the_only_device_may_come_back_under_another_name_but_one_of_two_never_stands_in() {
    let listing = |paths: &[&str]| {
        let devices = Vec::from_iter(paths.iter().map(|path| json!({"path": path})));
        json!({"class": "DEVICES", "devices": devices})
    };
    let unplugged = json!({"class": "DEVICE", "path": "/dev/a", "activated": 0});
    for news in [unplugged, listing(&["/dev/b"])] {
        for (at_first, lat) in [(&["/dev/a"][..], 40.4), (&["/dev/a", "/dev/b"][..], 40.3)] {
            let mut bench = Bench::new(vehicle("gpsd://"), None);
            bench.bytes(format!("{}\r\n", listing(at_first)));
            tpv(&mut bench, "/dev/a", 0, 40.3);
            bench.wait_ms(1000);
            bench.bytes(format!("{news}\r\n"));
            tpv(&mut bench, "/dev/b", 1, 40.4);
            bench.wait_ms(1000);
            assert_eq!(bench.last().lat, lat, "{news} after {at_first:?}");
        }
    }
}

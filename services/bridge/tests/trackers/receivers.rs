//! NMEA sentences in, telemetry out.

use headland_bridge::{Incoming, NmeaLog, Peer};
use headland_geometry::{Coord, Frame, LatLon, distance_m};
use headland_protocol::{Fix, Start, Vehicle, VehicleState, Verdict};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::bench::{Bench, ORIGIN, place, vehicle};

const TCP: &str = "nmea+tcp://127.0.0.1:10110";

fn sealed(body: &str) -> String {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

fn coordinates(east_m: f64, north_m: f64) -> String {
    let at = Frame::new(ORIGIN).to_lat_lon(Coord { x: east_m, y: north_m });
    format!("40{:010.7},N,003{:010.7},W", (at.lat - 40.0) * 60.0, (-at.lon - 3.0) * 60.0)
}

fn gga(time: &str, east_m: f64) -> String {
    sealed(&format!("GNGGA,{time},{},4,12,0.6,600.1,M,51.0,M,1.0,0", coordinates(east_m, 0.0)))
}

fn rmc(time: &str, east_m: f64, speed_mps: f64, course_deg: f64) -> String {
    let (place, knots) = (coordinates(east_m, 0.0), speed_mps * 3600.0 / 1852.0);
    sealed(&format!("GPRMC,{time},A,{place},{knots:.4},{course_deg},010526,,"))
}

fn receiver(options: &str) -> Bench {
    Bench::new(vehicle(&format!("{TCP}{options}")), None)
}

/// One second of a receiver that sends GGA and RMC.
fn second(bench: &mut Bench, east_m: f64, speed_mps: f64, course_deg: f64) {
    let time = format!("1200{:02}", bench.reports.len());
    bench.bytes(gga(&time, east_m) + &rmc(&time, east_m, speed_mps, course_deg));
    bench.wait_ms(1000);
}

#[track_caller]
fn assert_at(bench: &Bench, east_m: f64, north_m: f64) {
    let at = place(bench.last());
    assert!(distance_m(at, Coord { x: east_m, y: north_m }) < 0.005, "{at:?}");
}

#[test]
fn an_epoch_is_reported_whole_the_moment_that_its_last_sentence_comes_in_any_order() {
    for first in 0..5 {
        let mut bench = receiver("");
        for (count, time) in ["120000", "120001", "120002"].into_iter().enumerate() {
            let n = count as f64 + 1.0;
            let mut sentences = [
                gga(time, n),
                sealed(&format!("GLGST,{time},1,9,9,0,{},{},1", 0.03 * n, 0.04 * n)),
                rmc(time, n, n, 90.0),
                sealed(&format!("HEHDT,{},T", 80.0 + n)),
                sealed(&format!("GAVTG,90.0,T,,M,,N,{},K,D", 3.6 * n)),
            ];
            sentences.rotate_left(first);
            for sentence in sentences {
                bench.wait_ms(20);
                bench.bytes(sentence);
            }
            if count > 0 {
                let report = bench.last();
                assert_eq!((bench.reports.len(), report.fix), (count + 1, Some(Fix::RtkFixed)));
                assert_eq!(
                    (report.heading_deg.round(), report.state),
                    (80.0 + n, VehicleState::Manual)
                );
                assert!((report.speed_mps - n).abs() < 1e-3, "{first}: {report:?}");
                assert!((report.accuracy_m.unwrap() - 0.1 * n).abs() < 1e-3);
                assert_at(&bench, n, 0.0);
            }
            bench.wait_ms(900);
        }
    }
}

#[test]
fn a_lost_sentence_delays_its_epoch_by_no_more_than_the_grace() {
    let mut bench = receiver("");
    second(&mut bench, 0.0, 1.0, 90.0);
    bench.bytes(gga("120001", 1.0));
    bench.wait_ms(300);
    assert_at(&bench, 1.0, 0.0);
}

#[test]
fn the_clock_runs_on_through_midnight_and_a_late_datagram_is_dropped() {
    let mut bench = receiver("");
    for time in ["235959.0", "235959.5", "000000.0", "235959.5", "000000.5", "000000.5"] {
        bench.bytes(gga(time, 0.0));
        bench.wait_ms(500);
    }
    let steps = bench.reports.windows(2).map(|pair| pair[1].time_ms - pair[0].time_ms);
    assert_eq!(Vec::from_iter(steps), [500, 500, 500]);
}

#[test]
fn a_phone_that_stamps_whole_seconds_keeps_its_rate_and_its_clock() {
    let mut bench = receiver("");
    for step in 0..9 {
        bench.bytes(gga(&format!("12000{}", step / 4), f64::from(step)));
        bench.wait_ms(250);
    }
    assert_eq!(bench.reports.len(), 9);
    assert_eq!(bench.last().time_ms - bench.reports[0].time_ms, 2000);
}

#[test]
fn without_a_fix_nothing_is_reported_even_if_the_old_position_is_repeated() {
    let mut bench = receiver("");
    second(&mut bench, 0.0, 0.0, 0.0);
    let old = coordinates(0.0, 0.0);
    bench.bytes(sealed(&format!("GPGGA,120001,{old},0,00,,,M,,M,,")));
    bench.bytes(sealed(&format!("GPRMC,120001,V,{old},,,010526,,")));
    bench.bytes(sealed("GPGGA,,,,,,0,00,99.99,,,,,,"));
    bench.wait_ms(2000);
    assert_eq!((bench.reports.len(), bench.readiness.garbage), (1, 0));
    assert_eq!(bench.finding("receiver").text, "it has no fix");
}

#[test]
fn the_heading_is_kept_at_a_standstill_and_the_antenna_stays_in_front_in_reverse() {
    let mut bench = receiver("?antenna_ahead_m=1.5&antenna_left_m=0.5");
    second(&mut bench, 10.0, 1.0, 90.0);
    assert_at(&bench, 8.5, -0.5);
    second(&mut bench, 11.0, 0.03, 217.0);
    assert_eq!(bench.last().heading_deg, 90.0);
    second(&mut bench, 10.0, 1.0, 270.0);
    assert_at(&bench, 8.5, -0.5);
}

#[test]
fn with_hdt_a_reversing_vehicle_has_a_negative_speed() {
    let mut bench = receiver("");
    bench.bytes(gga("120000", 0.0) + &rmc("120000", 0.0, 1.0, 270.0) + &sealed("GPHDT,90.0,T"));
    bench.wait_ms(300);
    assert!(bench.last().heading_deg == 90.0 && (bench.last().speed_mps + 1.0).abs() < 1e-3);
}

#[test]
fn gga_alone_gives_a_speed_and_a_heading() {
    let mut bench = receiver("");
    for step in 0..3 {
        bench.bytes(gga(&format!("12000{step}"), -2.0 * f64::from(step)));
        bench.wait_ms(1000);
    }
    let report = bench.last();
    assert!((report.speed_mps - 2.0).abs() < 0.01 && (report.heading_deg - 270.0).abs() < 0.1);
}

#[test]
fn a_vehicle_that_may_point_any_way_has_an_error_that_covers_every_way() {
    let address = format!("{TCP}?antenna_ahead_m=1");
    let mut bench = Bench::new(vehicle(&address), None);
    second(&mut bench, 0.0, 0.0, 0.0);
    // A corner is 1.90 m from the centre, and the nearest side 0.85 m.
    assert!((bench.last().accuracy_m.unwrap() - (0.02 + 1.0 + 1.05)).abs() < 0.01);
    assert_eq!(bench.finding("heading").verdict, Verdict::Warn);

    let start = Some(Start { lat: ORIGIN.lat, lon: ORIGIN.lon, heading_deg: Some(180.0) });
    let mut bench = Bench::new(Vehicle { start, ..vehicle(&address) }, None);
    second(&mut bench, 0.0, 0.0, 0.0);
    assert_at(&bench, 0.0, 1.0);
    assert_eq!(bench.last().accuracy_m, None);
}

#[test]
fn a_vehicle_that_first_sets_off_southwards_is_not_taken_to_be_reversing() {
    let mut bench = receiver("");
    for speed_mps in [0.0, 1.0, 1.0] {
        second(&mut bench, 0.0, speed_mps, 180.0);
    }
    let told = bench.reports.iter().map(|it| (it.heading_deg, it.accuracy_m.is_some()));
    assert_eq!(Vec::from_iter(told), [(0.0, true), (90.0, true), (180.0, false)]);
}

#[test]
fn two_receivers_on_one_port_raise_an_alarm_and_one_that_reconnects_does_not() {
    for (ports, is_twin) in [([1, 2, 1, 2, 1, 2, 1, 2], true), ([1, 1, 2, 3, 4, 5, 5, 6], false)] {
        let mut bench = receiver("");
        for (step, port) in ports.into_iter().enumerate() {
            let from = Peer::At(([127, 0, 0, 1], port).into());
            bench.arrive(Incoming::Bytes(from, gga(&format!("12000{step}"), 0.0).into_bytes()));
            bench.wait_ms(1000);
        }
        assert_eq!(bench.stands("duplicate-id"), is_twin);
    }
}

#[test]
fn odd_sentences_of_real_receivers_are_read_and_impossible_ones_are_garbage() {
    let sydney = LatLon { lat: -33.5, lon: 151.25 };
    let accra = LatLon { lat: 5.5, lon: -0.25 };
    for (body, expected) in [
        ("GNGGA,235960.00,3330.0,S,15115.0,E,9,08,1.0,10,M,,,,", Some((sydney, Fix::Dgps))),
        ("GPGGA,120000,530.00,N,015.00,W,5,08", Some((accra, Fix::RtkFloat))),
        ("GPRMC,120000,A,0530.0,N,00015.0,W,0,,000000,,E,R,V", Some((accra, Fix::RtkFixed))),
        ("GPGGA,120000,0530.0,N,00015.0,W,6,00,,,,,,,", Some((accra, Fix::None))),
        ("GPGGA,120000,9530.0,N,00015.0,W,1,08,,,,,,,", None),
        ("GPGGA,120000,0575.0,N,00015.0,W,1,08,,,,,,,", None),
        ("GPGGA,120000,0530.0e3,N,00015.0,W,1,08,,,,,,,", None),
        ("GPRMC,120000,A,0530.0,N,00015.0,W,NaN,,010526,,", None),
    ] {
        let log = NmeaLog::read(sealed(body).as_bytes());
        assert_eq!(
            (log.fixes.first().copied(), log.garbage),
            (expected, u64::from(expected.is_none())),
            "{body}"
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(7), ..Config::default() })]

    #[test]
    fn noise_between_sentences_and_any_split_lose_no_fix(
        noise in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..200), 8),
        chunk in 1..300_usize,
    ) {
        let mut stream = Vec::new();
        for (step, noise) in noise.iter().enumerate() {
            let good = gga(&format!("12000{step}"), step as f64);
            stream.extend(noise.iter().chain(good.replace(",4,", ",5,").as_bytes()));
            stream.extend(good.trim_end().bytes());
        }
        let mut bench = receiver("");
        stream.chunks(chunk).for_each(|chunk| bench.bytes(chunk));
        bench.wait_ms(1100);
        let fixes = Vec::from_iter(bench.reports.iter().map(|it| (it.position(), it.fix.unwrap())));
        prop_assert!(fixes.len() == 8 && fixes.iter().all(|&(_, fix)| fix == Fix::RtkFixed));
        prop_assert_eq!(NmeaLog::read(&stream).fixes, fixes);
        prop_assert!(bench.readiness.garbage >= 8);
    }

    #[test]
    fn any_fields_under_a_right_checksum_give_valid_telemetry_or_none(
        changes in prop::collection::vec(
            (0..5_usize, 1..9_usize, "(-?[0-9]{0,12}\\.?[0-9]{0,3}|inf|1e39|[A-Z])"),
            20,
        ),
    ) {
        let mut bench = receiver("?antenna_ahead_m=2");
        for (step, (kind, field, text)) in changes.iter().enumerate() {
            let time = format!("1200{step:02}");
            let mut sentences = [
                gga(&time, 0.0),
                rmc(&time, 0.0, 1.0, 90.0),
                sealed("GPVTG,90,T,,M,2,N,3.7,K,A"),
                sealed("GPHDT,90,T,,,,,,,"),
                sealed(&format!("GPGST,{time},1,1,1,0,1,1,1,")),
            ];
            let mut fields = Vec::from_iter(sentences[*kind][1..].split([',', '*']));
            fields.pop();
            fields[*field] = text;
            sentences[*kind] = sealed(&fields.join(","));
            bench.bytes(sentences.concat());
            bench.wait_ms(1000);
        }
        prop_assert!(!bench.reports.is_empty());
        prop_assert!(bench.reports.is_sorted_by(|a, b| a.time_ms < b.time_ms));
    }
}

use headland_geometry::Pose;
use headland_protocol::{Limits, Telemetry};

use crate::rig::{Rig, at, report, straight};

#[test]
fn late_and_repeated_reports_are_ignored_and_are_no_sign_of_life() {
    let mut rig = Rig::new(straight());
    rig.drive(0.0, 10.0);
    let newest = rig.seen().report.clone();
    assert!(!rig.tell(10.5, newest));
    assert!(!rig.tell(10.9, report(8000, Pose::new(7.75, 0.0, 0.0))));
    assert!(rig.seen().is_steady);
    assert!(!rig.member().is_silent(at(11.0), &Limits::default()));
    assert!(rig.member().is_silent(at(11.01), &Limits::default()));
}

#[test]
fn a_reboot_is_taken_at_once_keeps_the_progress_and_is_no_twin() {
    let mut rig = Rig::new(straight());
    rig.drive(0.0, 30.0);
    let steadiness = [30.0, 30.25, 30.5].map(|along_m| {
        let track = rig.step(along_m, |report| report.time_ms -= 30_000);
        assert!((track.along_m - along_m).abs() < 0.01);
        rig.seen().is_steady
    });
    assert_eq!(steadiness, [false, false, true]);
}

#[test]
fn a_very_late_report_is_told_from_a_reboot_by_its_seq() {
    for (seq, is_taken) in [(Some(40), false), (None, false), (Some(121), true)] {
        let mut rig = Rig::new(straight());
        rig.drive(0.0, 30.0);
        rig.step(30.0, |report| report.seq = Some(120));
        let earlier = Telemetry { seq, ..report(10_000, Pose::new(10.0, 0.0, 0.0)) };
        assert_eq!(rig.tell(30.3, earlier), is_taken, "{seq:?}");
    }
}

#[test]
fn a_twin_is_found_by_its_clock_or_its_place_and_forgotten_when_it_has_gone() {
    for (clock_ms, north_m) in [(3_600_000, 0.0), (0, 20.0), (-3_600_000, 20.0)] {
        let mut rig = Rig::new(straight());
        rig.drive(0.0, 5.0);
        for time_ms in (5250..12_000).step_by(250) {
            let (time_s, is_shared) = (time_ms as f64 / 1e3, time_ms < 8000);
            rig.tell(time_s, report(time_ms, Pose::new(time_s - 0.25, 0.0, 0.0)));
            if is_shared {
                rig.tell(
                    time_s + 0.1,
                    report(clock_ms + time_ms + 100, Pose::new(6.0, north_m, 0.0)),
                );
            }
            if is_shared && time_ms >= 6000 {
                let seen = rig.seen();
                assert!(seen.twin.is_some() && seen.track.is_none() && !seen.is_steady);
            }
        }
        assert!(rig.seen().is_steady);
        assert!((rig.seen().track.unwrap().along_m - 11.5).abs() < 0.05);
    }
}

#[test]
fn one_wild_position_is_shown_but_is_neither_a_twin_nor_progress() {
    let mut rig = Rig::new(straight());
    rig.drive(0.0, 10.0);
    assert!(rig.step(60.0, |_| {}).along_m < 10.2);
    assert!((rig.seen().pose.at.x - 60.0).abs() < 0.01);
    rig.step(10.25, |_| {});
    assert_eq!(rig.seen().twin, None);
    rig.drive(10.5, 15.0);
}

#[test]
fn a_slow_link_gets_longer_limits_and_a_lossy_one_does_not() {
    for (gaps_ms, expected_s) in [([1000; 4], (2.5, 3.0)), ([1000, 250, 750, 1000], (1.0, 1.5))] {
        let (mut rig, mut time_ms) = (Rig::new(straight()), 0);
        for gap_ms in gaps_ms {
            time_ms += gap_ms;
            rig.tell(time_ms as f64 / 1e3, report(time_ms, Pose::default()));
        }
        let (member, limits) = (rig.member(), Limits::default());
        assert_eq!((member.silence_limit_s(&limits), member.lease_s(&limits)), expected_s);
    }
}

//! Each kind of scripted fault begins, shows and ends.

use headland_geometry::{Frame, distance_m};
use headland_protocol::*;

use crate::routes::{Pen, swath};
use crate::yard::*;

/// 30 s on a swath, with a fault from the 5th to the 15th.
fn suffering(mishap: Mishap) -> Yard {
    let mut yard = Yard::driving(tractor(), &swath(100.0), vec![fault(5.0, 10.0, mishap)]);
    yard.run(30.0);
    yard
}

fn report_at(yard: &Yard, at_s: f64) -> &Telemetry {
    yard.reports().find(|&(time_s, _)| time_s >= at_s).unwrap().1
}

fn gaps_ms(yard: &Yard) -> Vec<i64> {
    let times: Vec<_> = yard.reports().map(|(_, report)| report.time_ms).collect();
    times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap != 250).collect()
}

#[test]
fn a_speed_fault_adds_to_the_planned_speed() {
    for (by_kmh, speed_mps) in [(1.8, 1.5), (-1.8, 0.5), (-50.0, 0.0)] {
        let yard = suffering(Mishap::Speed { by_kmh });
        assert_eq!([4.0, 7.0, 17.0].map(|at_s| yard.at(at_s).speed_mps), [1.0, speed_mps, 1.0]);
    }
}

#[test]
fn slow_turns_leave_the_straights_alone() {
    let route = Pen::new(1.0).straight(10.0).arc(3.3, 180.0).straight(10.0).route();
    let slow = fault(0.0, None, Mishap::SlowTurns { factor: 0.4 });
    for it in Yard::driving(tractor(), &route, vec![slow]).finish().track() {
        match it.pose.at.x {
            2.0..9.0 => assert_eq!(it.speed_mps, 1.0),
            11.0.. => assert_eq!(it.speed_mps, 0.4),
            _ => {}
        }
    }
}

#[test]
fn a_drifting_vehicle_steers_off_its_line_and_back() {
    let yard = suffering(Mishap::Drift { right_m: 1.0 });
    assert!(yard.at(7.0).pose.at.y < -0.4);
    assert_near(yard.at(14.0).pose.at.y, -1.0, 0.02);
    assert_near(yard.last().pose.at.y, 0.0, 0.02);
}

#[test]
fn a_silence_is_one_gap_of_exactly_its_length() {
    for at_s in [0.0, 3.0, 3.07, 3.13, 3.21] {
        let mut yard =
            Yard::driving(tractor(), &swath(50.0), vec![fault(at_s, 0.6, Mishap::Silence)]);
        assert_eq!(gaps_ms(yard.run(10.0)), [600]);
    }
}

#[test]
fn overlapping_silences_are_one_and_an_endless_one_never_ends() {
    let faults = [(2.0, Some(3.0)), (4.0, Some(4.0)), (12.0, None)];
    let faults = faults.map(|(at_s, for_s)| fault(at_s, for_s, Mishap::Silence));
    let mut yard = Yard::driving(tractor(), &swath(50.0), faults.to_vec());
    let [gap_ms] = gaps_ms(yard.run(60.0))[..] else { panic!("{:?}", gaps_ms(&yard)) };
    assert_near(gap_ms as f64, 6000.0, 300.0);
    assert!(yard.reports().all(|(time_s, _)| time_s < 12.5));
    assert_eq!((yard.last().time_s, yard.last().speed_mps), (60.0, 0.0));
}

#[test]
fn a_silent_source_repeats_its_last_reading_which_grows_old() {
    let ages =
        |report: &Telemetry| ["gnss", "implement"].map(|it| report.ages_ms[&Name::fixed(it)]);
    let yard = suffering(Mishap::SensorSilence { sensor: Sensor::Gnss });
    assert_eq!(report_at(&yard, 6.0).position(), report_at(&yard, 14.0).position());
    assert!(matches!(ages(report_at(&yard, 14.0)), [8700.0..9300.0, 0.0]));
    assert_eq!(ages(yard.report()), [0.0, 0.0]);
    let yard = suffering(Mishap::SensorSilence { sensor: Sensor::Implement });
    assert!(matches!(ages(report_at(&yard, 14.0)), [0.0, 8700.0..9300.0]));
}

#[test]
fn stuck_nozzles_stay_as_scripted_and_numbers_off_the_boom_do_nothing() {
    let yard = suffering(Mishap::Nozzle { sections: vec![0, 1, 3, 99], stuck_at: 0 });
    assert_eq!(report_at(&yard, 6.0).sections, Some(vec![0, 1, 0, 1]));
    assert_eq!((yard.at(6.0).sections, yard.last().sections), (vec![0, 1, 0, 1], vec![1; 4]));
}

#[test]
fn a_lost_fix_moves_the_report_and_not_the_vehicle() {
    let lost = fault(1.0, 2.0, Mishap::Fix { fix: Fix::RtkFloat, jump_m: 1.2 });
    let mut yard = Yard::standing(tractor(), &swath(9.0), vec![lost]);
    for (fix, error_m) in [(Fix::RtkFloat, 1.2), (Fix::RtkFixed, 0.0)] {
        let report = yard.run(2.0).report().clone();
        assert_eq!((report.fix, report.accuracy_m), (Some(fix), Some(fix.error_m())));
        let reported = Frame::new(ORIGIN).to_local(report.position());
        assert_near(distance_m(reported, yard.last().pose.at), error_m, 0.03);
        assert_near(yard.last().pose.at.x, 0.0, 1e-6);
    }
}

#[test]
fn a_stalled_vehicle_stands_and_does_not_say_why() {
    let yard = suffering(Mishap::Stall);
    assert_eq!((yard.at(7.0).speed_mps, yard.at(7.0).sections), (0.0, vec![0; 4]));
    assert_eq!((report_at(&yard, 7.0).state, yard.faults().len()), (VehicleState::Moving, 0));
    assert_eq!(yard.last().speed_mps, 1.0);
}

#[test]
fn a_skip_leaves_part_of_the_route_out_and_the_rest_is_driven() {
    let route = Pen::new(1.0).straight(40.0).arc(5.0, 180.0).straight(40.0).route();
    let skip = fault(20.0, None, Mishap::Skip { ahead_m: 55.0 });
    let track = Yard::driving(tractor(), &route, vec![skip]).finish().track();
    assert!(track.iter().all(|it| it.pose.at.x < 28.0));
    assert!(distance_m(track[track.len() - 1].pose.at, (0.0, 10.0).into()) < 0.05);
}

#[test]
fn a_driver_heeds_no_command_until_handing_back() {
    let mut yard = Yard::standing(tractor(), &swath(50.0), vec![fault(1.0, 5.0, Mishap::Manual)]);
    yard.order = Some(command(Action::Stop));
    yard.run(5.0);
    assert_eq!((yard.last().speed_mps, yard.report().state), (1.0, VehicleState::Manual));
    yard.run(3.0);
    assert_eq!((yard.last().speed_mps, yard.report().state), (0.0, VehicleState::Stopped));
}

#[test]
fn after_a_reboot_it_has_forgotten_its_command_and_still_tells_of_what_stands() {
    let faults = vec![
        fault(1.0, None, Mishap::OnBoard { code: "ram-storage".to_owned() }),
        fault(1.0, None, Mishap::SensorSilence { sensor: Sensor::Gnss }),
        fault(5.0, None, Mishap::Reboot { clock_s: 0.0 }),
    ];
    let mut yard = Yard::standing(tractor(), &swath(50.0), faults);
    yard.run(1.0).tell(7, 50_000, go(50.0));
    assert_eq!(yard.run(3.0).last().speed_mps, 1.0);
    yard.run(11.0);
    assert_eq!((yard.last().speed_mps, yard.report().seq), (0.0, None));
    assert_near(yard.report().time_ms as f64, 10_000.0, 300.0);
    assert!(yard.faults().last().unwrap().0 > 12.5);
}

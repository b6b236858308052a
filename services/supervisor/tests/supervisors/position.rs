use headland_protocol::{Fix, Message, Severity};

use crate::puppet::Puppet;
use crate::rig::{Rig, t1};
use crate::routes;

#[test]
fn a_position_is_judged_by_what_the_mission_allows_for() {
    let cases = [
        (0.02, Fix::RtkFixed, 0.05, None),
        (0.02, Fix::RtkFixed, 0.4, Some(Severity::Warning)),
        (0.02, Fix::RtkFloat, 0.05, Some(Severity::Warning)),
        (0.02, Fix::Single, 0.05, Some(Severity::Critical)),
        (1.5, Fix::Dgps, 1.0, None),
        (20.0, Fix::None, 1.0, Some(Severity::Critical)),
    ];
    for (allowed_m, fix, accuracy_m, severity) in cases {
        let mut rig =
            Rig::running(routes::straight(), |plan| plan.vehicles[0].position_error_m = allowed_m);
        rig.puppet().misreport =
            Box::new(move |report| (report.fix, report.accuracy_m) = (Some(fix), Some(accuracy_m)));
        let raised = rig.run_to(5.0).episodes.iter().map(|it| (it.name.as_str(), it.worst));
        assert!(raised.eq(severity.map(|it| ("poor-position", it))), "{fix:?} {accuracy_m}");
    }
}

#[test]
fn every_flip_of_the_fix_is_passed_on_and_raises_nothing_else() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.run_to(20.0).puppet().misreport = Box::new(|report| {
        if report.time_ms % 1000 < 500 {
            (report.fix, report.lat) = (Some(Fix::RtkFloat), report.lat + 9e-6);
        }
    });
    assert_eq!(rig.run_to(30.0).raised(), ["poor-position"; 10]);
}

#[test]
fn two_vehicles_under_one_id_raise_one_alarm_that_names_it() {
    let (mut rig, mut twin) = (Rig::running(routes::straight(), |_| {}), Puppet::default());
    (twin.along_m, twin.right_m, rig.is_paused) = (30.0, 8.0, true);
    for time_ms in (5100..15_000).step_by(250) {
        rig.run_to(time_ms as f64 / 1e3);
        let report = twin.report(&rig.route, &rig.frame, 3_600_000 + time_ms);
        rig.world.publish(Message::Telemetry(t1(), report));
    }
    assert_eq!(rig.standing(), ["duplicate-id"]);
    let episode = &rig.episodes[0];
    assert!(episode.raised_s < 6.5 && episode.worst == Severity::Critical);
    assert_eq!(episode.newest.text, "t1 is the id of two vehicles, 31 m apart");
    rig.run_to(19.0).is_paused = false;
    assert!(rig.run_to(40.0).standing().is_empty());
    assert_eq!(rig.raised(), ["duplicate-id"]);
}

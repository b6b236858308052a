use headland_geometry::Route;
use headland_protocol::ImplementKind;

use crate::rig::Rig;
use crate::routes;

fn stick(rig: &mut Rig, stuck: &'static [(usize, u8)]) {
    rig.puppet().misreport = Box::new(move |report| {
        for &(section, level) in stuck {
            report.sections.as_mut().unwrap()[section - 1] = level;
        }
    });
}

#[test]
fn the_alarm_lists_the_sections_that_are_wrong_just_now() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    stick(rig.run_to(20.0), &[(1, 0), (5, 0), (12, 0)]);
    assert_eq!(rig.run_to(22.0).episodes[0].newest.sections, [1, 5, 12]);
    stick(&mut rig, &[(5, 0)]);
    assert_eq!(rig.run_to(23.0).episodes[0].newest.sections, [5]);
    stick(&mut rig, &[]);
    assert!(rig.run_to(24.0).standing().is_empty());
    assert_eq!(rig.raised(), ["wrong-implement-state"]);
}

#[test]
fn a_section_that_is_on_while_standing_is_wrong_even_over_weeds() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    stick(rig.run_to(20.0), &[(2, 1)]);
    rig.run_to(25.0).assert_quiet();
    rig.is_paused = true;
    assert_eq!(rig.run_to(28.0).standing(), ["wrong-implement-state"]);
    assert_eq!(rig.episodes[0].newest.text, "t1 does not shut section 2");
}

#[test]
fn a_blocked_nozzle_is_not_cleared_by_being_off_where_it_should_be_until_10_s_have_passed() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    stick(rig.run_to(60.0), &[(2, 0)]);
    // The patch ends at 72 s.
    assert_eq!(rig.run_to(80.0).standing(), ["wrong-implement-state"]);
    assert!(rig.run_to(83.0).standing().is_empty());
}

#[test]
fn sections_may_switch_as_late_as_the_nozzle_delay_and_not_much_later() {
    for (delay_s, is_quiet) in [(3.0, true), (0.5, false)] {
        let mut rig = Rig::running(routes::straight(), |plan| plan.limits.nozzle_delay_s = delay_s);
        let mut on_their_way = std::collections::VecDeque::from(vec![Some(vec![0; 12]); 12]);
        rig.puppet().misreport = Box::new(move |report| {
            on_their_way.push_back(report.sections.take());
            report.sections = on_their_way.pop_front().unwrap();
        });
        assert_eq!(rig.run_to(130.0).raised().is_empty(), is_quiet, "{:?}", rig.episodes);
    }
}

#[test]
fn low_for_high_is_wrong_on_a_flamer_and_all_that_a_boom_can_do() {
    for (kind, count) in [(ImplementKind::Flamer, 1), (ImplementKind::SprayerBoom, 0)] {
        let mut points = routes::straight().points().to_vec();
        points[1].sections.fill(2);
        let mut rig = Rig::running(Route::new(points).unwrap(), |plan| {
            plan.vehicles[0].implement.as_mut().unwrap().kind = kind;
        });
        stick(rig.run_to(20.0), &[(4, 1)]);
        assert_eq!(rig.run_to(25.0).raised().len(), count);
    }
}

#[test]
fn a_vehicle_that_reports_no_sections_is_not_judged() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.puppet().misreport = Box::new(|report| report.sections = None);
    rig.run_to(40.0).assert_quiet();
    assert_eq!(rig.progress.last().unwrap().untreated_m, 0.0);
}

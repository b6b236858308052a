use headland_fleet::News;
use headland_geometry::Pose;
use headland_protocol::{Message, Phase, Resend, Status, Telemetry};
use headland_service::Input;

use crate::rig::{Rig, at, briefing, report, straight};

const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

fn asks(rig: &mut Rig, time_s: f64) -> Vec<Message> {
    rig.now = at(time_s);
    rig.handle(Input::Deadline);
    rig.out.take_messages().collect()
}

#[test]
fn a_mission_and_the_next_arrive_in_any_order_and_are_news_once() {
    for (first, second) in ORDERS.iter().flat_map(|first| ORDERS.map(|second| (*first, second))) {
        let mut rig = Rig::unbriefed();
        for (mission, order) in [("m", first), ("next", second)] {
            let parts = briefing(mission, &straight());
            assert_eq!(order.map(|part| rig.hear(&parts[part])), [None, None, Some(News::Mission)]);
            assert_eq!(order.map(|part| rig.hear(&parts[part])), [None; 3]);
            assert_eq!(rig.member().course.as_ref().unwrap().id.as_str(), mission);
        }
    }
}

#[test]
fn what_is_missing_is_asked_for_after_a_second_until_it_comes() {
    let (mut rig, [plan, route, status]) = (Rig::unbriefed(), briefing("m", &straight()));
    assert!(asks(&mut rig, 0.0).is_empty());
    assert_eq!(asks(&mut rig, 1.0), [Message::Resend(Resend { plan: true, routes: Vec::new() })]);
    let [_, old_route, _] = briefing("old", &straight());
    [plan, status, old_route].iter().for_each(|message| assert_eq!(rig.hear(message), None));
    let routes = vec!["t1".parse().unwrap()];
    assert_eq!(asks(&mut rig, 2.0), [Message::Resend(Resend { plan: false, routes })]);
    rig.hear(&route);
    assert!(asks(&mut rig, 3.0).is_empty());
}

#[test]
fn a_retained_mission_is_confirmed_only_by_a_live_status() {
    let (mut rig, parts) = (Rig::unbriefed(), briefing("m", &straight()));
    parts.iter().for_each(|part| _ = rig.handle(Input::Retained(part)));
    assert!(!rig.fleet.mission().unwrap().is_confirmed);
    assert_eq!(rig.hear(&parts[2]), Some(News::Status));
    assert!(rig.fleet.mission().unwrap().is_confirmed);
}

#[test]
fn a_late_status_undoes_nothing() {
    let mut rig = Rig::new(straight());
    let planned = rig.fleet.mission().unwrap().status.clone();
    let running = Status { phase: Phase::Running, revision: 1, ..planned.clone() };
    assert_eq!(rig.hear(&Message::Status(running)), Some(News::Status));
    assert_eq!(rig.hear(&Message::Status(planned)), None);
    assert!(rig.fleet.mission().unwrap().is_under_way(0));
}

#[test]
fn reports_that_are_retained_from_strangers_or_from_another_continent_are_no_sightings() {
    let (mut rig, sound) = (Rig::new(straight()), report(0, Pose::default()));
    rig.handle(Input::Retained(&Message::Telemetry("t1".parse().unwrap(), sound.clone())));
    rig.hear(&Message::Telemetry("t9".parse().unwrap(), sound.clone()));
    rig.tell(0.0, Telemetry { lat: 0.0, lon: 0.0, ..sound });
    assert!(rig.member().seen.is_none());
    assert_eq!(rig.out.dropped(), 2);
}

#[test]
fn the_next_mission_may_keep_a_route_of_this_one() {
    let mut rig = Rig::new(straight());
    let [_, route, _] = briefing("m", &straight());
    let mut plan = rig.fleet.mission().unwrap().plan.clone();
    plan.mission = "next".into();
    rig.hear(&Message::Status(Status::planned(&plan)));
    rig.hear(&Message::Plan(plan));
    assert_eq!(rig.hear(&route), Some(News::Mission));
}

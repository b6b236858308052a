//! What the simulator learns from topics, and what it reports.

use headland_geometry::{Frame, distance_m};
use headland_protocol::*;

use crate::routes::{Pen, swath};
use crate::yard::*;

fn pair() -> (VehicleId, Plan) {
    let t2: VehicleId = "t2".parse().unwrap();
    let outside = Vehicle { id: t2.clone(), link: Link::Mqtt, ..tractor() };
    (t2, plan(vec![tractor(), outside]))
}

fn asks_in_two_seconds(yard: &mut Yard) -> Vec<Resend> {
    yard.said.clear();
    let asks = yard.run(2.0).said.iter().filter_map(|(_, message)| match message {
        Message::Resend(ask) => Some(ask.clone()),
        _ => None,
    });
    asks.collect()
}

#[test]
fn it_asks_once_a_second_for_what_it_lacks() {
    let mut yard = Yard::empty(1, false);
    let twice = |plan, routes| vec![Resend { plan, routes }; 2];
    assert_eq!(asks_in_two_seconds(&mut yard), twice(true, vec![]));
    yard.send(Message::Plan(pair().1));
    yard.send(route(t1(), "of-another-mission", &swath(9.0)));
    assert_eq!(asks_in_two_seconds(&mut yard), twice(true, vec![t1()]));
    yard.send(script(Vec::new()));
    assert_eq!(asks_in_two_seconds(&mut yard), twice(false, vec![t1()]));
    yard.send(route(t1(), "r1", &swath(9.0)));
    assert_eq!(asks_in_two_seconds(&mut yard), []);
}

#[test]
fn the_truth_begins_the_moment_that_all_who_are_played_are_placed() {
    let (t2, plan) = pair();
    for (everyone, first_ms, count) in [(false, 100, 1), (true, 1100, 2)] {
        let mut yard = Yard::empty(1, everyone);
        yard.send(route(t1(), "r1", &swath(9.0)));
        yard.run(0.1).send(Message::Plan(plan.clone()));
        yard.run(1.0).send(route(t2.clone(), "r1", &swath(9.0)));
        let (at, all) = yard.truths.lock().unwrap()[0].clone();
        assert_eq!((at.as_millis(), all.len()), (first_ms, count));
    }
}

#[test]
fn script_times_count_from_the_first_sight_of_the_running_mission() {
    let mut yard = Yard::empty(1, false);
    yard.send(script(vec![fault(2.0, None, Mishap::Manual)]));
    yard.send(Message::Plan(plan(vec![tractor()])));
    yard.send(route(t1(), "r1", &swath(9.0)));
    yard.run(10.0).send(running());
    yard.run(1.0).send(running());
    assert_eq!(yard.run(0.9).report().state, VehicleState::Ready);
    assert_eq!(yard.run(0.5).report().state, VehicleState::Manual);
}

#[test]
fn a_new_mission_starts_afresh_and_a_new_route_where_the_vehicle_stands() {
    let mut yard = Yard::driving(tractor(), &swath(9.0), Vec::new());
    let back = Pen::new(1.0).straight(9.0).change_gear().straight(4.0).route();
    let back = headland_geometry::Route::new(back.points()[1..].to_vec()).unwrap();
    let rerouted = plan(vec![Vehicle { route: Some("r2".into()), ..tractor() }]);
    yard.finish().send(route(t1(), "r2", &back));
    yard.send(Message::Plan(rerouted));
    yard.order = Some(command(Action::Go(Go { route: "r2".into(), ..leave(4.0) })));
    assert_near(yard.finish().last().pose.at.x, 5.0, 0.05);

    yard.order = None;
    yard.send(Message::Plan(Plan { mission: "m2".into(), ..plan(vec![tractor()]) }));
    yard.send(route(t1(), "r1", &swath(9.0)));
    assert_near(yard.run(1.0).last().pose.at.x, 0.0, 1e-6);
    assert_eq!((yard.report().state, yard.report().seq), (VehicleState::Ready, None));
}

#[test]
fn reports_are_a_centimetre_off_and_a_standing_vehicle_always_seems_to_stand() {
    let mut yard = Yard::standing(tractor(), &swath(9.0), Vec::new());
    let frame = Frame::new(ORIGIN);
    let error_m = |it: &Telemetry| distance_m(frame.to_local(it.position()), (0.0, 0.0).into());
    let squares: f64 = yard.run(1000.0).reports().map(|(_, it)| error_m(it).powi(2)).sum();
    assert_eq!(yard.reports().count(), 4000);
    assert_near((squares / 4000.0).sqrt(), 0.01, 0.001);
    assert!(yard.reports().all(|(_, it)| it.speed_mps < 0.03 && it.accuracy_m == Some(0.02)));
}

#[test]
fn a_seed_gives_one_run_and_another_seed_another() {
    let run = |seed| {
        let mut yard = Yard::empty(seed, false);
        yard.brief(tractor(), &swath(9.0), Vec::new());
        yard.order = Some(go(9.0));
        (yard.finish().track(), yard.said)
    };
    assert_eq!(run(5), run(5));
    assert_ne!(run(5).1, run(6).1);
}

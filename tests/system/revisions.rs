//! What other services can ask for a vehicle: another route by a proposal, and less by a permit.

use headland_geometry::Frame;
use headland_protocol::*;
use rand::{RngExt, SeedableRng};

use crate::farm::*;

/// A route for t1 from where it stands, or so far east of there, through some points.
fn proposal(farm: &Farm, east_m: f64, points: &[(f64, f64)]) -> Message {
    let (x, y) = farm.at("t1");
    let route = tractor("t1", &[&[(x + east_m, y)], points].concat()).1.unwrap();
    let proposal = Proposal {
        mission: farm.planned.plan.mission.clone(),
        replaces: farm.planned.plan.vehicles[0].route.clone(),
        route: Some(RoutePlan::new("detour".into(), &route, &Frame::new(ORIGIN))),
        has_more: false,
    };
    Message::Proposal("t1".parse().unwrap(), proposal)
}

fn halt_t1(farm: &mut Farm) {
    farm.run(7.0);
    farm.ask(RequestAction::Pause, Some("t1"));
    farm.run(4.0);
}

fn repeat(farm: &mut Farm, message: &Message, for_s: u32) {
    for _ in 0..for_s {
        farm.publish(message.clone());
        farm.run(1.0);
    }
}

#[test]
fn a_new_route_across_anothers_gets_right_of_way_though_plans_and_routes_are_lost() {
    for seed in 0..6 {
        // Only the new route crosses t2's, which gets there at about the same time.
        let t1 = tractor("t1", &[(-40.0, 0.0), (-15.0, 0.0)]);
        let mut farm = Farm::new(vec![t1, tractor("t2", &[(0.0, -55.0), (0.0, 40.0)])]);
        halt_t1(&mut farm);
        let mut random = headland_service::Random::seed_from_u64(seed);
        let loses = move |_, _: &_, message: &_| {
            matches!(message, Message::Plan(_) | Message::Route(..))
                && random.random_bool(0.1 * seed as f64)
        };
        farm.rehearsal.world.set_network(Box::new(Losing(loses)));
        let proposal = proposal(&farm, 0.0, &[(40.0, 0.0)]);
        repeat(&mut farm, &proposal, 2);
        if seed % 2 == 1 {
            let service = ServiceId::only(["mission", "collision", "recovery"][seed as usize / 2]);
            farm.rehearsal.world.crash(&service);
            farm.rehearsal.world.restart(&service).unwrap();
        }
        repeat(&mut farm, &proposal, 3);
        farm.ask(RequestAction::Resume, None);
        farm.completes();
        assert!(farm.at("t1").0 > 39.0 && farm.at("t2").1 > 39.0, "seed {seed}");
        assert!(farm.least_gap_m() > 1.0 && farm.raised("very-close").is_empty(), "seed {seed}");
    }
}

#[test]
fn a_route_is_not_changed_under_a_moving_vehicle_nor_to_one_that_begins_elsewhere() {
    let mut farm = Farm::new(solo());
    farm.run(7.0);
    farm.publish(proposal(&farm, 0.0, &[(60.0, 0.0)]));
    halt_t1(&mut farm);
    assert!(farm.raised("route-refused").is_empty());
    farm.publish(proposal(&farm, 5.0, &[(60.0, 0.0)]));
    farm.run(1.0);
    let refusal = &farm.raised("route-refused")[0].1;
    assert!(refusal.text.contains("it begins 5.0 m from"), "{}", refusal.text);
    assert_eq!(refusal.subject.as_deref(), Some("detour"));
    farm.ask(RequestAction::Resume, None);
    farm.completes();
    assert!(farm.at("t1").0 > 119.0);
}

#[test]
fn a_mission_does_not_end_while_a_vehicle_has_more_to_come() {
    let mut farm = Farm::new(solo());
    let (id, replaces) =
        ("t1".parse::<VehicleId>().unwrap(), farm.planned.plan.vehicles[0].route.clone());
    let more = Proposal {
        mission: farm.planned.plan.mission.clone(),
        replaces,
        route: None,
        has_more: true,
    };
    farm.run(5.0);
    farm.publish(Message::Proposal(id.clone(), more.clone()));
    farm.run(90.0);
    assert!(farm.at("t1").0 > 119.0 && farm.raised("mission-completed").is_empty());
    farm.publish(Message::Proposal(id, Proposal { has_more: false, ..more }));
    farm.completes();
}

#[test]
fn a_permit_narrows_a_go_and_its_hold_stands_the_vehicle() {
    let mut farm = Farm::new(solo());
    let route = farm.planned.plan.vehicles[0].route.clone().unwrap();
    let guide = |farm: &mut Farm, for_s: u32, narrow: &dyn Fn(Permit) -> Permit| {
        for _ in 0..4 * for_s {
            let permit = narrow(Permit::full(farm.report("t1").time_ms, route.clone()));
            farm.publish(Message::Permit("t1".parse().unwrap(), permit));
            farm.run(0.25);
        }
    };
    farm.run(7.0);
    guide(&mut farm, 4, &|it| Permit { max_speed_mps: Some(0.5), implement_off: true, ..it });
    let truth = farm.truth("t1");
    assert!((truth.speed_mps - 0.5).abs() < 0.1 && truth.sections == [0; 12], "{truth:?}");

    guide(&mut farm, 30, &|it| Permit { until_m: Some(30.0), ..it });
    assert!((29.5..30.2).contains(&farm.at("t1").0), "{:?}", farm.at("t1"));

    let hold = Hold { id: None, reason: "obstacle".into(), text: "someone is ahead".into() };
    guide(&mut farm, 3, &|it| Permit { hold: Some(hold.clone()), ..it });
    assert_eq!((farm.unit("t1").holds, farm.is_moving("t1")), (vec![hold], false));
}

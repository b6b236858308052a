//! Whatever is lost, vehicles stop; whatever comes back, the mission carries on.

use headland_protocol::*;

use crate::farm::*;

const COLLISION: fn() -> ServiceId = || ServiceId::only("collision");
const RECOVERY: fn() -> ServiceId = || ServiceId::only("recovery");

/// All but the simulator, which stands for the machines in the field.
fn base(farm: &Farm) -> Vec<ServiceId> {
    let services = farm.rehearsal.world.services();
    services.into_iter().filter(|id| id.name.as_str() != "simulator").collect()
}

#[test]
fn vehicles_stop_within_lease_and_braking_when_collision_recovery_or_the_link_is_lost() {
    for lost in [COLLISION(), RECOVERY(), ServiceId::only("simulator")] {
        let mut farm = Farm::new(solo());
        farm.run(10.0);
        let before_m = farm.at("t1").0;
        // With no last will, as when a host loses power.
        let cut = lost.clone();
        farm.rehearsal.world.set_network(Box::new(Losing(move |now_s, to: &ServiceId, _: &_| {
            *to == cut && now_s < 30.0
        })));
        farm.run(15.0);
        assert!(
            !farm.is_moving("t1") && farm.at("t1").0 - before_m <= 2.0 * 1.5 + 2.0 + 0.5,
            "{lost}"
        );
        farm.completes();
    }
}

#[test]
fn after_a_long_outage_nothing_moves_until_the_operator_says_so_and_after_a_short_one_it_does() {
    for (paused_s, away_s, waits) in [(0.0, 240.0, false), (0.0, 310.0, true), (400.0, 5.0, false)]
    {
        let mut farm = Farm::new(solo());
        farm.run(10.0);
        // A quiet spell, in which nothing else would have the state written.
        farm.rehearsal.world.crash(&COLLISION());
        farm.run(paused_s);
        farm.rehearsal.world.crash(&RECOVERY());
        farm.run(away_s);
        farm.rehearsal.world.restart(&COLLISION()).unwrap();
        farm.rehearsal.world.restart(&RECOVERY()).unwrap();
        assert_eq!(farm.stands_for("t1", 20.0), waits, "{away_s} s");
        farm.ask(RequestAction::Resume, None);
        farm.run(10.0);
        assert!(farm.is_moving("t1"), "{away_s} s");
    }
}

#[test]
fn a_vehicle_that_only_pauses_is_paused_when_collision_dies() {
    let mut farm = Farm::new(vec![obeying(Obeys::Pause, solo().remove(0))]);
    farm.run(10.0);
    farm.rehearsal.world.crash(&COLLISION());
    farm.run(3.0);
    assert!(farm.goes_since("t1", 10.01) == 0 && farm.stands_for("t1", 5.0));
    assert!(farm.notifications(10.0).iter().any(|notice| notice.text.contains("collision")));
}

#[test]
fn the_mission_survives_the_death_of_any_service_with_or_without_its_state() {
    for service in base(&Farm::new(crossing())) {
        for forgets in [false, service.name.as_str() != "mission"] {
            let mut farm = Farm::new(crossing());
            farm.run(20.0);
            farm.rehearsal.world.crash(&service);
            if forgets {
                farm.rehearsal.world.wipe(&service);
            }
            farm.run(0.5);
            farm.rehearsal.world.restart(&service).unwrap();
            farm.completes();
            assert!(
                farm.commands("t1").windows(2).all(|it| it[1].1.seq > it[0].1.seq),
                "{service}"
            );
        }
    }
}

#[test]
fn after_everything_is_killed_the_routes_progress_and_holds_are_the_same() {
    let mut farm = Farm::new(crossing());
    farm.run(12.0);
    farm.ask(RequestAction::Pause, Some("t2"));
    farm.run(3.0);
    let (route, holds) = (farm.report("t1").route, farm.unit("t2").holds);
    let services = base(&farm);
    services.iter().for_each(|service| farm.rehearsal.world.crash(service));
    farm.rehearsal.world.restart_broker();
    farm.run(10.0);
    for service in &services {
        farm.rehearsal.world.restart(service).unwrap();
    }
    assert!(farm.stands_for("t2", 10.0) && farm.is_moving("t1"));
    assert_eq!((farm.report("t1").route, farm.unit("t2").holds), (route, holds));
    farm.ask(RequestAction::Resume, None);
    farm.completes();
    assert!(farm.progress("t1").windows(2).all(|it| it[1].along_m > it[0].along_m - 0.1));
}

#[test]
fn a_successor_with_no_state_grants_nothing_until_all_are_known_and_leases_have_run_out() {
    let mut farm =
        Farm::with_faults(crossing(), vec![fault("t2", 9.0, Some(10.0), Mishap::Silence)]);
    for (killed_s, earliest_s) in [(10.0, 19.0), (30.0, 33.0)] {
        farm.run(killed_s - farm.now_s());
        farm.rehearsal.world.crash(&COLLISION());
        farm.rehearsal.world.wipe(&COLLISION());
        farm.rehearsal.world.restart(&COLLISION()).unwrap();
        farm.run(earliest_s - killed_s);
        assert_eq!(farm.goes_since("t1", killed_s + 0.3), 0);
    }
    farm.completes();
}

#[test]
fn a_stop_outlives_a_recovery_that_is_replaced_with_no_state() {
    let mut farm = Farm::new(solo());
    farm.run(10.0);
    farm.ask(RequestAction::Stop, None);
    farm.run(3.0);
    farm.rehearsal.world.crash(&RECOVERY());
    farm.rehearsal.world.wipe(&RECOVERY());
    farm.rehearsal.world.restart(&RECOVERY()).unwrap();
    assert!(farm.stands_for("t1", 10.0));
    farm.ask(RequestAction::Resume, None);
    farm.completes();
}

#[test]
fn a_shutdown_stops_vehicles_until_the_mission_is_started_again() {
    let mut farm = Farm::new(solo());
    farm.run(10.0);
    farm.rehearsal.world.shutdown(&RECOVERY());
    farm.run(3.0);
    assert_eq!(farm.report("t1").state, VehicleState::Stopped);
    farm.rehearsal.world.restart(&RECOVERY()).unwrap();
    assert!(farm.stands_for("t1", 10.0));
    farm.ask(RequestAction::Start, None);
    farm.completes();
}

#[test]
fn nobody_moves_on_orders_that_are_not_on_disk_and_a_stop_does_not_wait_for_it() {
    let mut farm = Farm::new(solo());
    farm.rehearsal.world.fail_saves(&COLLISION(), true);
    farm.rehearsal.world.fail_saves(&RECOVERY(), true);
    farm.run(10.0);
    assert!(farm.goes_since("t1", 0.0) == 0 && !farm.raised("storage-failed").is_empty());
    farm.rehearsal.world.fail_saves(&COLLISION(), false);
    farm.run(5.0);
    assert!(farm.is_moving("t1"));
    farm.ask(RequestAction::Stop, None);
    farm.run(0.01);
    assert_eq!(farm.commands("t1").last().unwrap().1.action, Action::Stop);
}

#[test]
fn a_route_that_is_lost_is_sent_until_the_vehicle_and_every_service_have_it() {
    let mut farm = Farm::new(crossing());
    farm.rehearsal.world.set_network(Box::new(Losing(|now_s, _: &_, message: &_| {
        matches!(message, Message::Route(..)) && now_s < 10.0
    })));
    farm.completes();
    assert!(farm.began_s() > 10.0);
}

#[test]
fn a_notifier_that_restarts_with_forty_alarms_standing_announces_none_anew() {
    let lasting = |n| fault("t1", 3.0, Some(60.0), Mishap::OnBoard { code: format!("code-{n}") });
    let mut farm = Farm::with_faults(solo(), (0..40).map(lasting).collect());
    farm.run(8.0);
    let told = farm.notifications(0.0);
    assert!(told.len() == 1 && told[0].text.starts_with("40 alarms"), "{told:?}");
    farm.ask(RequestAction::Acknowledge, None);
    farm.run(2.0);
    farm.rehearsal.world.restart(&ServiceId::only("notifier")).unwrap();
    farm.run(30.0);
    assert!(farm.notifications(10.0).iter().all(|notice| notice.code == "service-disruption"));
    let acknowledged = |farm: &Farm| {
        farm.heard.iter().rev().find_map(|(_, message)| match message {
            Message::Board(it) => Some(it.notices.iter().filter(|it| it.acknowledged).count()),
            _ => None,
        })
    };
    assert_eq!(acknowledged(&farm), Some(40));
    farm.run(40.0);
    assert_eq!(acknowledged(&farm), Some(0));
    assert!(farm.notifications(40.0).iter().any(|it| !it.active && it.code.starts_with("code-")));
}

#[test]
fn the_first_stored_version_of_the_orders_is_carried_on_from() {
    let stored = include_str!("stored/collision-1.json");
    let mut farm = Farm::new(crossing());
    farm.rehearsal.world.set_stored(&COLLISION(), stored);
    farm.rehearsal.world.restart(&COLLISION()).unwrap();
    farm.run(1.2);
    // With no state it would still be waiting for the leases to run out.
    let is_cleared =
        |(_, it): &(f64, Message)| matches!(it, Message::Clearance(_, it) if it.wait.is_none());
    assert!(farm.heard.iter().any(is_cleared));
    farm.completes();
}

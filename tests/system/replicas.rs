//! Standbys and shards, in virtual time.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use headland::{Station, Tables};
use headland_protocol::*;
use headland_runtime::Network;
use headland_service::{Instant, Random, seconds};
use rand::{RngExt, SeedableRng};

use crate::farm::{Entrant, Farm, crossing, fault, solo, tractor};

/// Notes who says what, and cuts some off with no last will, as a pulled cable does.
#[derive(Clone, Default)]
struct Tap {
    said: Arc<Mutex<Vec<(f64, ServiceId, Message)>>>,
    unplugged: Arc<Mutex<BTreeSet<ServiceId>>>,
}

impl Network for Tap {
    fn deliver(
        &mut self,
        now: Instant,
        from: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    ) {
        let (mut said, unplugged) = (self.said.lock().unwrap(), self.unplugged.lock().unwrap());
        let now_s = now.since_s(Instant::ZERO);
        // Even what never arrives: a replica that is cut off must fall silent by itself.
        if let Some(from) = from.filter(|_| message.topic().vehicle().is_some())
            && said.last().is_none_or(|it| (it.0, &it.1, &it.2) != (now_s, from, message))
        {
            said.push((now_s, from.clone(), message.clone()));
        }
        if !from.into_iter().chain([to]).any(|it| unplugged.contains(it)) {
            delays.push(seconds(0.001));
        }
    }
}

struct Shed {
    farm: Farm,
    tap: Tap,
}

impl Shed {
    fn new(fleet: Vec<Entrant>, faults: Vec<ScriptedFault>) -> Self {
        let (mut farm, tap) = (Farm::with_faults(fleet, faults), Tap::default());
        farm.rehearsal.world.set_network(Box::new(tap.clone()));
        Self { farm, tap }
    }

    fn start(&mut self, role: &ServiceId, number: u16) -> ServiceId {
        let station = Station::new(Site::default(), Tables::load(None).unwrap(), None);
        let station = Station { parting: headland_recovery::Parting::Pause, ..station };
        let blueprint = station.blueprints().into_iter().find(|it| it.id == *role).unwrap();
        self.farm.rehearsal.world.add_replica(blueprint, number).unwrap();
        role.numbered(number)
    }

    /// The first, which acts, and a second.
    fn pair(&mut self, name: &'static str) -> [ServiceId; 2] {
        [1, 2].map(|number| {
            let id = self.start(&ServiceId::only(name), number);
            self.farm.run(1.0);
            id
        })
    }

    /// Who has said the messages that `pick` picks, in turn, with each turn's first and last time.
    fn turns(&self, pick: impl Fn(&Message) -> bool) -> Vec<(ServiceId, f64, f64)> {
        let mut turns: Vec<(ServiceId, f64, f64)> = Vec::new();
        for (at_s, from, _) in self.tap.said.lock().unwrap().iter().filter(|it| pick(&it.2)) {
            match turns.last_mut() {
                Some(turn) if turn.0 == *from => turn.2 = *at_s,
                _ => turns.push((from.clone(), *at_s, *at_s)),
            }
        }
        turns
    }

    fn reasons(&self, id: &str) -> Vec<String> {
        self.farm.unit(id).holds.into_iter().map(|hold| hold.reason).collect()
    }
}

fn is_command(message: &Message) -> bool {
    matches!(message, Message::Command(..))
}

fn is_clearance(message: &Message) -> bool {
    matches!(message, Message::Clearance(..))
}

fn rows(count: usize) -> Vec<Entrant> {
    let row = |n| tractor(&format!("t{n}"), &[(0.0, 20.0 * n as f64), (150.0, 20.0 * n as f64)]);
    (0..count).map(row).collect()
}

#[test]
fn a_second_recovery_says_nothing_until_the_first_dies_and_then_keeps_its_holds() {
    let mut shed = Shed::new(crossing(), Vec::new());
    let first = shed.start(&ServiceId::only("recovery"), 1);
    shed.farm.run(8.0);
    shed.farm.ask(RequestAction::Pause, Some("t1"));
    shed.farm.run(2.0);
    let second = shed.start(&first, 2);
    shed.farm.run(5.0);
    let holds = shed.farm.unit("t1").holds;

    shed.farm.rehearsal.world.crash(&first);
    assert!(shed.farm.stands_for("t1", 10.0));

    let turns = shed.turns(is_command);
    assert_eq!(Vec::from_iter(turns.iter().map(|turn| &turn.0)), [&first, &second]);
    assert!(turns[1].1 - turns[0].2 < 1.0, "{turns:?}");
    assert_eq!(shed.farm.unit("t1").holds, holds, "a resume must find the same ids");
    let numbers = Vec::from_iter(shed.farm.commands("t1").iter().map(|(_, it)| it.seq));
    assert!(numbers.is_sorted_by(|a, b| a < b));
    shed.farm.ask(RequestAction::Resume, None);
    shed.farm.completes();
}

#[test]
fn a_recovery_that_is_cut_off_stops_before_its_standby_begins_and_no_stop_falls_between() {
    let mut shed = Shed::new(solo(), Vec::new());
    let [first, second] = shed.pair("recovery");
    shed.farm.run(8.0);

    shed.tap.unplugged.lock().unwrap().insert(first.clone());
    shed.farm.run(0.5);
    shed.farm.ask(RequestAction::Stop, None);
    shed.farm.run(8.0);
    shed.tap.unplugged.lock().unwrap().clear();

    assert!(shed.farm.stands_for("t1", 10.0));
    assert_eq!(shed.reasons("t1"), ["operator"]);
    let turns = shed.turns(is_command);
    assert_eq!(Vec::from_iter(turns.iter().map(|turn| &turn.0)), [&first, &second]);
    assert!((0.5..3.0).contains(&(turns[1].1 - turns[0].2)), "{turns:?}");
}

#[test]
fn a_recovery_that_comes_back_alone_learns_what_its_successor_held() {
    let mut shed = Shed::new(solo(), Vec::new());
    let [first, second] = shed.pair("recovery");
    shed.farm.run(6.0);
    shed.farm.rehearsal.world.crash(&first);
    shed.farm.run(5.0);
    shed.farm.ask(RequestAction::Pause, None);
    shed.farm.run(3.0);

    shed.farm.rehearsal.world.crash(&second);
    shed.farm.rehearsal.world.restart(&first).unwrap();

    assert!(shed.farm.stands_for("t1", 10.0));
    assert_eq!(shed.reasons("t1"), ["operator"]);
}

#[test]
fn a_collision_service_drops_the_orders_that_another_has_since_replaced() {
    let mut shed = Shed::new(crossing(), Vec::new());
    let [first, second] = shed.pair("collision");
    shed.farm.run(10.0);
    shed.farm.rehearsal.world.crash(&first);
    shed.farm.run(10.0);
    assert!(shed.farm.rehearsal.world.stored(&first).unwrap().contains("ledger"));

    shed.farm.rehearsal.world.crash(&second);
    shed.farm.rehearsal.world.restart(&first).unwrap();
    shed.farm.run(1.0);

    assert!(!shed.farm.rehearsal.world.stored(&first).unwrap().contains("ledger"));
    shed.farm.completes();
    assert_eq!(shed.turns(is_clearance).len(), 3);
}

#[test]
fn a_built_in_recovery_gives_way_to_another_program_s() {
    let mut shed = Shed::new(solo(), Vec::new());
    shed.start(&ServiceId::only("recovery"), 1);
    shed.farm.run(6.0);
    let (theirs, up) =
        (ServiceId::part("recovery", "python"), Health { up: true, ..Health::default() });
    for _ in 0..5 {
        shed.farm.publish(Message::Health(theirs.clone(), up.clone()));
        shed.farm.run(1.0);
    }
    assert!(shed.turns(is_command)[0].2 < 6.01);

    shed.farm.publish(Message::Health(theirs, Health::default()));
    shed.farm.completes();
}

#[test]
fn whatever_befalls_three_replicas_they_never_overlap_and_the_mission_completes() {
    for seed in 0..24 {
        let (name, pick) =
            [("recovery", is_command as fn(&Message) -> bool), ("collision", is_clearance)]
                [seed % 2];
        let (mut shed, mut random) =
            (Shed::new(crossing(), Vec::new()), Random::seed_from_u64(seed as u64));
        let ids = [1, 2, 3].map(|number| shed.start(&ServiceId::only(name), number));
        for _ in 0..14 {
            shed.farm.run(random.random_range(0.0..5.0));
            let (id, world) = (&ids[random.random_range(0..3)], &mut shed.farm.rehearsal.world);
            let unplugged = || shed.tap.unplugged.lock().unwrap();
            match random.random_range(0..7) {
                0 => world.crash(id),
                1 => world.shutdown(id),
                2 | 3 => world.restart(id).unwrap(),
                4 => world.restart_broker(),
                5 => drop(unplugged().insert(id.clone())),
                _ => unplugged().clear(),
            }
        }
        shed.tap.unplugged.lock().unwrap().clear();
        ids.iter().for_each(|id| shed.farm.rehearsal.world.restart(id).unwrap());
        shed.farm.completes();

        // Two that act together would take turns within one round of reports, and back again.
        for pair in shed.turns(pick).windows(2) {
            assert!(pair[1].1 - pair[0].2 >= 0.2, "seed {seed}: {pair:?}");
        }
    }
}

#[test]
fn supervisors_divide_the_fleet_and_those_left_take_over_a_lost_one_s_part() {
    let silences = (0..12).map(|n| fault(&format!("t{n}"), 4.0, None, Mishap::Silence));
    let mut shed = Shed::new(rows(12), silences.collect());
    let role = ServiceId::part("supervisor", "liveness");
    let ids = [1, 2, 3].map(|number| shed.start(&role, number));
    let watchers = |shed: &mut Shed| {
        shed.tap.said.lock().unwrap().clear();
        shed.farm.run(4.0);
        let mut watchers = BTreeMap::<VehicleId, BTreeSet<ServiceId>>::new();
        for (_, from, message) in shed.tap.said.lock().unwrap().iter() {
            if let Message::BasicAlarm(vehicle, _, alarm) = message
                && alarm.active
                && from.role() == role
            {
                watchers.entry(vehicle.clone()).or_default().insert(from.clone());
            }
        }
        watchers
    };
    shed.farm.run(10.0);
    let before = watchers(&mut shed);
    assert_eq!(Vec::from_iter(before.values().map(BTreeSet::len)), [1; 12]);
    assert_eq!(BTreeSet::from_iter(before.values().flatten()).len(), 3);

    shed.farm.rehearsal.world.crash(&ids[1]);
    let after = watchers(&mut shed);

    assert_eq!(Vec::from_iter(after.values().map(BTreeSet::len)), [1; 12]);
    assert!(before.iter().all(|(id, was)| was.contains(&ids[1]) || after[id] == *was));
    let lost = shed.farm.raised(code::SERVICE_DISRUPTION);
    assert!(lost.iter().any(|(_, it)| it.subject.as_deref() == Some("supervisor-liveness.2")));
}

#[test]
fn replicas_that_come_and_go_raise_no_alarm_about_a_sound_fleet() {
    let mut shed = Shed::new(rows(8), Vec::new());
    let roles = shed.farm.rehearsal.world.services().into_iter();
    let roles = Vec::from_iter(roles.filter(|id| id.name.as_str() == "supervisor"));
    let start = |shed: &mut Shed, number| roles.iter().for_each(|it| drop(shed.start(it, number)));
    start(&mut shed, 1);
    for number in [2, 3] {
        shed.farm.run(10.0);
        start(&mut shed, number);
    }
    for number in [1, 3] {
        shed.farm.run(12.0);
        roles.iter().for_each(|role| shed.farm.rehearsal.world.shutdown(&role.numbered(number)));
    }
    shed.farm.completes();
    let about_vehicles = shed.farm.alarms.iter().filter(|(at_s, it)| {
        it.severity > Severity::Info && (!it.vehicles.is_empty() || *at_s > 2.0)
    });
    assert_eq!(Vec::from_iter(about_vehicles), Vec::<&(f64, Alarm)>::new());
}

#[test]
fn a_fault_that_was_reported_once_holds_its_vehicle_through_a_change_of_aggregators() {
    let mut shed = Shed::new(rows(4), Vec::new());
    let first = shed.start(&ServiceId::part("aggregator", "unit"), 1);
    shed.farm.run(6.0);
    let code = "main-tank-critical".to_owned();
    let empty = Fault { time_ms: 1, code, active: true, repaired: None, text: None };
    for n in 0..4 {
        shed.farm.publish(Message::Fault(format!("t{n}").parse().unwrap(), empty.clone()));
    }
    shed.farm.run(3.0);
    let since_s = shed.farm.now_s();

    shed.start(&first, 2);
    shed.farm.run(25.0);
    shed.farm.rehearsal.world.crash(&first);
    shed.farm.run(25.0);

    assert_eq!(["t0", "t1", "t2", "t3"].map(|id| shed.farm.goes_since(id, since_s)), [0; 4]);
}

#[test]
fn a_vehicle_that_was_taken_over_stands_through_resume_until_it_is_handed_back() {
    let mut farm = Farm::new(solo());
    farm.run(8.0);
    farm.ask(RequestAction::TakeOver, Some("t1"));
    farm.run(4.0);
    farm.ask(RequestAction::Resume, None);

    assert!(farm.stands_for("t1", 5.0));
    assert_eq!(farm.unit("t1").state, UnitState::Manual);
    farm.ask(RequestAction::HandBack, Some("t1"));
    farm.completes();
}

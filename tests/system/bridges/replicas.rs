//! Several bridges in one station, on wires that the test holds the other ends of.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, Mutex, Weak};

use headland_bridge::{Incoming, Opener, Outgoing, Peer, Role, Wire, blueprint};
use headland_link::Endpoint;
use headland_protocol::{Link, Obeys, ServiceId, Vehicle, code};
use headland_service::{Bell, Random};
use rand::{RngExt, SeedableRng};

use super::vehicles::{Antenna, vda_state};
use crate::farm::{Entrant, Farm, tractor};

const ROBOTS: usize = 12;
const STEP_S: f64 = 0.1;

/// The tractor with a driver, whose datagrams reach every bridge.
const DRIVEN: &str = "h1";

type Inbox = Mutex<VecDeque<Incoming>>;

/// A wire: of which bridge, and for which vehicle.
type Line = (u16, String, Weak<Inbox>);

#[derive(Clone, Default)]
struct Wires(Arc<Mutex<Vec<Line>>>);

struct Plug(u16, Wires);
struct End(Arc<Inbox>);

impl Opener for Plug {
    fn open(&mut self, _: &Endpoint, filters: Vec<String>, _: Bell) -> Box<dyn Wire> {
        let inbox = Arc::new(Mutex::new(VecDeque::from([Incoming::Up])));
        let id = filters.first().map_or(DRIVEN, |topic| topic.split('/').nth(3).unwrap());
        self.1.0.lock().unwrap().push((self.0, id.into(), Arc::downgrade(&inbox)));
        Box::new(End(inbox))
    }
}

impl Wire for End {
    fn receive(&mut self) -> Option<Incoming> {
        self.0.lock().unwrap().pop_front()
    }

    fn send(&mut self, _: Outgoing) {}
}

struct Yard {
    farm: Farm,
    wires: Wires,
    /// The only bridge that the tractor's datagrams reach, if not all.
    in_range: Option<u16>,
    /// For how long two bridges have had the tractor's port open and heard it there.
    overlap_s: f64,
}

impl Yard {
    fn new(bridges: u16) -> Self {
        let linked = |(vehicle, route): Entrant, link: String, obeys| {
            (Vehicle { link: Link::Bridge(link), obeys, ..vehicle }, route)
        };
        let mut fleet = Vec::from_iter((0..ROBOTS).map(|number| {
            let (id, y) = (format!("r{number}"), 30.0 * number as f64);
            let link = format!("vda5050://127.0.0.1/acme/{id}?origin=40.3,-3.5");
            linked(tractor(&id, &[(0.0, y), (20.0, y)]), link, Obeys::Authority)
        }));
        let driven = (Vehicle::tractor(DRIVEN.parse().unwrap()), None);
        fleet.push(linked(driven, "nmea+udp://127.0.0.1:10110".into(), Obeys::Nothing));
        let (farm, wires) = (Farm::new(fleet), Wires::default());
        let mut yard = Self { farm, wires, in_range: None, overlap_s: 0.0 };
        (1..=bridges).for_each(|number| yard.add(number));
        yard.run(6.0);
        yard
    }

    fn add(&mut self, number: u16) {
        let wires = self.wires.clone();
        let bridge = blueprint(Role::Command, move || Plug(number, wires.clone()));
        self.farm.rehearsal.world.add_replica(bridge, number).unwrap();
    }

    /// Which bridges have each vehicle's link open.
    fn holders(&self) -> BTreeMap<String, Vec<u16>> {
        let mut holders: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut wires = self.wires.0.lock().unwrap();
        wires.retain(|(.., inbox)| inbox.strong_count() > 0);
        wires
            .iter()
            .for_each(|(bridge, id, _)| holders.entry(id.clone()).or_default().push(*bridge));
        holders
    }

    fn run(&mut self, for_s: f64) {
        for _ in 0..(for_s / STEP_S).round() as usize {
            let now_s = self.farm.now_s();
            for (bridge, id, inbox) in self.wires.0.lock().unwrap().iter() {
                let incoming = match id.strip_prefix('r') {
                    Some(number) => Incoming::Message {
                        topic: format!("uagv/v2/acme/{id}/state"),
                        payload: vda_state(
                            (now_s * 1e3) as u64,
                            30.0 * number.parse::<f64>().unwrap(),
                        ),
                        is_retained: false,
                    },
                    None if self.in_range.is_some_and(|only| only != *bridge) => continue,
                    None => {
                        Incoming::Bytes(Peer::Only, Antenna::at(0.0, -90.0).sentences(now_s).into())
                    }
                };
                inbox.upgrade().inspect(|inbox| inbox.lock().unwrap().push_back(incoming));
            }
            self.farm.run(STEP_S);
            for (id, bridges) in self.holders().into_iter().filter(|(_, it)| it.len() > 1) {
                assert_eq!(id, DRIVEN, "at {now_s:.1} s, the bridges {bridges:?} have one robot");
                self.overlap_s += STEP_S;
            }
        }
    }

    /// The vehicles that the supervisors have missed since some time.
    fn missed_since(&self, since_s: f64) -> BTreeSet<String> {
        let alarms = self.farm.raised(code::SERVICE_DISRUPTION).into_iter();
        let alarms = alarms.filter(|(at_s, _)| *at_s >= since_s);
        alarms.flat_map(|(_, alarm)| alarm.vehicles.iter().map(ToString::to_string)).collect()
    }

    #[track_caller]
    fn assert_all_served(&mut self) {
        let since_s = self.farm.now_s();
        self.run(2.0);
        let holders = self.holders();
        assert!(
            holders.len() == ROBOTS + 1 && holders.values().all(|it| it.len() == 1),
            "{holders:?}"
        );
        for id in holders.keys() {
            let mut heard = self.farm.heard.iter().rev().take_while(|(at_s, _)| *at_s > since_s);
            assert!(heard.any(|it| it.1.topic().to_string() == format!("vehicle/{id}/telemetry")));
        }
    }
}

fn bridge(number: u16) -> ServiceId {
    ServiceId::only("bridge").numbered(number)
}

#[test]
fn bridges_divide_the_robots_of_one_broker_and_the_loss_of_one_is_told_and_made_good() {
    let mut yard = Yard::new(2);
    yard.assert_all_served();
    let holders = yard.holders();
    let lost = holders[DRIVEN][0];
    let part = BTreeSet::from_iter(holders.into_iter().filter(|it| it.1 == [lost]).map(|it| it.0));
    assert!((2..=ROBOTS).contains(&part.len()), "{part:?}");
    let since_s = yard.farm.now_s();
    yard.farm.rehearsal.world.crash(&bridge(lost));
    yard.run(6.0);
    assert_eq!(yard.missed_since(since_s), part);
    yard.assert_all_served();
    assert_eq!(yard.farm.raised(code::LINK_FAILED).len(), 0);
}

#[test]
fn with_the_only_bridge_lost_every_vehicle_has_an_alarm_and_no_go() {
    let mut yard = Yard::new(1);
    let since_s = yard.farm.now_s();
    assert!(yard.farm.goes_since("r0", since_s - 1.0) > 0);
    yard.farm.rehearsal.world.crash(&bridge(1));
    yard.run(4.0);
    assert_eq!(yard.missed_since(since_s).len(), ROBOTS + 1);
    assert_eq!(yard.farm.goes_since("r0", since_s + 1.5), 0);
}

#[test]
fn a_port_stays_with_the_bridge_that_serves_it_and_follows_the_vehicle_to_another() {
    let mut yard = Yard::new(1);
    let since_s = yard.farm.now_s();
    yard.add(2);
    yard.run(5.0);
    assert!(yard.holders()[DRIVEN] == [1] && yard.overlap_s < 1.2, "{}", yard.overlap_s);
    assert!(!yard.missed_since(since_s).contains(DRIVEN));
    yard.in_range = Some(2);
    yard.run(6.0);
    yard.assert_all_served();
    assert_eq!(yard.holders()[DRIVEN], [2]);
}

#[test]
fn a_bridge_that_loses_the_bus_lets_go_before_another_takes_its_vehicles() {
    let mut yard = Yard::new(2);
    let (cut, before_s) = (yard.holders()[DRIVEN][0], yard.overlap_s);
    yard.farm.rehearsal.world.disconnect(&bridge(cut));
    yard.run(7.0);
    yard.assert_all_served();
    assert!(yard.holders().values().all(|it| *it != [cut]) && yard.overlap_s == before_s);
}

#[test]
fn whatever_befalls_three_bridges_no_two_ever_have_one_robot() {
    for seed in 0..3 {
        let (mut yard, mut random) = (Yard::new(3), Random::seed_from_u64(seed));
        for _ in 0..6 {
            let (id, kind) = (bridge(random.random_range(1..=3)), random.random_range(0..3));
            let world = &mut yard.farm.rehearsal.world;
            match kind {
                0 => world.crash(&id),
                1 => world.shutdown(&id),
                _ => world.disconnect(&id),
            }
            yard.run(random.random_range(0.1..7.0));
            match kind {
                0 | 1 => yard.farm.rehearsal.world.restart(&id).unwrap(),
                _ => yard.farm.rehearsal.world.reconnect(&id),
            }
            yard.run(random.random_range(0.1..4.0));
        }
        yard.run(8.0);
        yard.assert_all_served();
    }
}

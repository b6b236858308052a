//! One seeded negotiation under faults: each agent a service of its own, and the mission service.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use headland_mission::{Mission, Options, Planned};
use headland_protocol::survey::{Said, Share, Stage, TALKS_FAILED};
use headland_protocol::{Message, Plan, ServiceId, Site, VehicleId};
use headland_runtime::{Network, World};
use headland_service::{Duration, Instant, Random, seconds};
use rand::{RngExt, SeedableRng};

/// Talks that have come to nothing by then have hung.
const PATIENCE_S: f64 = 900.0;

/// Loses, repeats and reorders what each service is sent.
pub struct Lossy {
    pub random: Random,
    pub loss: f64,
}

impl Network for Lossy {
    fn deliver(
        &mut self,
        _: Instant,
        _: Option<&ServiceId>,
        _: &ServiceId,
        _: &Message,
        delays: &mut Vec<Duration>,
    ) {
        let copies = if self.random.random_bool(0.05) { 2 } else { 1 };
        for _ in 0..copies {
            if !self.random.random_bool(self.loss) {
                delays.push(seconds(self.random.random_range(0.001..0.05)));
            }
        }
    }
}

/// Agents and a mission service on a virtual bus, and what they have said.
pub struct Table {
    pub world: World,
    pub plan: Plan,
    pub shares: BTreeMap<VehicleId, Share>,
    pub failure: Option<String>,
    /// Each claim's speaker and round, in the order that they were first said.
    pub claims: Vec<(VehicleId, u32)>,
    /// The round in which the parties are asked to accept, once it has begun.
    pub settling: Option<u32>,
}

impl Table {
    pub fn new(planned: Planned, seed: u64) -> Self {
        let (mut world, plan) = (World::new(seed, Site::default()), planned.plan.clone());
        for drone in &plan.vehicles {
            world.add(headland_negotiator::blueprint_for(drone.id.clone()).unwrap()).unwrap();
        }
        world.add(headland_mission::blueprint(Some(planned), Options::default())).unwrap();
        Self {
            world,
            plan,
            shares: BTreeMap::new(),
            failure: None,
            claims: Vec::new(),
            settling: None,
        }
    }

    pub fn now_s(&self) -> f64 {
        self.world.now().since_s(Instant::ZERO)
    }

    /// Runs in small steps until something holds, and says whether it did in time.
    pub fn run_until(
        &mut self,
        watch: &mut dyn FnMut(&Message),
        holds: impl Fn(&Self) -> bool,
    ) -> bool {
        while !holds(self) && self.now_s() < PATIENCE_S {
            self.world.run_until(self.world.now() + seconds(0.002), &mut |_, message| {
                watch(message);
                match message {
                    Message::Plan(plan) => self.plan.clone_from(plan),
                    Message::Survey(drone, Said::Share(share)) => {
                        self.shares.insert(drone.clone(), share.clone());
                    }
                    Message::Survey(_, Said::Terms(terms)) if terms.stage == Stage::Settle => {
                        self.settling = Some(terms.round);
                    }
                    Message::Survey(drone, Said::Claim(claim)) => {
                        let said = (drone.clone(), claim.round);
                        if !self.claims.contains(&said) {
                            self.claims.push(said);
                        }
                    }
                    Message::FleetAlarm(_, alarm) if alarm.code == TALKS_FAILED => {
                        self.failure = Some(alarm.text.clone());
                    }
                    _ => {}
                }
            });
        }
        holds(self)
    }

    /// Whether the plan holds an agreement, and every party has said what it makes of it.
    pub fn has_agreed(&self) -> bool {
        let agreement = self.plan.survey.as_ref().and_then(|survey| survey.agreements.first());
        agreement.is_some_and(|it| it.portions.iter().all(|it| self.shares.contains_key(&it.drone)))
    }
}

/// The service of a drone's agent.
pub fn agent(drone: &VehicleId) -> ServiceId {
    headland_negotiator::blueprint_for(drone.clone()).unwrap().id
}

/// A mission at a 20 m swath, with a drone for each speed in km/h and endurance in minutes.
pub fn mission(field: &Path, drones: &[(f64, f64)]) -> Result<Planned, headland_mission::Error> {
    let field = std::path::absolute(field).unwrap();
    let mut text = format!("[field]\nboundary = {field:?}\nselect = 1\n[survey]\nswath_m = 20\n");
    for (number, (speed_kmh, endurance_min)) in (1..).zip(drones) {
        let figures = format!("work_speed_kmh = {speed_kmh}\nendurance_min = {endurance_min}");
        writeln!(text, "[[vehicles]]\nid = 'd{number}'\nkind = 'drone'\nlink = 'sim'\n{figures}")
            .unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mission.toml");
    std::fs::write(&path, text).unwrap();
    Mission::load(&path)?.plan(&mut Random::seed_from_u64(0))
}

/// 2 to 15 unlike drones negotiate while up to 30 % of messages are lost. One agent is killed in
/// the middle of a round, which may be the last. Half of the time it is back within ten seconds.
pub fn negotiate(field: &Path, seed: u64) -> Result<Table, headland_mission::Error> {
    let mut random = Random::seed_from_u64(seed);
    let count = random.random_range(2..=15);
    let drone = |_| (random.random_range(12.0..36.0), random.random_range(15.0..35.0));
    let drones: Vec<(f64, f64)> = (0..count).map(drone).collect();
    let mut table = Table::new(mission(field, &drones)?, seed);
    let loss = random.random_range(0.05..0.3);
    table.world.set_network(Box::new(Lossy { random: Random::seed_from_u64(!seed), loss }));

    let (round, speakers) = (random.random_range(1..=10), random.random_range(1..count));
    let is_time = |it: &Table| {
        let (_, present) = it.claims.last()?;
        let spoken = it.claims.iter().filter(|(_, round)| round == present).count();
        Some((*present >= round || it.settling == Some(*present)) && spoken >= speakers)
    };
    table.run_until(&mut |_| {}, |it| is_time(it) == Some(true) || it.failure.is_some());
    let victim = agent(&table.plan.vehicles[random.random_range(0..count)].id);
    table.world.crash(&victim);
    if random.random_bool(0.5) {
        let back_s = table.now_s() + random.random_range(0.1..10.0);
        table.run_until(&mut |_| {}, |it| it.now_s() >= back_s);
        table.world.restart(&victim).unwrap();
    }
    table.run_until(&mut |_| {}, |it| it.has_agreed() || it.failure.is_some());
    Ok(table)
}

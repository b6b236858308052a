//! Keeps drones apart, in three dimensions.
//!
//! **Separation.** Each drone owns some airspace, its `claim`: the cells of its `itinerary` that
//! it has been granted, with the failsafe from each, and any way down that it has been cleared for.
//! Nothing is added to a claim within the separation of another, and nothing is taken from one
//! until a report shows that the drone cannot get there. No lost message can change either.
//!
//! **No deadlock.** Cells are reserved up to one that is clear of all that the others have yet to
//! fly, or to the landing, or not at all. So a drone that waits is in the way of no route that it
//! knew of. It can only hold up a newer one, and such waits cannot form a ring.
//!
//! **The guard** works from reported positions alone, whatever was granted.

mod claim;
mod descent;
mod grant;
mod guard;
mod itinerary;
mod pad;
mod rejoin;
mod silence;
mod wall;

use std::collections::BTreeSet;

use claim::Claim;
use headland_fleet::{Member, Mission};
use headland_geometry::Coord;
use headland_protocol::{Phase, Unit};
use headland_service::{Instant, Random};
use itinerary::Itinerary;
use wall::{Slack, Wall};

use crate::alarms::Voice;

/// Below this height, a drone matters to those on the ground, and they to it.
pub(crate) const LOW_M: f64 = 6.0;

/// Who, of those on the ground, is too near a place for a drone to take off or land there.
pub(crate) trait Below {
    fn bystander(&self, drone: usize, at: Coord, mission: &Mission) -> Option<usize>;
}

/// It keeps nothing on disk: a successor waits for the leases to end, and looks where drones are.
#[derive(Debug)]
pub(crate) struct Airspace {
    /// One for each drone, in the plan's order.
    claims: Vec<Claim>,
    /// The members that are very close, each pair in rising order.
    close: BTreeSet<(usize, usize)>,
    serial: u64,
    /// For the ids of routes.
    random: Random,
}

impl Airspace {
    pub fn new(mission: &Mission, random: Random) -> Self {
        // Drones may be flying on a predecessor's clearances.
        let is_successor = mission.status.phase != Phase::Planned;
        let drones = (0..mission.members.len()).filter(|&it| mission.members[it].vehicle.flies());
        let claim = |member: usize| {
            let mut claim =
                Claim { member, itinerary: itinerary(mission, member), ..Claim::default() };
            if is_successor {
                claim.granted = claim.itinerary.as_ref().map_or(0, Itinerary::count);
                (claim.is_guessed, claim.moved) = (true, Some((mission.since, None)));
                claim.is_unheard = claim.itinerary.is_some();
            }
            claim
        };
        Self { claims: drones.map(claim).collect(), close: BTreeSet::new(), serial: 0, random }
    }

    /// A new route begins where the drone is. What it owned of the old one is kept until it
    /// reports.
    pub fn follow_routes(&mut self, mission: &Mission) {
        for claim in self.claims.iter_mut().filter(|it| mission.rerouted.contains(&it.member)) {
            let old = Vec::from_iter(claim.walls(claim.first..claim.granted).copied());
            claim.astray.extend(old);
            claim.itinerary = itinerary(mission, claim.member);
            (claim.first, claim.granted, claim.reserved, claim.waits_for) = (0, 0, 0, None);
            (claim.proposal, claim.take_off) = (None, None);
        }
    }

    pub fn hear_unit(&mut self, now: Instant, member: usize, unit: &Unit) {
        if let Some(drone) = self.place_of(member) {
            self.claims[drone].hear_unit(now, unit);
        }
    }

    /// Takes in a member's report, and answers it if it is a drone's.
    pub fn see(&mut self, member: usize, below: &impl Below, voice: &mut Voice<'_>) {
        let mission = voice.mission;
        let (Some(drone), Some(seen)) = (self.place_of(member), &mission.members[member].seen)
        else {
            return;
        };
        self.claims[drone].see(seen, mission);
        self.measure(member, voice);
        self.clear(drone, below, voice);
    }

    /// Does what no report prompts.
    pub fn beat(&mut self, below: &impl Below, voice: &mut Voice<'_>) {
        let (now, mission) = (voice.now, voice.mission);
        for drone in 0..self.claims.len() {
            let member = self.claims[drone].member;
            if mission.members[member].is_silent(now, mission.limits()) {
                self.claims[drone].miss(now, mission);
                self.measure(member, voice);
                voice.yields(member, None);
            }
            self.clear_way_down(drone, below, voice);
            self.propose_the_rest(drone, voice);
        }
    }

    fn place_of(&self, member: usize) -> Option<usize> {
        self.claims.binary_search_by_key(&member, |claim| claim.member).ok()
    }

    /// The first other drone for which a test holds against any of some walls.
    fn find<'a>(
        &self,
        drone: usize,
        mut walls: impl Iterator<Item = &'a Wall>,
        test: impl Fn(&Claim, &Wall) -> bool,
    ) -> Option<usize> {
        let others = || (0..self.claims.len()).filter(|&other| other != drone);
        walls.find_map(|wall| others().find(|&other| test(&self.claims[other], wall)))
    }
}

fn itinerary(mission: &Mission, member: usize) -> Option<Itinerary> {
    let Member { vehicle, course, .. } = &mission.members[member];
    let failsafe = vehicle.airframe.as_ref()?.failsafe_in(&mission.plan);
    Some(Itinerary::new(mission, member, &course.as_ref()?.route, failsafe))
}

fn slack(member: &Member) -> Slack {
    let airframe = member.vehicle.airframe.clone().unwrap_or_default();
    let beside_m = airframe.track_tolerance_m + member.vehicle.position_error_m;
    Slack { beside_m, above_m: airframe.altitude_tolerance_m }
}

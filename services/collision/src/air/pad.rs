//! Whether a drone can leave the ground at a place, or touch it.

use headland_fleet::{Member, Mission, Sighting};
use headland_geometry::{Coord, Route, distance_m};

use super::{Airspace, Below};

impl Airspace {
    /// Its cells need not reach down to where it has landed on its way. Says who is above it.
    pub(super) fn claim_take_off(
        &mut self,
        drone: usize,
        seen: &Sighting,
        route: &Route,
        mission: &Mission,
    ) -> Option<usize> {
        let (claim, limit_m) = (&self.claims[drone], mission.limits().separation_m);
        let member = &mission.members[claim.member];
        let along_m = seen.track?.along_m;
        if !member.is_on_ground() || claim.first == 0 || claim.take_off.is_some() {
            return None;
        }
        let climb = super::slack(member).column(seen.pose.at, route.leg_at(along_m).alt_m?);
        let above = self.find(drone, [&climb].into_iter(), |it, wall| it.nears(wall, limit_m));
        let claim = &mut self.claims[drone];
        claim.take_off = above.is_none().then_some((climb, claim.first + 1));
        above
    }

    /// Who is where a drone would touch down: somebody on the ground, or a parked drone.
    pub(super) fn occupant(
        &self,
        drone: usize,
        at: Coord,
        below: &impl Below,
        mission: &Mission,
    ) -> Option<usize> {
        let index = self.claims[drone].member;
        let room_m = |it: &Member| it.vehicle.footprint().reach_m() + it.vehicle.position_error_m;
        let is_parked_there = |&other: &usize| {
            let (ours, theirs) = (&mission.members[index], &mission.members[other]);
            let seen = theirs.seen.as_ref().filter(|_| other != index && theirs.is_on_ground());
            let apart_m = seen.map(|seen| distance_m(seen.pose.at, at));
            apart_m.is_some_and(|apart_m| apart_m < room_m(ours) + room_m(theirs))
        };
        let parked = || self.claims.iter().map(|claim| claim.member).find(is_parked_there);
        below.bystander(index, at, mission).or_else(parked)
    }
}

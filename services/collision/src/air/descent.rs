//! Clears the way for a drone that recovery wants down.

use headland_fleet::{Member, Mission, Sighting};
use headland_geometry::Coord;
use headland_protocol::Message;
use headland_protocol::air::{Descent, Outlook, Said, WayDown};

use super::claim::REACTION_S;
use super::itinerary::ways_home;
use super::wall::Wall;
use super::{Airspace, Below, Claim, LOW_M};
use crate::alarms::Voice;

/// So long before a returning drone is over its pad, the pad must be free.
const APPROACH_S: f64 = 3.0;

impl Airspace {
    pub(super) fn clear_way_down(
        &mut self,
        drone: usize,
        below: &impl Below,
        voice: &mut Voice<'_>,
    ) {
        let (mission, index) = (voice.mission, self.claims[drone].member);
        let member = &mission.members[index];
        let (Some((descent, _)), Some(seen)) = (self.claims[drone].wanted, &member.seen) else {
            return;
        };
        let is_heard = !member.is_silent(voice.now, mission.limits());
        let (mut outlook, mut other) = match self.claims[drone].is_cleared_for(descent) {
            true => (Outlook::Clear, None),
            false if is_heard => self.claim_way_down(drone, descent, seen, mission),
            false => (Outlook::Wait, None),
        };
        let spot = touch_down(descent, index, seen, mission).filter(|_| is_heard);
        if let Some(occupant) = spot.and_then(|at| self.occupant(drone, at, below, mission)) {
            (outlook, other) = (Outlook::Occupied, Some(occupant));
        }
        let (other, judged_ms) = (other.map(|it| mission.id(it).clone()), seen.report.time_ms);
        let answer = Said::WayDown(WayDown { descent, outlook, other, judged_ms });
        voice.out.publish(Message::Air(member.vehicle.id.clone(), answer));
    }

    /// Adds a way down to a drone's claim if it is free, or else names the member in the way.
    fn claim_way_down(
        &mut self,
        drone: usize,
        descent: Descent,
        seen: &Sighting,
        mission: &Mission,
    ) -> (Outlook, Option<usize>) {
        let (claim, limit_m) = (&self.claims[drone], mission.limits().separation_m);
        let member = &mission.members[claim.member];
        // One that is blown about may never be seen at rest, and needs its way down most.
        let is_overdue = claim.wanted.is_some_and(|(_, since)| seen.heard.since_s(since) > 10.0);
        if !(claim.has_settled(member, mission) || is_overdue) {
            return (Outlook::Wait, None);
        }
        let alt_m = seen.alt_m(member.course.as_ref());
        let leg = member
            .course
            .as_ref()
            .zip(seen.track)
            .map(|(it, track)| it.route.leg_at(track.along_m));
        // Caught in a climb or a landing, it would fly home at the height of a head.
        let is_too_low =
            leg.and_then(|leg| leg.alt_m).is_some_and(|it| alt_m < LOW_M.min(it - 1.0));
        if descent == Descent::Return && is_too_low {
            return (Outlook::Refused, None);
        }
        let walls = walls(descent, claim.member, member, seen, mission);
        let owns = |other: &Claim, wall: &_| other.nears(wall, limit_m);
        let in_the_way = self.find(drone, walls.iter(), owns);
        let mut chain = std::iter::successors(in_the_way, |&it| self.claims[it].waits_for);
        let is_a_ring = chain.by_ref().take(self.claims.len()).any(|it| it == drone);
        let other = in_the_way.map(|it| self.claims[it].member);
        let claim = &mut self.claims[drone];
        claim.waits_for = in_the_way.filter(|_| !is_a_ring);
        match other {
            Some(_) if is_a_ring => (Outlook::Refused, other),
            Some(_) => (Outlook::Wait, other),
            None => {
                claim.cleared.push((descent, walls));
                (Outlook::Clear, None)
            }
        }
    }
}

fn walls(
    descent: Descent,
    index: usize,
    member: &Member,
    seen: &Sighting,
    mission: &Mission,
) -> Vec<Wall> {
    let doubt_m = member.excess_error_m().max(0.0)
        + seen.speed_mps() * REACTION_S
        + member.vehicle.braking_m(seen.speed_mps());
    let (slack, at) = (super::slack(member).widened(doubt_m), seen.pose.at);
    let alt_m = seen.alt_m(member.course.as_ref());
    if descent == Descent::Land {
        return vec![slack.column(at, alt_m)];
    }
    // Behind a no-fly zone, a step to one side makes the other way round the shorter.
    let steps = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
    let places = steps.map(|step| at + Coord::from(step) * (slack.beside_m / 2.0));
    ways_home(mission, index, &places, [alt_m; 2], slack)
}

/// Where a drone is about to touch down, if it is.
fn touch_down(descent: Descent, index: usize, seen: &Sighting, mission: &Mission) -> Option<Coord> {
    let member = &mission.members[index];
    let speed_mps = member.top_speed_mps();
    let near_m = speed_mps * APPROACH_S + member.vehicle.braking_m(speed_mps);
    let is_near = |pad: &Coord| headland_geometry::distance_m(*pad, seen.pose.at) < near_m;
    match descent {
        _ if member.is_on_ground() => None,
        Descent::Land => Some(seen.pose.at),
        Descent::Return => mission.pad(index).filter(is_near),
    }
}

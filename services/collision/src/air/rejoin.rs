//! The rest of a route that a drone brought, once a return has cut it short.
//!
//! A surveying drone has its negotiator for that.

use headland_fleet::Mission;
use headland_geometry::{Route, Waypoint, distance_m};
use headland_protocol::{Id, Message, Proposal, RoutePlan};
use headland_service::{Boot, Duration};

use super::Airspace;
use crate::alarms::Voice;

/// Within this of its pad, a drone has returned, though its route may pass there.
const ON_PAD_M: f64 = 5.0;

const REPEAT: Duration = Duration::from_secs(1);

impl Airspace {
    /// Asks the mission service for the new route, once nothing holds the drone any more.
    pub(super) fn propose_the_rest(&mut self, drone: usize, voice: &mut Voice<'_>) {
        let (claim, mission) = (&mut self.claims[drone], voice.mission);
        if claim.is_held || !has_returned(mission, claim.member) {
            claim.proposal = None;
            return;
        }
        if claim.proposal.is_none() {
            let proposal = proposal(mission, claim.member, Boot::new_id(&mut self.random));
            claim.proposal = proposal.map(|proposal| (proposal, voice.now));
        }
        if let Some((proposal, due)) = claim.proposal.as_mut().filter(|it| it.1 <= voice.now) {
            *due = voice.now + REPEAT;
            voice
                .out
                .publish(Message::Proposal(mission.id(claim.member).clone(), proposal.clone()));
        }
    }
}

fn has_returned(mission: &Mission, index: usize) -> bool {
    let member = &mission.members[index];
    let place = member.seen.as_ref().zip(mission.pad(index));
    let is_on_pad = place.is_some_and(|(seen, pad)| distance_m(seen.pose.at, pad) <= ON_PAD_M);
    member.vehicle.airframe.as_ref().is_some_and(|it| it.has_own_route)
        && mission.is_under_way(index)
        && member.is_cut_short()
        && (is_on_pad || member.has_left_route())
}

/// From where it stands, by the legal way to where it left the route, and on to the end.
fn proposal(mission: &Mission, index: usize, id: Id) -> Option<Proposal> {
    let member = &mission.members[index];
    let (course, seen) = member.course.as_ref().zip(member.seen.as_ref())?;
    let route = &course.route;
    // It may have been recalled before it was back at its work.
    let next = route.leg_index(seen.track?.along_m);
    let working = (next..route.points().len() - 1).find(|&leg| route.points()[leg].is_working());
    let leg = working.unwrap_or(next);
    let rejoin = route.pose_at(route.along_m()[leg].max(seen.track?.along_m)).at;
    let way = match mission.fence() {
        Some(fence) => fence.way(seen.pose.at, rejoin)?,
        None => vec![seen.pose.at, rejoin],
    };
    let from = &route.points()[leg];
    let transit = way.into_iter().map(|at| Waypoint { at, sections: vec![0], ..from.clone() });
    let rest = [Waypoint { at: rejoin, ..from.clone() }];
    let points = transit.chain(rest).chain(route.points()[leg + 1..].iter().cloned());
    let route = RoutePlan::new(id, &Route::new(points.collect()).ok()?, &mission.frame);
    Some(Proposal {
        mission: mission.plan.mission.clone(),
        replaces: Some(course.id.clone()),
        route: Some(RoutePlan { photo_every_m: course.photo_every_m, ..route }),
        has_more: false,
    })
}

//! The rest of a route that a drone brought, once a return has cut it short.
//!
//! A surveying drone has its negotiator for that.

use headland_fleet::Mission;
use headland_geometry::{Route, Waypoint, distance_m};
use headland_protocol::{Id, Proposal, RoutePlan};

/// Whether a drone has returned with some of its own route unflown.
pub(crate) fn is_due(mission: &Mission, index: usize) -> bool {
    let member = &mission.members[index];
    let place = member.seen.as_ref().zip(mission.pad(index));
    member.vehicle.airframe.as_ref().is_some_and(|it| it.has_own_route)
        && member.is_cut_short()
        && place.is_some_and(|(seen, pad)| {
            member.has_left_route() || distance_m(seen.pose.at, pad) <= ON_PAD_M
        })
}

const ON_PAD_M: f64 = 5.0;

/// From where it stands, by the legal way to where it left the route, and on to the end.
pub(crate) fn proposal(mission: &Mission, index: usize, id: Id) -> Option<Proposal> {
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

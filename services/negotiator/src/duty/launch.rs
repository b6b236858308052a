//! When the next sortie is proposed.

use geo::Coord;
use headland_geometry::{Route, Waypoint, distance_m};
use headland_protocol::{Proposal, RoutePlan};
use headland_service::{Boot, Instant};

use super::{Duty, Post, timing};
use crate::watch::Posture;

/// A route must begin this near the drone.
const START_M: f64 = 1.0;

/// If no fresh battery has come so long after it was due, the old one is used for what it holds.
const LATE_S: f64 = 30.0;

/// A drone's time on the ground before a sortie.
#[derive(Debug, Default)]
pub struct Launch {
    landed: Option<Instant>,
    ready: Option<Instant>,
    makes_do: bool,
}

impl Launch {
    /// What to propose now, if anything.
    pub fn proposal(&mut self, now: Instant, duty: &mut Duty, post: &mut Post) -> Option<Proposal> {
        let at = match post.posture() {
            Posture::Done(at) | Posture::CutShort(at) if !duty.ahead.is_empty() => at,
            _ => {
                *self = Self::default();
                return None;
            }
        };
        let landed_s = now.since_s(*self.landed.get_or_insert(now));
        let is_fit = post.watch.conditions[post.seat].unfit.is_none();
        if !(is_fit && post.craft.field.contains(at) && self.has_charge(landed_s, duty, post)) {
            self.ready = None;
            return None;
        }
        let (trip, frame) = (duty.ahead.front_mut()?, &post.watch.scene.frame);
        let mut route = trip.route.to_route(frame).ok()?;
        if distance_m(at, route.pose_at(0.0).at) > START_M {
            route = joined(at, &route, post)?;
            let moved = RoutePlan::new(Boot::new_id(post.random), &route, frame);
            trip.route = RoutePlan { photo_every_m: trip.route.photo_every_m, ..moved };
        }
        let waited_s = now.since_s(*self.ready.get_or_insert(now));
        timing::is_clear(&route, post.seat, waited_s, post.watch, post.mission).then(|| Proposal {
            mission: post.mission.plan.mission.clone(),
            replaces: post.route().cloned(),
            route: Some(trip.route.clone()),
            has_more: true,
        })
    }

    fn has_charge(&mut self, landed_s: f64, duty: &mut Duty, post: &mut Post) -> bool {
        let member = &post.mission.members[post.watch.scene.berths[post.seat].member];
        let due_s = if post.route().is_some() { post.craft.flyer.swap_s } else { 0.0 };
        let reported = member.seen.as_ref().and_then(|seen| seen.report.battery_pct);
        let Some(battery_pct) = reported.filter(|it| (0.0..=100.0).contains(it)) else {
            return landed_s >= due_s;
        };
        let fits = |duty: &Duty, post: &Post| {
            duty.ahead.front().is_some_and(|trip| post.craft.can_fly(trip.time_s, battery_pct))
        };
        if !fits(duty, post)
            && landed_s > due_s + LATE_S
            && !std::mem::replace(&mut self.makes_do, true)
        {
            duty.plan_again(battery_pct, post);
        }
        fits(duty, post)
    }
}

/// For a drone that was not put down on its pad: the way to its first lane, then the rest.
fn joined(at: Coord, route: &Route, post: &Post) -> Option<Route> {
    let points = route.points();
    let first = points.iter().position(Waypoint::is_working).unwrap_or(0);
    let mut way = post.craft.field.way(at, points[first].at)?;
    way.pop();
    let ferry = way.into_iter().map(|at| Waypoint { at, sections: vec![0], ..points[0].clone() });
    Route::new(ferry.chain(points[first..].iter().cloned()).collect()).ok()
}

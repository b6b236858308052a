//! How far a drone may fly its route.

use headland_fleet::{Member, Mission, RESUME_GAP_M, Sighting, Track, pause_gap_m};
use headland_geometry::{Coord, Route};
use headland_protocol::{Clearance, Message, Obeys, Wait, WaitCause};
use headland_service::{Duration, Instant};

use super::itinerary::Itinerary;
use super::{Airspace, Below, Claim};
use crate::alarms::{Voice, Yield};
use crate::passage::Limit;

/// A drone that stops by itself has arrived when it is this near the end of its authority.
const ARRIVED_M: f64 = 0.8;

/// How far short of the end a drone waits while it cannot land there.
const SHORT_OF_LANDING_M: f64 = 1.0;

/// A drone that does not take off within this long gives its airspace to one that waits for it.
const DAWDLE_S: f64 = 30.0;

/// After a search for room has failed, the next waits this long.
const SEARCH_EVERY: Duration = Duration::from_millis(500);

impl Airspace {
    /// Publishes a drone's clearance. One that is held gets none, so that its claim can shrink.
    pub(super) fn clear(&mut self, drone: usize, below: &impl Below, voice: &mut Voice<'_>) {
        let (now, mission, index) = (voice.now, voice.mission, self.claims[drone].member);
        let member = &mission.members[index];
        let (Some(course), Some(seen)) = (&member.course, &member.seen) else { return };
        let is_free = member.vehicle.is_commanded() && mission.is_under_way(index);
        let Some(track) = seen.track.filter(|_| is_free && !self.claims[drone].is_held) else {
            let claim = &mut self.claims[drone];
            claim.waits_for = claim.waits_for.filter(|_| claim.wanted.is_some());
            return voice.yields(index, None);
        };
        let (until_m, limit) = self.authority(drone, (seen, track), &course.route, below, voice);
        let claim = &mut self.claims[drone];
        let least_m = match member.vehicle.obeys {
            Obeys::Pause if claim.is_waiting => pause_band_m(member, seen, mission) + RESUME_GAP_M,
            Obeys::Pause => pause_band_m(member, seen, mission),
            _ => ARRIVED_M,
        };
        let stand = limit.filter(|_| until_m - track.along_m <= least_m);
        claim.is_waiting = stand.is_some();
        if stand.is_none() && !member.has_finished() {
            claim.moved = Some((now, Some(seen.report.time_ms)));
        }
        let other = |limit: Limit| Some((limit.cause, limit.other?));
        let yields = stand.and_then(other).filter(|it| it.0 != WaitCause::VeryClose);
        voice.yields(
            index,
            yields.map(|(cause, (other, at))| Yield { cause, other, at, in_s: 0.0 }),
        );
        self.serial = now.as_micros().max(self.serial + 1);
        let clearance = Clearance {
            route: course.id.clone(),
            judged_ms: seen.report.time_ms,
            serial: self.serial,
            until_m,
            wait: stand.map(|Limit { cause, other }| Wait {
                cause,
                other: other.map(|(other, _)| mission.id(other).clone()),
                at: other.map(|(_, at)| mission.frame.to_lat_lon(at)),
            }),
            creep_until_m: None,
        };
        voice.out.publish(Message::Clearance(member.vehicle.id.clone(), clearance));
    }

    /// How far a drone may fly, and why no further.
    fn authority(
        &mut self,
        drone: usize,
        (seen, track): (&Sighting, Track),
        route: &Route,
        below: &impl Below,
        voice: &Voice<'_>,
    ) -> (f64, Option<Limit>) {
        let (now, mission, index) = (voice.now, voice.mission, self.claims[drone].member);
        let member = &mission.members[index];
        if member.has_finished() {
            return (route.length_m(), None);
        }
        if let Some(limit) = self.grounds_to_stand(drone, seen, below, voice) {
            return (0.0, Some(limit));
        }
        if let Some(other) = self.claim_take_off(drone, seen, route, mission) {
            let other = Some((self.claims[other].member, seen.pose.at));
            return (0.0, Some(Limit { cause: WaitCause::RightOfWay, other }));
        }
        // Enough to fly on at full speed until the next answer, even if a few are lost.
        let speed_mps = member.top_speed_mps();
        let ahead_m = speed_mps * (member.lease_s(mission.limits()) + 1.0)
            + member.vehicle.braking_m(speed_mps)
            + band_m(member, seen, mission);
        let (until_m, by) = self.grant(drone, track.along_m + ahead_m, now, mission);
        let claim = &mut self.claims[drone];
        claim.take_off.take_if(|_| claim.granted <= claim.first);
        let limit = by.map(|(cause, other)| Limit {
            cause,
            other: Some((self.claims[other].member, route.pose_at(until_m).at)),
        });
        let end = route.pose_at(route.length_m()).at;
        let last_m = (route.length_m() - SHORT_OF_LANDING_M).max(0.0);
        match (until_m > last_m).then(|| self.occupant(drone, end, below, mission)).flatten() {
            Some(other) => (last_m, Some(obstacle(other, end))),
            None => (until_m, limit),
        }
    }

    /// What keeps a drone where it is, wherever its route leads.
    fn grounds_to_stand(
        &self,
        drone: usize,
        seen: &Sighting,
        below: &impl Below,
        voice: &Voice<'_>,
    ) -> Option<Limit> {
        let (mission, index, at) = (voice.mission, self.claims[drone].member, seen.pose.at);
        let member = &mission.members[index];
        if let Some(other) = self.very_close_to(index) {
            return Some(Limit { cause: WaitCause::VeryClose, other: Some((other, at)) });
        }
        let (claim, limit_m) = (&self.claims[drone], mission.limits().separation_m);
        let is_stranded = member.is_on_ground() && member.has_left_route();
        if claim.is_guessed || is_stranded || !seen.is_steady || seen.is_manual() {
            return Some(Limit::NO_ORDER);
        }
        let has_dawdled = claim.idle_since.is_some_and(|it| voice.now.since_s(it) > DAWDLE_S);
        let waiter = self.claims.iter().find(|it| has_dawdled && it.waits_for == Some(drone));
        if let Some(waiter) = waiter {
            return Some(Limit { cause: WaitCause::RightOfWay, other: Some((waiter.member, at)) });
        }
        // Far from its route, a `go` would take it through air that it does not own.
        let astray = claim.astray.iter().filter(|_| member.has_left_route());
        if let Some(other) = self.find(drone, astray, |it, wall| it.nears(wall, limit_m)) {
            return Some(obstacle(self.claims[other].member, at));
        }
        // Once it is off the ground, to climb away is safer than to hover at the height of a head.
        let bystander = member.is_on_ground().then(|| below.bystander(index, at, mission));
        bystander.flatten().map(|other| obstacle(other, at))
    }

    /// Grants up to `wanted_m` of what can be reserved. Says how far, and who allows no more.
    fn grant(
        &mut self,
        drone: usize,
        wanted_m: f64,
        now: Instant,
        mission: &Mission,
    ) -> (f64, Option<(WaitCause, usize)>) {
        let Some(wanted) = self.claims[drone].itinerary.as_ref().map(|it| it.cell_at(wanted_m) + 1)
        else {
            return (0.0, None);
        };
        let claim = &mut self.claims[drone];
        claim.granted = claim.granted.max(claim.first);
        claim.reserved = claim.reserved.max(claim.granted);
        if claim.waits_for.is_none() || now >= claim.next_search {
            let (reserved, waits_for) = self.search(drone, wanted, mission);
            let claim = &mut self.claims[drone];
            (claim.reserved, claim.waits_for) = (reserved, waits_for);
            claim.next_search = now + SEARCH_EVERY;
        }
        let (claim, limit_m) = (&self.claims[drone], mission.limits().separation_m);
        let end = claim.reserved.min(wanted);
        let blocked = (claim.first + 1..end).find_map(|cell| {
            let strays = |other: &Claim, wall: &_| other.strays_near(wall, limit_m);
            Some((cell, self.find(drone, claim.walls(cell..cell + 1), strays)?))
        });
        let (end, by) = match blocked {
            Some((cell, other)) => (cell, Some((WaitCause::Obstacle, other))),
            None => (end, claim.waits_for.map(|other| (WaitCause::RightOfWay, other))),
        };
        let claim = &mut self.claims[drone];
        claim.granted = claim.granted.max(end);
        (claim.itinerary.as_ref().map_or(0.0, |it| it.start_m(end)), by)
    }

    /// The end of the furthest reservation towards `wanted`, and who is in the way if it is short.
    fn search(&self, drone: usize, wanted: usize, mission: &Mission) -> (usize, Option<usize>) {
        let (claim, limit_m) = (&self.claims[drone], mission.limits().separation_m);
        let member = &mission.members[claim.member];
        let (Some(itinerary), Some(seen)) = (&claim.itinerary, &member.seen) else {
            return (claim.reserved, None);
        };
        let (mut reserved, band_m) = (claim.reserved, band_m(member, seen, mission));
        for cell in claim.reserved..itinerary.count() {
            if reserved >= wanted {
                break;
            }
            let owns = |other: &Claim, wall: &_| other.nears(wall, limit_m);
            if let Some(other) = self.find(drone, itinerary.walls(cell..cell + 1), owns) {
                return (reserved, Some(other));
            }
            if self.may_wait_before(drone, itinerary, cell + 1, band_m, mission) {
                reserved = cell + 1;
            }
        }
        (reserved, None)
    }

    /// Whether a drone whose authority ends before a cell comes to rest in nobody's way.
    fn may_wait_before(
        &self,
        drone: usize,
        itinerary: &Itinerary,
        end: usize,
        band_m: f64,
        mission: &Mission,
    ) -> bool {
        let cells = itinerary.cell_at(itinerary.start_m(end) - band_m)..end;
        let needs = |other: &Claim, wall: &_| {
            !mission.is_retired(other.member)
                && other.will_near(wall, mission.limits().separation_m)
        };
        let is_worth_a_start = itinerary.start_m(end) > band_m;
        end == itinerary.count()
            || is_worth_a_start && self.find(drone, itinerary.walls(cells), needs).is_none()
    }
}

fn obstacle(other: usize, at: Coord) -> Limit {
    Limit { cause: WaitCause::Obstacle, other: Some((other, at)) }
}

/// How far short of the end of its authority a drone may come to rest, and still claim.
fn band_m(member: &Member, seen: &Sighting, mission: &Mission) -> f64 {
    let stop_m = match member.vehicle.obeys {
        Obeys::Pause => pause_band_m(member, seen, mission) + RESUME_GAP_M,
        Obeys::Authority | Obeys::Nothing => ARRIVED_M,
    };
    stop_m + super::claim::BEHIND_M
}

/// The authority left at which a drone that only obeys `pause` must be sent one.
fn pause_band_m(member: &Member, seen: &Sighting, mission: &Mission) -> f64 {
    let limits = mission.limits();
    let overdue_s = member.silence_limit_s(limits) - limits.silence_limit_s;
    pause_gap_m(&member.vehicle, limits, seen.speed_mps())
        + member.top_speed_mps() * overdue_s
        + member.excess_error_m().max(0.0)
}

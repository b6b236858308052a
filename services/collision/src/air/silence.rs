//! What a drone may be doing while it is not heard.

use headland_fleet::{Member, Mission};
use headland_protocol::Obeys;
use headland_protocol::air::{Airframe, Descent};
use headland_service::Instant;

use super::Claim;

/// It is given this many times what its descent should take, and a while.
const SLOWEST: f64 = 1.5;
const SPARE_S: f64 = 10.0;

impl Claim {
    /// Allows for what a silent drone may have done, and frees its airspace once it must be down.
    pub fn miss(&mut self, now: Instant, mission: &Mission) {
        let member = &mission.members[self.member];
        let Some(airframe) = member.vehicle.airframe.as_deref() else { return };
        let silent_s = now.since_s(member.seen.as_ref().map_or(mission.since, |seen| seen.heard));
        let flies_on_s = self.fly_on(silent_s, member, mission);
        self.reserved = self.reserved.min(self.granted);
        // Recovery's word counts, since it may hear a drone that we do not, and keep it hovering.
        let told_s = self.wanted.map_or(0.0, |(_, since)| now.since_s(since).min(silent_s));
        let is_down = || {
            let down_s = SLOWEST * (flies_on_s + self.way_down_s(airframe, member, mission));
            told_s > airframe.hover_s + down_s + SPARE_S
        };
        if told_s > airframe.hover_s && is_down() || silent_s > SLOWEST * airframe.endurance_s {
            (self.granted, self.reserved, self.take_off) = (self.first, self.first, None);
            (self.cleared, self.astray, self.is_unheard) = (Vec::new(), Vec::new(), false);
        }
    }

    /// One that only obeys `pause` may have missed it. Says for how long its route would go on.
    fn fly_on(&mut self, silent_s: f64, member: &Member, mission: &Mission) -> f64 {
        let is_unchecked = member.vehicle.obeys != Obeys::Authority && self.granted > self.first;
        let way = self.itinerary.as_ref().zip(member.course.as_ref()).filter(|_| is_unchecked);
        let Some((itinerary, course)) = way else { return 0.0 };
        let along_m = itinerary.start_m(self.first + 1);
        let reach_m = member.top_speed_mps() * (silent_s + mission.limits().horizon_s);
        let reached = itinerary.cell_at(along_m + reach_m) + 1;
        self.is_guessed |= reached > self.granted;
        self.granted = self.granted.max(reached);
        course.route.duration_s() - course.route.time_at_s(along_m)
    }

    /// The longest that it takes to come down, from anywhere that it may be.
    fn way_down_s(&self, airframe: &Airframe, member: &Member, mission: &Mission) -> f64 {
        let walls =
            || self.walls(self.first..self.granted).chain(self.upright()).chain(&self.astray);
        let high_m = walls().map(|wall| wall.high_m).fold(0.0, f64::max);
        let may_return = airframe.failsafe_in(&mission.plan) == Descent::Return
            || self.cleared.iter().any(|(descent, _)| *descent == Descent::Return)
            || member.has_left_route()
            || self.is_unheard;
        let starts = walls().filter(|_| may_return).map(|wall| wall.line.start);
        let longest_m =
            starts.map(|from| mission.way_home_m(self.member, from)).fold(0.0, f64::max);
        high_m / airframe.climb_mps + longest_m / member.top_speed_mps()
    }
}

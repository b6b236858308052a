//! What a report, or the lack of one, says about where a vehicle is and how far it can be relied
//! on.

use headland_fleet::Mission;
use headland_protocol::{Obeys, Policy};
use headland_service::Instant;

use super::Watch;
use crate::presence::{Conduct, ON_ROUTE_M, Presence, deviation_m};

/// A vehicle may be this far outside its own stretch, through noise and a late brake.
const STRETCH_TOLERANCE_M: f64 = 0.3;

/// Above the speed at which recovery lets a waiting vehicle creep.
const DEFIANT_MPS: f64 = 0.35;

/// After this long, the guard no longer follows a silent vehicle, and the ledger must look ahead.
const LONG_SILENCE_S: f64 = 20.0;

/// Ground that is freed stays free, so a leap ahead is believed only once it has lasted this long.
const LEAP_DOUBT_S: f64 = 15.0;

impl Watch {
    /// Tells the ledger the least that a member has surely driven.
    pub(super) fn free_ground(&mut self, index: usize, now: Instant, mission: &Mission) {
        let member = &mission.members[index];
        let is_defiant = self.is_defiant(index, mission);
        let (Some(passage), Some(course), Some(seen)) =
            (&mut self.passage, &member.course, &member.seen)
        else {
            return;
        };
        let Some(track) = seen.track.filter(|_| seen.is_steady) else { return };
        let is_beyond_grant = passage
            .owned_m(index)
            .is_some_and(|(from_m, to_m)| track.seen_m > from_m.max(to_m) + ON_ROUTE_M);
        let leapt_at = &mut self.records[index].leapt_at;
        *leapt_at = track.leapt_m.map(|_| now).or(*leapt_at);
        *leapt_at = leapt_at.filter(|&at| is_beyond_grant && now.since_s(at) < LEAP_DOUBT_S);
        if leapt_at.is_none() && track.off_m <= ON_ROUTE_M + course.kinks.slack_m(track.seen_m) {
            let doubt_m = member.excess_error_m().max(0.0);
            let lease_s = member.lease_s(mission.limits());
            let is_in_hand = match self.records[index].retired_at {
                Some(at) => now.since_s(at) > 2.0 * lease_s && seen.report.is_standing(),
                None => !is_defiant && !mission.is_retired(index),
            };
            passage.report(index, track.along_m.min(track.seen_m) - doubt_m, is_in_hand);
        }
    }

    /// Whether a member drives on, long after it should have come to rest.
    fn is_defiant(&self, index: usize, mission: &Mission) -> bool {
        let (member, limits) = (&mission.members[index], mission.limits());
        let Some((seen, since)) = member.seen.as_ref().zip(self.records[index].waits_since) else {
            return false;
        };
        let braking_s = (member.top_speed_mps() - seen.speed_mps()) / member.vehicle.brake_mps2;
        let notice_s = member.lease_s(limits).max(limits.command_delay_s);
        seen.speed_mps() > DEFIANT_MPS && seen.heard.since_s(since) > notice_s + braking_s.max(0.0)
    }

    /// For how long a silent member may have driven on unchecked.
    fn unheard_s(&self, index: usize, now: Instant, mission: &Mission) -> f64 {
        let (member, limits) = (&mission.members[index], mission.limits());
        let Some(seen) = member.seen.as_ref().filter(|_| member.is_silent(now, limits)) else {
            return 0.0;
        };
        let no_go_is_under_way =
            |since: Instant| seen.heard.since_s(since) > limits.command_delay_s;
        let stays = match member.vehicle.obeys {
            _ if mission.is_retired(index) && seen.report.is_standing() => true,
            Obeys::Nothing => mission.is_retired(index),
            _ if seen.is_manual() => mission.is_retired(index),
            Obeys::Authority => true,
            Obeys::Pause => {
                let is_paused = self.records[index].waits_since.is_some_and(no_go_is_under_way);
                seen.report.is_standing() && is_paused || member.has_finished()
            }
        };
        if stays { 0.0 } else { now.since_s(seen.heard) }
    }

    /// Works out a member's presence anew.
    pub(super) fn update(&mut self, index: usize, now: Instant, mission: &Mission) {
        let (member, limits) = (&mission.members[index], mission.limits());
        if member.vehicle.flies() {
            return self.update_drone(index, mission);
        }
        let Some(seen) = &member.seen else { return };
        let unheard_s = self.unheard_s(index, now, mission);
        let tolerance_m = (mission.plan.margin_m - limits.very_close_m / 2.0).max(0.15);
        let is_on_own_ground = match (&self.passage, seen.track) {
            (Some(passage), Some(track)) => passage.owned_m(index).is_some_and(|(from_m, to_m)| {
                let own_m = from_m - STRETCH_TOLERANCE_M..=to_m.max(from_m) + STRETCH_TOLERANCE_M;
                own_m.contains(&track.seen_m) && from_m <= to_m + STRETCH_TOLERANCE_M
            }),
            _ => mission.plan.policy == Policy::Predictive,
        };
        let is_steered = !member.vehicle.is_commanded() || seen.is_manual();
        let is_unchecked = self.records[index].is_taken_over || self.is_defiant(index, mission);
        let conduct = if is_steered || unheard_s > 0.0 || is_unchecked {
            Conduct::Unruly
        } else if is_on_own_ground
            && seen.is_steady
            && deviation_m(member, seen).is_some_and(|deviation_m| deviation_m <= tolerance_m)
        {
            Conduct::Orderly
        } else {
            Conduct::Astray
        };
        if let (Some(passage), Some(track)) = (&mut self.passage, seen.track)
            && unheard_s > 0.0
            && !is_steered
        {
            let ahead_s = if unheard_s > LONG_SILENCE_S { limits.horizon_s } else { 0.0 };
            let speed_mps = member.top_speed_mps().max(seen.speed_mps());
            passage.assume_reached(index, track.seen_m + speed_mps * (unheard_s + ahead_s));
        }
        self.put(index, Presence::of(member, seen, conduct, unheard_s, limits));
    }
}

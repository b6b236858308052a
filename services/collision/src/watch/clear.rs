//! One vehicle's clearance, from right of way and from the guard.

use headland_fleet::{Member, Mission, RESUME_GAP_M, Sighting, pause_gap_m, stop_band_m};
use headland_protocol::{Clearance, Message, Obeys, Policy, Wait, WaitCause};
use headland_service::Instant;

use super::{BEAT_MS, Watch};
use crate::alarms::{Voice, Yield};
use crate::obstacle::room_m;
use crate::passage::Limit;
use crate::predict::{Forecast, Pause, meeting, whom_to_pause};
use crate::presence::Conduct;
use crate::proximity::way_apart_m;

/// A vehicle that stops by itself has arrived when it is this near the end of its authority.
const ARRIVED_M: f64 = 0.15;

/// What the predictive policy keeps clear beyond the very-close limit.
const SPARE_M: f64 = 0.4;

/// Less room than this is not worth creeping into.
const LEAST_CREEP_M: f64 = 0.5;

impl Watch {
    /// Publishes a member's clearance, and tells of its giving way.
    pub(super) fn clear(&mut self, index: usize, neighbours: &[usize], voice: &mut Voice<'_>) {
        let (now, mission) = (voice.now, voice.mission);
        let member = &mission.members[index];
        let (Some(course), Some(seen)) = (&member.course, &member.seen) else { return };
        if !member.vehicle.is_commanded() || member.vehicle.flies() {
            return;
        }
        let (until_m, limit) = self.authority(index, neighbours, mission);
        self.records[index].until_m = until_m;
        let left_m = until_m - front_m(now, member, seen, mission);
        let is_spent = left_m <= self.least_left_m(index, member, seen, mission);
        let predicted = self.predict(index, neighbours, voice);

        let record = &self.records[index];
        let close = record.close.first().map(|&other| Limit {
            cause: WaitCause::VeryClose,
            other: Some((other, seen.pose.at)),
        });
        let is_unordered = limit.is_some_and(|limit| limit.cause == WaitCause::NoOrder);
        let stand = close
            .or(predicted.map(|it| Limit { cause: it.cause, other: Some((it.other, it.at)) }))
            .or(limit.filter(|_| is_spent));
        let creep_until_m = close
            .and_then(|_| self.way_apart_m(index))
            .map(|ahead_m| ahead_m.min(left_m))
            .filter(|&ahead_m| ahead_m >= LEAST_CREEP_M && !is_unordered)
            .map(|ahead_m| until_m - left_m + ahead_m);

        // It gives way from when it has to slow down until nothing limits it.
        let speed_mps = member.top_speed_mps();
        let must_slow = is_spent || left_m <= member.vehicle.braking_m(speed_mps) + ARRIVED_M;
        let limited = limit.filter(|it| must_slow || record.yields.is_some() && it.other.is_some());
        let yields = predicted.or(limited.and_then(|Limit { cause, other }| {
            let (other, at) = other.filter(|_| cause != WaitCause::NoOrder)?;
            let in_s = left_m.max(0.0) / speed_mps;
            Some(Yield { cause, other, at, in_s })
        }));
        // A moment's wait for the disk frees no path.
        let is_undecided = is_unordered && mission.is_under_way(index);
        if !is_undecided {
            self.set_yield(index, yields, voice);
        }

        let record = &mut self.records[index];
        record.limit = limit;
        record.waits_since = stand.map(|_| record.waits_since.unwrap_or(now));
        self.serial = now.as_micros().max(self.serial + 1);
        let clearance = Clearance {
            route: course.id.clone(),
            judged_ms: seen.report.time_ms,
            serial: self.serial,
            until_m: until_m.max(0.0),
            wait: stand.map(|Limit { cause, other }| Wait {
                cause,
                other: other.map(|(other, _)| mission.id(other).clone()),
                at: other.filter(|_| !is_unordered).map(|(_, at)| mission.frame.to_lat_lon(at)),
            }),
            creep_until_m,
        };
        voice.out.publish(Message::Clearance(member.vehicle.id.clone(), clearance));
    }

    /// How far a member may drive, and why no further.
    fn authority(
        &mut self,
        index: usize,
        neighbours: &[usize],
        mission: &Mission,
    ) -> (f64, Option<Limit>) {
        let (member, limits) = (&mission.members[index], mission.limits());
        let (Some(course), Some(seen)) = (&member.course, &member.seen) else {
            return (0.0, Some(Limit::NO_ORDER));
        };
        let is_ordered = self.awaited.is_none() && mission.is_under_way(index);
        let Some(track) = seen.track.filter(|_| is_ordered) else {
            let other = self.awaited.flatten().map(|other| (other, seen.pose.at));
            return (0.0, Some(Limit { other, ..Limit::NO_ORDER }));
        };
        // Enough to drive on at full speed until the next answer, even if a few are lost.
        let speed_mps =
            member.top_speed_mps().max(seen.speed_mps().min(2.0 * member.top_speed_mps()));
        let ahead_m = speed_mps * (member.lease_s(limits) + 1.0)
            + member.vehicle.braking_m(speed_mps)
            + stop_band_m(&member.vehicle, limits)
            + 1.0;
        // One that is further on than it is taken to be would never set off on less.
        let from_m = track.along_m.max(track.seen_m).max(member.rival_m().unwrap_or(0.0));
        let wanted_m = (from_m + ahead_m).min(course.route.length_m());
        let is_believed = seen.is_steady && self.records[index].leapt_at.is_none();
        let (mut until_m, mut limit) = match &mut self.passage {
            Some(passage) if is_believed && !seen.is_manual() => passage.grant(index, wanted_m),
            Some(_) => (0.0, Some(Limit::NO_ORDER)),
            None => (wanted_m, None),
        };

        let Some(ours) = &self.records[index].presence else { return (until_m, limit) };
        let braking_m = member.vehicle.braking_m(seen.speed_mps())
            + if member.vehicle.obeys == Obeys::Pause {
                seen.speed_mps() * limits.command_delay_s
            } else {
                0.0
            };
        for &other in neighbours {
            let Some(theirs) = &self.records[other].presence else { continue };
            let ahead_m = (until_m - track.seen_m).min(2.0 * ahead_m);
            if ours.conduct.max(theirs.conduct) > Conduct::Orderly
                && let Some(room_m) = room_m(ours, ahead_m, braking_m, theirs, limits.very_close_m)
            {
                // One that a person steers may yet be moved, and `Blocked` ends the mission.
                let stays = theirs.conduct != Conduct::Unruly && theirs.stopping_m == 0.0;
                let is_for_good = mission.is_retired(other) && stays;
                let cause = if is_for_good { WaitCause::Blocked } else { WaitCause::Obstacle };
                until_m = track.seen_m + room_m;
                limit = Some(Limit { cause, other: Some((other, ours.pose_after(room_m).at)) });
            }
        }
        (until_m, limit)
    }

    /// With no more authority left than this, a member is told to stand.
    fn least_left_m(
        &self,
        index: usize,
        member: &Member,
        seen: &Sighting,
        mission: &Mission,
    ) -> f64 {
        if member.vehicle.obeys != Obeys::Pause {
            return ARRIVED_M;
        }
        let is_waiting = self.records[index].waits_since.is_some();
        pause_gap_m(&member.vehicle, mission.limits(), seen.speed_mps())
            + if is_waiting { RESUME_GAP_M } else { 0.0 }
    }

    /// Whether a member must pause for a predicted collision. It may pause the other instead.
    fn predict(
        &mut self,
        index: usize,
        neighbours: &[usize],
        voice: &mut Voice<'_>,
    ) -> Option<Yield> {
        let mission = voice.mission;
        let ours = self.forecast(index, mission).filter(|_| mission.is_under_way(index))?;
        let is_predicted = |it: &Yield| it.cause == WaitCause::Predicted;
        let (very_close_m, horizon_s) = (mission.limits().very_close_m, mission.limits().horizon_s);
        // Right of way keeps them further apart than this, unless it has failed.
        let keep_m = if ours.looks_ahead { very_close_m + SPARE_M } else { very_close_m / 2.0 };
        let mut first: Option<Yield> = None;
        for &other in neighbours {
            let Some(theirs) = self.forecast(other, mission) else { continue };
            let record = &self.records[other];
            let stands = record.is_held || record.yields.as_ref().is_some_and(is_predicted);
            let pair = [ours, if stands { theirs.paused() } else { theirs }];
            let Some(met) = meeting(pair, keep_m, horizon_s) else { continue };
            let is_paused = self.records[index].yields.as_ref().is_some_and(is_predicted);
            let pause = match stands || is_paused || self.records[index].is_held {
                true => Pause::First,
                false => whom_to_pause(pair, met.at, keep_m, horizon_s),
            };
            let to =
                |other| Yield { cause: WaitCause::Predicted, other, at: met.at, in_s: met.in_s };
            if pause != Pause::First {
                self.set_yield(other, Some(to(index)), voice);
            }
            if pause != Pause::Second && first.is_none_or(|first| met.in_s < first.in_s) {
                first = Some(to(other));
            }
        }
        first
    }

    fn forecast<'a>(&self, index: usize, mission: &'a Mission) -> Option<Forecast<'a>> {
        let (member, record) = (&mission.members[index], &self.records[index]);
        let presence = record.presence.as_ref().filter(|it| it.conduct == Conduct::Orderly)?;
        let (route, along_m) = (&member.course.as_ref()?.route, presence.line.as_ref()?.1);
        let is_alone = mission.plan.policy == Policy::Predictive;
        Some(Forecast {
            vehicle: &member.vehicle,
            route,
            along_m,
            until_m: if is_alone { route.length_m() } else { record.until_m },
            stopping_m: presence.stopping_m,
            looks_ahead: is_alone,
        })
    }

    /// How far a member can creep without nearing any that it is very close to.
    fn way_apart_m(&self, index: usize) -> Option<f64> {
        let record = &self.records[index];
        record.close.iter().try_fold(f64::INFINITY, |least_m, &other| {
            let theirs = self.records[other].presence.as_ref()?;
            Some(least_m.min(way_apart_m(record.presence.as_ref()?, theirs)?))
        })
    }

    fn set_yield(&mut self, index: usize, yields: Option<Yield>, voice: &mut Voice<'_>) {
        let gist = |it: Yield| (it.cause, it.other, crate::predict::risk(it.in_s));
        let before = std::mem::replace(&mut self.records[index].yields, yields);
        if before.map(gist) != yields.map(gist) {
            voice.yields(index, yields);
        }
    }
}

/// The furthest that a member may be along its route.
fn front_m(now: Instant, member: &Member, seen: &Sighting, mission: &Mission) -> f64 {
    let Some(track) = seen.track else { return 0.0 };
    if member.vehicle.obeys != Obeys::Pause {
        return track.seen_m;
    }
    // `pause_gap_m` allows for the mission's silence limit, and a slow link has a longer one.
    let next_look_s = now.since_s(seen.heard) + BEAT_MS as f64 / 1e3;
    let overdue_s = (next_look_s - mission.limits().silence_limit_s).max(0.0);
    let doubt_m = member.excess_error_m().max(0.0);
    track.along_m.max(track.seen_m) + doubt_m + seen.speed_mps() * overdue_s
}

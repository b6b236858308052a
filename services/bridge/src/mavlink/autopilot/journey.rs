//! How far a vehicle has come, and what has befallen it on the way.

use headland_fleet::Member;
use headland_protocol::Id;
use headland_service::Instant;

use crate::mavlink::firmware::Mode;
use crate::mavlink::heard::Heard;
use crate::mavlink::piece::{Piece, REACHED_M, Standpoint};

/// A vehicle that is further along than this has set off.
const SET_OFF_M: f64 = 3.0;

/// One that stands this near the end of its route has driven it, whatever its autopilot says.
const END_M: f64 = 0.3;

/// So far from a place, beside the error of its position, a vehicle still counts as there.
const SLACK_M: f64 = 0.5;

/// A reason to wait for the operator stands at least this long, for them to be told.
const TOLD_S: f64 = 3.0;

#[derive(Debug, Default)]
pub struct Journey {
    /// The route that all of this is about.
    pub route: Option<Id>,
    pub has_set_off: bool,
    /// None on the ground.
    pub height_m: Option<f64>,
    pub uptime_s: f64,
    /// The item that it is heading for, while it runs the bridge's mission.
    pub seq: u16,
    /// When that run began, and whether the autopilot has said that it is through.
    pub run_began: Option<Instant>,
    pub is_through: bool,
    /// The end of the last piece that it has driven.
    pub done_m: f64,
    /// When it restarted on its way, until that has led to a stop.
    pub rebooted: Option<Instant>,
    /// The same for a halt that the bridge has not asked for.
    pub halted: Option<Instant>,
    /// A return or a landing that it has begun. It is not asked for twice.
    pub recalled: Option<Mode>,
}

impl Journey {
    /// `running` is the piece that it drives.
    pub fn hear(&mut self, heard: &Heard, running: Option<&Piece>) {
        match (heard, running) {
            (&Heard::Current { seq, is_complete, .. }, Some(_)) => {
                self.seq = seq;
                self.is_through |= is_complete;
            }
            (&Heard::Reached(seq), Some(piece)) => {
                self.is_through |= usize::from(seq) + 1 == piece.items.len();
            }
            _ => {}
        }
    }

    /// What has befallen it still stands on a new route.
    pub fn begin(&mut self, route: Option<Id>) {
        let Self { height_m, uptime_s, rebooted, halted, recalled, .. } = *self;
        *self = Self { route, height_m, uptime_s, rebooted, halted, recalled, ..Self::default() };
    }

    /// A drone on the ground restarts with each change of battery, and then waits to be armed.
    pub fn note_reboot(&mut self, now: Instant, member: &Member) {
        let is_expected = member.vehicle.flies() && self.height_m.is_none();
        self.rebooted = (self.has_set_off && !is_expected).then_some(now);
    }

    /// A vehicle that is found on its way may have restarted while no bridge was listening.
    pub fn note_place(&mut self, now: Instant, along_m: f64, member: &Member) {
        if !self.has_set_off && along_m > SET_OFF_M {
            self.has_set_off = true;
            let is_too_young = 1.5 * member.top_speed_mps() * self.uptime_s < along_m;
            if is_too_young && !self.is_finished(member) {
                self.note_reboot(now, member);
            }
        }
    }

    /// A stop is latched at the base, and only an operator lifts it.
    pub fn note_stop(&mut self, now: Instant) {
        for since in [&mut self.rebooted, &mut self.halted] {
            since.take_if(|at| now.since_s(*at) >= TOLD_S);
        }
    }

    pub fn awaits_operator(&self) -> bool {
        self.rebooted.or(self.halted).is_some()
    }

    pub fn standpoint(&self, member: &Member) -> Option<Standpoint> {
        let seen = member.seen.as_ref()?;
        let (track, slack_m) = (seen.track?, SLACK_M + seen.error_m);
        // What an autopilot has cut off the end of a piece is not driven again.
        let is_done = (track.seen_m..track.seen_m + REACHED_M).contains(&self.done_m);
        let along_m = if is_done { self.done_m } else { track.seen_m };
        let (at, off_m, height_m) = (seen.pose.at, track.off_m, self.height_m);
        Some(Standpoint { at, along_m, off_m, slack_m, height_m })
    }

    pub fn is_near_end(&self, piece: &Piece, member: &Member) -> bool {
        self.standpoint(member).is_some_and(|it| piece.end_m - it.along_m < REACHED_M)
    }

    /// A drone must have landed too, which it may do a little short.
    pub fn is_finished(&self, member: &Member) -> bool {
        let near_m = match member.vehicle.flies() {
            true if self.height_m.is_some() => return false,
            true if self.has_set_off => REACHED_M,
            _ => END_M,
        };
        let known = member.course.as_ref().zip(self.standpoint(member));
        known.is_some_and(|(course, at)| course.route.length_m() - at.along_m <= near_m)
    }
}

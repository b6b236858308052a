//! One vehicle's mission.

use headland_fleet::{Member, Mission, Sighting};
use headland_geometry::{Coord, distance_m};
use headland_protocol::{Progress, Unit, UnitState, Vehicle};
use headland_service::{Instant, seconds};

use super::Span;
use super::timesheet::{Activity, Cause, Timesheet};
use super::track::Track;
use crate::ground::Canvas;
use crate::ground::brush::{Brush, open};

/// The whole fleet shares so many points of track, and so many slices of time.
const FLEET_POINTS: usize = 40_000;
const FLEET_SLICES: usize = 100_000;

/// A vehicle's way is taken to be straight across a silence this long, or three of its periods.
const BRIDGED_S: f64 = 2.0;

/// A position or a section's state that is older than this, when reported, says nothing.
const STALE_S: f64 = 1.0;

/// No vehicle on the ground comes so far between two reports.
const MAX_STEP_M: f64 = 100.0;

pub struct Logbook {
    pub vehicle: Vehicle,
    /// Absent if the mission never started.
    pub timesheet: Option<Timesheet>,
    pub track: Track,
    pub progress: Option<Progress>,
    pub has_finished: bool,
    pub is_retired: bool,
    pub distance_m: f64,
    /// The ground under its open sections, each pass counted.
    pub applied_m2: f64,
    /// How far it came without usable reports, having last reported a section open.
    pub unreported_m: f64,
    slices: usize,
    brush: Option<Brush>,
    /// Its last usable report.
    last: Option<(Instant, Coord)>,
    /// What it was last seen to do, and when it will count as silent.
    doing: Option<(Activity, Instant)>,
    cause: Cause,
    is_held: bool,
}

impl Logbook {
    pub fn new(member: &Member, fleet_size: usize) -> Self {
        Self {
            vehicle: member.vehicle.clone(),
            timesheet: None,
            track: Track::of_at_most((FLEET_POINTS / fleet_size).clamp(16, 5000)),
            progress: None,
            has_finished: false,
            is_retired: false,
            distance_m: 0.0,
            applied_m2: 0.0,
            unreported_m: 0.0,
            slices: (FLEET_SLICES / fleet_size).clamp(10, 600),
            brush: Brush::of(&member.vehicle),
            last: None,
            doing: None,
            cause: Cause::of(None),
            is_held: true,
        }
    }

    pub fn spent_s(&self, activity: Activity) -> f64 {
        self.timesheet.as_ref().map_or(0.0, |sheet| sheet.spent_s(activity))
    }

    /// The recorded time in which it had work left, or drove.
    pub fn at_work_s(&self) -> f64 {
        let all = [Activity::Treating, Activity::Driving, Activity::Waiting, Activity::Silent];
        all.map(|activity| self.spent_s(activity)).iter().sum()
    }

    /// How far it got, in a word.
    pub fn outcome(&self) -> &'static str {
        match self.vehicle.route {
            _ if self.is_retired => "retired",
            None => "no route",
            Some(_) if self.has_finished => "finished",
            Some(_) => "unfinished",
        }
    }

    pub fn clock_in(&mut self, span: Span) {
        self.timesheet.get_or_insert_with(|| Timesheet::new(span, self.slices));
    }

    pub fn clock_out(&mut self, now: Instant) {
        self.book(now);
        self.timesheet.iter_mut().for_each(|sheet| sheet.is_closed = true);
    }

    pub fn retire(&mut self, now: Instant) {
        self.book(now);
        self.is_retired = true;
    }

    /// Nothing at all was recorded between two moments.
    pub fn blank(&mut self, from: Instant, to: Instant) {
        self.book(from);
        self.timesheet.iter_mut().for_each(|it| it.book(to, Activity::Unrecorded, &self.cause));
    }

    pub fn close(&mut self, now: Instant, canvas: &mut Canvas) {
        self.clock_out(now);
        self.lift(canvas);
        self.track.thin();
    }

    pub fn hear_unit(&mut self, now: Instant, unit: &Unit) {
        self.book(now);
        (self.cause, self.is_held) = (Cause::of(unit.holds.first()), !unit.holds.is_empty());
        self.has_finished |= unit.state == UnitState::Finished;
    }

    /// Takes in a member's newest report.
    pub fn see(&mut self, mission: &Mission, index: usize, canvas: &mut Canvas) {
        let member = &mission.members[index];
        let Some(seen) = &member.seen else { return };
        self.book(seen.heard);
        self.has_finished |= member.has_finished();
        let open = seen.report.sections.as_deref().map_or(0, open);
        let activity = match seen.report.is_standing() {
            true => Activity::Waiting,
            false if open == 0 => Activity::Driving,
            false => Activity::Treating,
        };
        let silent_from = seen.heard + seconds(member.silence_limit_s(mission.limits()));
        self.doing = Some((activity, silent_from));
        if seen.age_s("gnss") <= STALE_S && seen.twin.is_none() {
            self.follow(member, seen, open, canvas);
        }
        let sheet = self.timesheet.as_mut().filter(|sheet| !sheet.is_closed);
        let Some(slice) = sheet.and_then(|sheet| sheet.series.at(seen.heard)) else { return };
        let speed_mps = seen.speed_mps() as f32;
        slice.reports = slice.reports.saturating_add(1);
        slice.slowest_mps =
            speed_mps.min(if slice.reports == 1 { f32::MAX } else { slice.slowest_mps });
        slice.fastest_mps = speed_mps.max(slice.fastest_mps);
        slice.open |= open;
        if let Some((course, track)) = member.course.as_ref().zip(seen.track) {
            let is_due = !self.is_held && !self.has_finished;
            let planned_mps =
                if is_due { course.route.leg_at(track.along_m).speed_mps } else { 0.0 };
            slice.planned_mps = Some(planned_mps as f32);
            slice.off_m = Some(slice.off_m.unwrap_or(0.0).max(track.off_m as f32));
        }
    }

    fn follow(&mut self, member: &Member, seen: &Sighting, open: u128, canvas: &mut Canvas) {
        let (heard, from) = self.last.unwrap_or((seen.heard, seen.pose.at));
        self.last = Some((seen.heard, seen.pose.at));
        let (step_s, step_m) = (seen.heard.since_s(heard), distance_m(from, seen.pose.at));
        let top_speed_mps = 1.5 * member.top_speed_mps().max(seen.speed_mps());
        let reach_m = top_speed_mps * (step_s + STALE_S) + 2.0 * seen.error_m;
        let is_possible = step_m <= reach_m;
        let is_joined =
            step_s <= BRIDGED_S.max(3.0 * member.period_s()) && step_m <= reach_m.min(MAX_STEP_M);
        self.track.add(seen.pose.at, is_joined);
        if is_possible && !(is_joined && seen.report.is_standing()) {
            self.distance_m += step_m;
        }
        let is_known = seen.age_s("implement") <= STALE_S;
        let was_open = if is_joined && is_known { false } else { self.lift(canvas) };
        if is_possible && (was_open || !is_known && open != 0 && !seen.report.is_standing()) {
            self.unreported_m += step_m;
        }
        if let Some(brush) = self.brush.as_mut().filter(|_| is_known) {
            let paint = &mut |quad| self.applied_m2 += canvas.paint(quad);
            brush.follow(seen.pose, open, seen.error_m, paint);
        }
    }

    fn lift(&mut self, canvas: &mut Canvas) -> bool {
        let paint = &mut |quad| self.applied_m2 += canvas.paint(quad);
        self.brush.as_mut().is_some_and(|brush| brush.lift(paint))
    }

    /// A vehicle that has nothing left to do keeps nobody waiting, whether it reports or not.
    fn book(&mut self, now: Instant) {
        let Some(sheet) = &mut self.timesheet else { return };
        let is_done = self.has_finished || self.is_retired || self.vehicle.route.is_none();
        let or_done = |activity| match activity {
            Activity::Waiting | Activity::Silent if is_done => Activity::Done,
            activity => activity,
        };
        if let Some((activity, silent_from)) = self.doing {
            sheet.book(now.min(silent_from), or_done(activity), &self.cause);
        }
        sheet.book(now, or_done(Activity::Silent), &self.cause);
    }
}

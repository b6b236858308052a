//! One vehicle's mission.

use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::{Message, Progress, Unit, UnitState, Vehicle, orchard, survey};
use headland_service::{Instant, seconds};

use super::Span;
use super::diary::Diary;
use super::flight::{follows_route, travels};
use super::timesheet::{Activity, Cause, Timesheet};
use super::trace::Slicing;
use super::trail::{Trail, bridged_s};
use crate::ground::Canvases;
use crate::ground::brush::open;

/// The whole fleet shares so many slices of time.
const FLEET_SLICES: usize = 100_000;

/// For so long after a change of route, recovery may still speak of the one before.
const REROUTING_S: f64 = 2.0;

pub struct Logbook {
    /// As the plan last had it.
    pub vehicle: Vehicle,
    /// Absent if the mission never started.
    pub timesheet: Option<Timesheet>,
    pub trail: Trail,
    pub diary: Diary,
    /// On its last route.
    pub progress: Option<Progress>,
    /// How many it has been given.
    pub routes: u64,
    pub is_retired: bool,
    /// Whether the other drones have taken over its ground.
    pub has_dropped_out: bool,
    /// Of its last route.
    is_at_end: bool,
    rerouted: Option<Instant>,
    /// Whether its agent has taken up an agreement, and has nothing left to photograph.
    is_quit: bool,
    slices: usize,
    /// What it was last seen to do, and when it will count as silent.
    doing: Option<(Activity, Instant)>,
    cause: Cause,
    is_held: bool,
    /// An orchard tractor stops short of an obstacle with no hold to say so.
    is_blocked: bool,
}

impl Logbook {
    pub fn new(member: &Member, fleet_size: usize, canvases: &Canvases) -> Self {
        Self {
            vehicle: member.vehicle.clone(),
            timesheet: None,
            trail: Trail::new(canvases.brush(&member.vehicle), fleet_size),
            diary: Diary::Blank,
            progress: None,
            routes: member.vehicle.route.is_some().into(),
            is_retired: false,
            has_dropped_out: false,
            is_at_end: false,
            rerouted: None,
            is_quit: false,
            slices: (FLEET_SLICES / fleet_size).clamp(10, 600),
            doing: None,
            cause: Cause::of(None),
            is_held: true,
            is_blocked: false,
        }
    }

    pub fn spent_s(&self, activity: Activity) -> f64 {
        self.timesheet.as_ref().map_or(0.0, |sheet| sheet.spent_s(activity))
    }

    /// The recorded time in which it had work left, or drove.
    pub fn at_work_s(&self) -> f64 {
        let is_work = |it: &Activity| !matches!(it, Activity::Done | Activity::Unrecorded);
        Activity::ALL.into_iter().filter(is_work).map(|activity| self.spent_s(activity)).sum()
    }

    /// Whether it is at the end of its route, and no other is to come.
    pub fn has_finished(&self) -> bool {
        self.is_at_end && !self.expects_more()
    }

    /// How far it got, in a word or two.
    pub fn outcome(&self) -> &'static str {
        match self.vehicle.route {
            _ if self.is_retired => "retired",
            _ if self.has_dropped_out => "dropped out",
            None => "no route",
            Some(_) if self.has_finished() => "finished",
            Some(_) => "unfinished",
        }
    }

    pub fn clock_in(&mut self, span: Span) {
        if self.timesheet.is_none() {
            let slicing = Slicing::new(span, self.slices);
            self.timesheet = Some(Timesheet::new(slicing));
            self.diary = Diary::new(&self.vehicle, slicing);
        }
    }

    /// Takes in a revision of the plan.
    pub fn revise(&mut self, now: Instant, vehicle: &Vehicle, has_dropped_out: bool) {
        self.book(now);
        if vehicle.route != self.vehicle.route {
            self.routes += u64::from(vehicle.route.is_some());
            (self.is_at_end, self.progress, self.rerouted) = (false, None, Some(now));
        }
        self.vehicle.clone_from(vehicle);
        self.has_dropped_out = has_dropped_out;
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

    pub fn close(&mut self, now: Instant, canvases: &mut Canvases) {
        self.clock_out(now);
        self.diary.close(now);
        self.trail.close(&self.vehicle, canvases);
    }

    /// Takes in what is said of it, but for its telemetry and its progress.
    pub fn hear(&mut self, now: Instant, message: &Message) {
        match message {
            Message::Unit(_, unit) => self.hear_unit(now, unit),
            Message::Survey(_, survey::Said::Presence(presence)) => {
                self.book(now);
                self.is_quit = presence.agreements > 0 && !presence.owes;
            }
            Message::Orchard(_, orchard::Said::Perception(perception)) => {
                self.book(now);
                self.is_blocked = perception.obstacle.is_some();
                self.diary.hear(now, message, None);
            }
            _ => self.diary.hear(now, message, self.is_held.then_some(&self.cause)),
        }
    }

    /// Takes in a member's newest report.
    pub fn see(&mut self, mission: &Mission, index: usize, canvases: &mut Canvases) {
        let member = &mission.members[index];
        let Some(seen) = &member.seen else { return };
        self.book(seen.heard);
        let is_current = self.rerouted.is_none()
            || seen.report.route.is_none()
            || seen.report.route == self.vehicle.route;
        self.is_at_end |= is_current && member.has_finished();
        let activity = self.diary.see(member, seen, bridged_s(member));
        let silent_from = seen.heard + seconds(member.silence_limit_s(mission.limits()));
        self.doing = Some((activity, silent_from));
        let step_m = self.trail.follow(&mission.plan, (member, seen), activity, canvases);
        if let Diary::Flight(flight) = &mut self.diary {
            flight.fly(step_m, activity);
        }
        self.plot(member, seen, activity);
    }

    fn hear_unit(&mut self, now: Instant, unit: &Unit) {
        self.book(now);
        (self.cause, self.is_held) = (Cause::of(unit.holds.first()), !unit.holds.is_empty());
        if !self.is_held && self.vehicle.cable.is_some() {
            self.cause.text = "between two tasks".to_owned();
        }
        let is_current = self.rerouted.is_none_or(|at| now.since_s(at) > REROUTING_S);
        self.is_at_end |= is_current && unit.state == UnitState::Finished;
    }

    fn plot(&mut self, member: &Member, seen: &Sighting, activity: Activity) {
        let sheet = self.timesheet.as_mut().filter(|sheet| !sheet.is_closed);
        let Some(slice) = sheet.and_then(|sheet| sheet.series.at(seen.heard)) else { return };
        let (speed_mps, flies) = (seen.speed_mps() as f32, self.vehicle.flies());
        slice.reports = slice.reports.saturating_add(1);
        slice.slowest_mps =
            speed_mps.min(if slice.reports == 1 { f32::MAX } else { slice.slowest_mps });
        slice.fastest_mps = speed_mps.max(slice.fastest_mps);
        slice.open |= match flies {
            true => (activity == Activity::Working).into(),
            false => seen.report.sections.as_deref().map_or(0, open),
        };
        let Some((course, track)) = member.course.as_ref().zip(seen.track) else { return };
        let leg = course.route.leg_at(track.along_m);
        let changes_height = flies
            && !travels(&self.vehicle, seen)
            && leg.alt_m.is_some_and(|it| (it - seen.alt_m(Some(course))).abs() > 1.0);
        let is_due = !self.is_held && !self.is_at_end && !changes_height;
        slice.planned_mps = Some(if is_due { leg.speed_mps as f32 } else { 0.0 });
        if !flies || follows_route(member, seen) {
            slice.off_m = Some(slice.off_m.unwrap_or(0.0).max(track.off_m as f32));
        }
    }

    /// A drone keeps `has_more` until the whole survey ends, in case another drops out.
    fn expects_more(&self) -> bool {
        self.vehicle.has_more && !self.is_quit
    }

    /// A vehicle that has nothing left to do keeps nobody waiting, whether it reports or not.
    fn book(&mut self, now: Instant) {
        let is_between = self.is_at_end || self.vehicle.route.is_none();
        let is_done = is_between && !self.expects_more() || self.is_retired || self.has_dropped_out;
        let Some(sheet) = &mut self.timesheet else { return };
        let or_done = |activity| match activity {
            Activity::Waiting | Activity::Silent if is_done => Activity::Done,
            activity => activity,
        };
        let is_unexplained = !self.is_held || self.cause.code == "no-route";
        let between = (is_between && is_unexplained && !is_done)
            .then(|| Cause::between_routes(self.vehicle.flies()));
        let own = between.or((self.is_blocked && !self.is_held).then(Cause::obstacle));
        let cause = own.as_ref().unwrap_or(&self.cause);
        if let Some((activity, silent_from)) = self.doing {
            sheet.book(now.min(silent_from), or_done(activity), cause);
        }
        sheet.book(now, or_done(Activity::Silent), cause);
    }
}

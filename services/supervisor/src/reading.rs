//! A report set against the route, with all the doubt that goes with it.

use headland_fleet::{Course, Member, Sighting, Track};
use headland_geometry::{Waypoint, wrap_rad};
use headland_protocol::{ImplementKind, Limits};

/// Further than this from its route, the route says nothing of what a vehicle should be doing.
const ASTRAY_M: f64 = 2.0;

/// A vehicle that points this far from its route is leaving it.
const ASKEW_RAD: f64 = 0.2;

/// For the vehicle's own idea of where a section switches.
const SWITCH_M: f64 = 0.1;

/// A report that is fit to be judged against the route.
pub struct Reading<'a> {
    pub seen: &'a Sighting,
    pub course: &'a Course,
    pub track: Track,
    /// How far from `track.seen_m`, or from the line, it may be through no fault of its own.
    pub doubt_m: f64,
    member: &'a Member,
    limits: &'a Limits,
}

impl<'a> Reading<'a> {
    /// `None` without a route, while the reports do not agree, and while the position is stale.
    pub fn of(member: &'a Member, limits: &'a Limits) -> Option<Self> {
        let (seen, course) = member.seen.as_ref().zip(member.course.as_ref())?;
        let is_fit = seen.is_steady && seen.age_s("gnss") <= member.silence_limit_s(limits);
        let track = seen.track.filter(|_| is_fit)?;
        let doubt_m = seen.error_m + course.kinks.slack_m(track.seen_m);
        Some(Self { seen, course, track, doubt_m, member, limits })
    }

    pub fn is_astray(&self) -> bool {
        self.track.off_m > ASTRAY_M + self.doubt_m
    }

    pub fn is_askew(&self) -> bool {
        let Course { route, kinks, .. } = self.course;
        let askew_rad = wrap_rad(self.seen.pose.yaw_rad - route.pose_at(self.track.seen_m).yaw_rad);
        askew_rad.abs() > ASKEW_RAD + kinks.excess_rad(self.track.seen_m)
    }

    /// The reported sections beside the route's, if there are both and the former are fresh.
    pub fn sections(&self) -> Option<Sections<'a>> {
        let (levels, implement) =
            self.seen.report.sections.as_deref().zip(self.member.vehicle.implement)?;
        let age_s = self.seen.age_s("implement").max(self.seen.age_s("gnss"));
        if age_s > self.member.silence_limit_s(self.limits) {
            return None;
        }
        let late_m = self.seen.speed_mps() * (self.limits.nozzle_delay_s + age_s);
        let (at_m, either_way_m) = (self.track.seen_m, late_m + self.doubt_m + SWITCH_M);
        let route = &self.course.route;
        Some(Sections {
            levels,
            legs: route.legs_within(at_m - either_way_m..=at_m + either_way_m),
            is_at_an_end: at_m < either_way_m || at_m + either_way_m > route.length_m(),
            highest: if implement.kind == ImplementKind::Flamer { 2 } else { 1 },
        })
    }
}

/// The state of an implement, and the legs that it may be set for.
pub struct Sections<'a> {
    levels: &'a [u8],
    legs: &'a [Waypoint],
    is_at_an_end: bool,
    highest: u8,
}

impl Sections<'_> {
    pub fn count(&self) -> usize {
        self.levels.len()
    }

    pub fn level(&self, section: usize) -> u8 {
        self.levels[section].min(self.highest)
    }

    /// The level that the route has for a section, if the reported one fits none of the legs.
    pub fn missed_level(&self, section: usize) -> Option<u8> {
        let level = self.level(section);
        let planned = |leg: &Waypoint| leg.sections.get(section).map_or(0, |&it| it);
        let mut planned = self.legs.iter().map(|leg| planned(leg).min(self.highest));
        let fits = (level == 0 && self.is_at_an_end) || planned.clone().any(|it| it == level);
        planned.next_back().filter(|_| !fits)
    }
}

//! The ground that a vehicle takes up now, and may take up soon.

use std::sync::Arc;

use headland_fleet::{Member, Sighting};
use headland_geometry::{Coord, Footprint, Outline, Pose, Route, distance_m, wrap_rad};
use headland_protocol::{Limits, Obeys};

/// Further than this from its route, a vehicle is expected to drive straight on.
pub(crate) const ON_ROUTE_M: f64 = 2.0;

/// The nose swings smoothly through a curve that the route draws as straight legs.
const CHORD_RAD: f64 = 0.2;

/// How far ahead a silent vehicle is followed. Right of way accounts for the rest.
const LONGEST_GUESS_S: f64 = 60.0;

/// From a position being taken to a brake being applied because of it.
const REACTION_S: f64 = 1.0;

/// How far a vehicle can be relied on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Conduct {
    /// It is where its route and its authority say.
    Orderly,
    /// It is not, or may not be, but it stops when told.
    Astray,
    /// It does as it pleases.
    Unruly,
}

#[derive(Debug, Clone)]
pub(crate) struct Presence {
    pub conduct: Conduct,
    pub footprint: Footprint,
    pub pose: Pose,
    /// Where another vehicle with the same id stands.
    pub twin: Option<Pose>,
    pub error_m: f64,
    /// How far it may have wandered, in any direction, since it was last heard.
    pub wander_m: f64,
    /// How far it would go on if it were told to stop now.
    pub stopping_m: f64,
    /// How far an unruly vehicle may get within the horizon.
    pub onward_m: f64,
    /// All of the above, and whatever it can drive within the horizon, lie within this circle.
    pub radius_m: f64,
    /// Its route and its place on it, while it is near enough to follow it.
    pub line: Option<(Arc<Route>, f64)>,
    /// From that place to the reported position.
    shift: Coord,
    /// -1 while it reverses.
    gear: f64,
}

impl Presence {
    /// A vehicle that stands where it was left.
    pub fn parked(member: &Member, pose: Pose, limits: &Limits) -> Self {
        let (footprint, error_m) = (member.vehicle.footprint(), member.vehicle.position_error_m);
        Self {
            conduct: Conduct::Astray,
            footprint,
            pose,
            twin: None,
            error_m,
            wander_m: 0.0,
            stopping_m: 0.0,
            onward_m: 0.0,
            radius_m: footprint.reach_m() + error_m + limits.very_close_m + 1.0,
            line: None,
            shift: Coord::zero(),
            gear: 1.0,
        }
    }

    /// A vehicle as last seen. `unheard_s` is how long it may have driven on since.
    pub fn of(
        member: &Member,
        seen: &Sighting,
        conduct: Conduct,
        unheard_s: f64,
        limits: &Limits,
    ) -> Self {
        let top_mps = member.top_speed_mps().max(seen.speed_mps());
        let speed_mps = match unheard_s > 0.0 {
            true => top_mps,
            false if seen.report.is_standing() => 0.0,
            false => seen.speed_mps(),
        };
        let is_steered = seen.is_manual() || member.vehicle.obeys == Obeys::Nothing;
        let line = member.course.as_ref().zip(seen.track).filter(|(course, track)| {
            !is_steered || track.off_m <= ON_ROUTE_M + course.kinks.slack_m(track.seen_m)
        });
        let line = line.map(|(course, track)| (course.route.clone(), track.seen_m));
        let on_line = line.as_ref().map(|(route, along_m)| route.pose_at(*along_m));
        let follows = on_line.is_some_and(|on_line| {
            !is_steered || wrap_rad(on_line.yaw_rad - seen.pose.yaw_rad).abs() < 1.0
        });
        let wander_m = if is_steered { top_mps * unheard_s } else { 0.0 };
        let guess_s = (unheard_s + limits.horizon_s).min(LONGEST_GUESS_S.max(limits.horizon_s));
        let onward_m = if conduct == Conduct::Unruly { speed_mps * guess_s } else { 0.0 };
        let shift = on_line.filter(|_| follows).map_or(Coord::zero(), |it| seen.pose.at - it.at);
        let parked = Self::parked(member, seen.pose, limits);
        let drive_m = top_mps * (limits.horizon_s + REACTION_S) + member.vehicle.braking_m(top_mps);
        let twin_m = seen.twin.map_or(0.0, |twin| distance_m(twin.at, seen.pose.at));
        let doubt_m = seen.error_m + wander_m + distance_m(shift, Coord::zero());
        Self {
            conduct,
            twin: seen.twin,
            error_m: seen.error_m,
            wander_m,
            stopping_m: match unheard_s > 0.0 {
                true => 0.0,
                false => speed_mps * REACTION_S + member.vehicle.braking_m(speed_mps),
            },
            onward_m,
            radius_m: parked.radius_m + doubt_m + drive_m.max(onward_m).max(twin_m),
            line: line.filter(|_| follows),
            shift,
            gear: if seen.is_reversing() { -1.0 } else { 1.0 },
            ..parked
        }
    }

    /// The ground that it was seen on.
    pub fn outlines(&self) -> impl Iterator<Item = Outline> {
        std::iter::once(self.pose).chain(self.twin).map(|pose| self.footprint.at(pose))
    }

    /// Where it will be after so many metres, if it stays as far off its route as it is.
    pub fn pose_after(&self, ahead_m: f64) -> Pose {
        match &self.line {
            Some((route, along_m)) => {
                let pose = route.pose_at(along_m + ahead_m);
                Pose { at: pose.at + self.shift, ..pose }
            }
            None => Pose { at: self.pose.offset(self.gear * ahead_m, 0.0), ..self.pose },
        }
    }

    /// The same, and where it will be if it steers back instead.
    pub fn outlines_after(&self, ahead_m: f64) -> impl Iterator<Item = Outline> {
        let pose = self.pose_after(ahead_m);
        let is_off = distance_m(self.shift, Coord::zero()) > 0.1;
        let back = is_off.then_some(Pose { at: pose.at - self.shift, ..pose });
        std::iter::once(pose).chain(back).map(|pose| self.footprint.at(pose))
    }

    /// Whether the two can matter to each other within the horizon.
    pub fn is_near(&self, other: &Self) -> bool {
        distance_m(self.pose.at, other.pose.at) < self.radius_m + other.radius_m
    }
}

/// How far any part of a vehicle may be from where its route puts it, beyond what the plan allows
/// for: its usual position error, and the corners that it has to cut.
pub(crate) fn deviation_m(member: &Member, seen: &Sighting) -> Option<f64> {
    let (course, track) = member.course.as_ref().zip(seen.track)?;
    let askew_rad = wrap_rad(course.route.pose_at(track.seen_m).yaw_rad - seen.pose.yaw_rad).abs();
    let swing_rad = askew_rad - CHORD_RAD - course.kinks.excess_rad(track.seen_m);
    let parts_m = [
        track.off_m - course.kinks.slack_m(track.seen_m),
        member.excess_error_m(),
        swing_rad * member.vehicle.footprint().reach_m(),
    ];
    Some(parts_m.into_iter().map(|part_m| part_m.max(0.0)).sum())
}

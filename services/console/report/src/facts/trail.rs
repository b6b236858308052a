//! A vehicle's way over the ground, and what it did to the ground on the way.

use headland_fleet::{Member, Sighting};
use headland_geometry::{Coord, distance_m};
use headland_protocol::{Plan, Vehicle};
use headland_service::Instant;

use super::flight::travels;
use super::timesheet::Activity;
use super::track::Track;
use crate::ground::Canvases;
use crate::ground::brush::{Brush, open};
use crate::ground::cover::{Lens, swath_m};

/// The whole fleet shares so many points of track.
const FLEET_POINTS: usize = 40_000;

/// A vehicle's way is taken to be straight across a silence this long, or three of its periods.
const BRIDGED_S: f64 = 2.0;

/// A position or a section's state that is older than this, when reported, says nothing.
const STALE_S: f64 = 1.0;

/// No vehicle of a farm comes so far between two reports.
const MAX_STEP_M: f64 = 100.0;

/// For how long a vehicle is taken to go on as it last reported.
pub fn bridged_s(member: &Member) -> f64 {
    BRIDGED_S.max(3.0 * member.period_s())
}

/// Whether it stands, or for a drone, makes no way over the ground.
pub fn is_at_rest(vehicle: &Vehicle, seen: &Sighting) -> bool {
    if vehicle.flies() { !travels(vehicle, seen) } else { seen.report.is_standing() }
}

pub struct Trail {
    pub track: Track,
    pub distance_m: f64,
    /// The ground under its open sections, each pass counted.
    pub applied_m2: f64,
    /// How far it came without usable reports, having last reported a section open.
    pub unreported_m: f64,
    brush: Option<Brush>,
    lens: Lens,
    /// Its last usable report.
    last: Option<(Instant, Coord)>,
}

impl Trail {
    pub fn new(brush: Option<Brush>, fleet_size: usize) -> Self {
        let (distance_m, applied_m2, unreported_m, lens, last) = Default::default();
        let track = Track::of_at_most((FLEET_POINTS / fleet_size).clamp(16, 5000));
        Self { track, distance_m, applied_m2, unreported_m, brush, lens, last }
    }

    /// Takes in a report, and returns how far the vehicle has come since the one before.
    pub fn follow(
        &mut self,
        plan: &Plan,
        (member, seen): (&Member, &Sighting),
        activity: Activity,
        canvases: &mut Canvases,
    ) -> f64 {
        if seen.age_s("gnss") > STALE_S || seen.twin.is_some() {
            return 0.0;
        }
        let (vehicle, at) = (&member.vehicle, seen.pose.at);
        let (heard, from) = self.last.replace((seen.heard, at)).unwrap_or((seen.heard, at));
        let (step_s, step_m) = (seen.heard.since_s(heard), distance_m(from, at));
        let top_speed_mps = 1.5 * member.top_speed_mps().max(seen.speed_mps());
        let reach_m = top_speed_mps * (step_s + STALE_S) + 2.0 * seen.error_m;
        let is_possible = step_m <= reach_m;
        let is_joined = step_s <= bridged_s(member) && step_m <= reach_m.min(MAX_STEP_M);
        self.track.add(at, is_joined);
        let is_standing = is_at_rest(vehicle, seen);
        let come_m = if is_possible && !(is_joined && is_standing) { step_m } else { 0.0 };
        self.distance_m += come_m;
        let is_known = seen.age_s("implement") <= STALE_S;
        let was_open = if is_joined && is_known { false } else { self.lift(vehicle, canvases) };
        let open = seen.report.sections.as_deref().map_or(0, open);
        if vehicle.flies() {
            let swath_m = swath_m(plan, vehicle, seen.alt_m(member.course.as_ref()));
            match is_known && activity == Activity::Working {
                true => self.lens.follow(at, swath_m, &mut canvases.film),
                false => self.lens.lift(&mut canvases.film),
            }
        } else if is_possible && (was_open || !is_known && open != 0 && !is_standing) {
            self.unreported_m += step_m;
        }
        if let Some(brush) = self.brush.as_mut().filter(|_| is_known) {
            let canvas = canvases.under(vehicle);
            let paint = &mut |quad| self.applied_m2 += canvas.paint(quad);
            brush.follow(seen.pose, open, seen.error_m, paint);
        }
        come_m
    }

    pub fn close(&mut self, vehicle: &Vehicle, canvases: &mut Canvases) {
        self.lift(vehicle, canvases);
        self.track.thin();
    }

    fn lift(&mut self, vehicle: &Vehicle, canvases: &mut Canvases) -> bool {
        self.lens.lift(&mut canvases.film);
        let canvas = canvases.under(vehicle);
        let paint = &mut |quad| self.applied_m2 += canvas.paint(quad);
        self.brush.as_mut().is_some_and(|brush| brush.lift(paint))
    }
}

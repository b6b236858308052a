//! Follows a vehicle along its route, from its positions.

use headland_geometry::{Place, Pose, Route, wrap_rad};
use headland_protocol::VehicleState;
use headland_service::Instant;

use crate::{Course, Sighting};

/// How far before and behind the expected place a position is looked for.
const WINDOW_M: f64 = 3.0;

/// Further than this from the expected stretch, a vehicle may be on another.
const LOST_M: f64 = 2.0;

/// To be found on another stretch, a vehicle must be this near it, and this sure of its position.
const FOUND_M: f64 = 0.5;

/// It must also point along it, to within this.
const FOUND_RAD: f64 = 0.5;

/// Searching a whole route is dear, so it is done no more often than this.
const SEARCH_EVERY_S: f64 = 1.0;

/// The source of positions, in `ages_ms`.
const GNSS: &str = "gnss";

/// Positions found within this time of each other are one: no receiver gives 100 a second.
const SAME_MS: i64 = 10;

/// Followed so far without a surprise, a vehicle is most likely where it was first taken to be.
const TRUSTED_M: f64 = 20.0;

/// A manoeuvre that reverses over its own track is no longer than this.
const MANOEUVRE_M: f64 = 30.0;

/// Where a vehicle is on its route.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Track {
    /// How far it has come. This follows `seen_m` no faster than the vehicle can have driven.
    pub along_m: f64,
    /// The point of the route that matches the reported position, noise and jumps included.
    pub seen_m: f64,
    /// From that point to the reported position.
    pub off_m: f64,
    /// Set when it has just turned up on another stretch: how far ahead, or behind if negative.
    pub leapt_m: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Last {
    track: Track,
    /// When the position was found, on the vehicle's clock.
    time_ms: i64,
    heard: Instant,
    speed_mps: f64,
    /// How far a poor fix may have led `along_m` astray. That outlasts the poor fix.
    doubt_m: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Tracker {
    last: Option<Last>,
    /// The vehicle is known to have come this far.
    floor_m: f64,
    /// Whether it has been followed from a place that cannot be mistaken.
    is_certain: bool,
    /// Where it was first taken to be.
    began_m: f64,
    /// A later place that it may have been at instead, in the same manoeuvre.
    pub rival_m: Option<f64>,
    searched: Option<Instant>,
}

impl Tracker {
    /// Takes another source's word that the vehicle has come this far, unless it knows better.
    pub fn hint(&mut self, along_m: f64) {
        if !self.is_certain && along_m > self.floor_m {
            self.floor_m = along_m;
            self.last = self.last.filter(|last| last.track.along_m > along_m - WINDOW_M);
        }
    }

    pub fn follow(&mut self, course: &Course, top_speed_mps: f64, seen: &Sighting) -> Track {
        // On a last leg in reverse, a poor fix can leave the track on the way out for good.
        let is_left_short = seen.report.state == VehicleState::Finished
            && self.last.is_some_and(|last| {
                (FOUND_M..MANOEUVRE_M).contains(&(course.route.length_m() - last.track.along_m))
            });
        if (!self.is_certain || is_left_short) && told_place(course, seen, None).is_some() {
            self.last = None;
        }
        let track = match self.last {
            // A receiver that has fallen silent repeats its last speed, which moves nothing.
            Some(last)
                if seen.age_s(GNSS) > 0.0 && (fix_ms(seen) - last.time_ms).abs() < SAME_MS =>
            {
                return Track { leapt_m: None, ..last.track };
            }
            Some(last) => self.advance(course, top_speed_mps, last, seen),
            None => self.begin(course, seen),
        };
        let lag_m = (track.seen_m - track.along_m).abs();
        let doubt_m = self.last.map_or(0.0, |last| last.doubt_m.min(lag_m)).max(seen.error_m);
        self.last = Some(Last {
            track,
            time_ms: fix_ms(seen),
            heard: seen.heard,
            speed_mps: seen.speed_mps(),
            doubt_m,
        });
        track
    }

    fn begin(&mut self, course: &Course, seen: &Sighting) -> Track {
        let route = &course.route;
        let is_unmoved = seen.report.state == VehicleState::Ready && self.floor_m == 0.0;
        let told = told_place(course, seen, is_unmoved.then_some(0.0));
        self.is_certain = told.is_some();
        let place = told
            .or_else(|| earliest_match(route, seen.pose, self.floor_m - WINDOW_M))
            .unwrap_or_else(|| near(route, seen.pose, self.floor_m));
        let end_m = place.along_m + MANOEUVRE_M;
        let rival = route.locate(seen.pose, place.along_m + 2.0 * FOUND_M..=end_m, end_m);
        self.rival_m = (told.is_none() && rival.off_m <= FOUND_M).then_some(rival.along_m);
        self.began_m = place.along_m;
        Track { along_m: place.along_m, seen_m: place.along_m, off_m: place.off_m, leapt_m: None }
    }

    fn advance(&mut self, course: &Course, top_mps: f64, last: Last, seen: &Sighting) -> Track {
        // The vehicle's clock knows nothing of the link's delays, but it jumps at a reboot.
        let waited_s = seen.heard.since_s(last.heard);
        let clock_s = (fix_ms(seen) - last.time_ms) as f64 / 1e3;
        let elapsed_s = if (0.0..waited_s + 10.0).contains(&clock_s) { clock_s } else { waited_s };

        let speed_mps = (last.speed_mps + seen.speed_mps()) / 2.0;
        let expected_m = last.track.along_m + speed_mps * elapsed_s;
        // Between two reports it may have sped up and slowed down again unseen.
        let unseen_m = (0.5 * elapsed_s).min(top_mps) * elapsed_s;
        let give_m = 0.03 + 0.15 * speed_mps * elapsed_s + unseen_m;

        let slack_m = course.kinks.slack_m(expected_m) + seen.error_m;
        let wide_m = WINDOW_M + 2.0 * slack_m.max(last.doubt_m);
        let window =
            (expected_m - give_m).max(last.track.along_m) - wide_m..=expected_m + give_m + wide_m;
        let place = course.route.locate(seen.pose, window, expected_m);

        if place.off_m > LOST_M + slack_m
            && let Some(found) = self.search(course, last, seen)
        {
            let is_trusted = self.is_certain || last.track.along_m - self.began_m > TRUSTED_M;
            self.began_m = found.along_m;
            let leapt_m = is_trusted.then_some(found.along_m - last.track.along_m);
            let Place { along_m, off_m } = found;
            return Track { along_m, seen_m: along_m, off_m, leapt_m };
        }
        let along_m = place.along_m.clamp(expected_m - give_m, expected_m + give_m);
        let along_m = along_m.clamp(0.0, course.route.length_m());
        Track { along_m, seen_m: place.along_m, off_m: place.off_m, leapt_m: None }
    }

    fn search(&mut self, course: &Course, last: Last, seen: &Sighting) -> Option<Place> {
        let is_due = self.searched.is_none_or(|at| seen.heard.since_s(at) >= SEARCH_EVERY_S);
        let has_set_off = seen.report.state != VehicleState::Ready;
        if !(is_due && has_set_off && seen.is_steady && seen.error_m <= FOUND_M) {
            return None;
        }
        self.searched = Some(seen.heard);
        earliest_match(&course.route, seen.pose, last.track.along_m)
            .or_else(|| earliest_match(&course.route, seen.pose, 0.0))
    }
}

/// Where a vehicle says that it is, or else is presumed to be, if its position bears that out.
fn told_place(course: &Course, seen: &Sighting, presumed_m: Option<f64>) -> Option<Place> {
    let (route, report) = (&course.route, &seen.report);
    let told_m = match report.state {
        VehicleState::Finished if report.route.as_ref().is_none_or(|id| *id == course.id) => {
            route.length_m()
        }
        _ => report.along_m.filter(|_| report.route.as_ref() == Some(&course.id)).or(presumed_m)?,
    };
    Some(near(route, seen.pose, told_m)).filter(|place| place.off_m <= LOST_M + seen.error_m)
}

fn near(route: &Route, pose: Pose, at_m: f64) -> Place {
    route.locate(pose, at_m - WINDOW_M..=at_m + WINDOW_M, at_m)
}

fn fix_ms(seen: &Sighting) -> i64 {
    seen.report.time_ms - (seen.age_s(GNSS) * 1e3).round() as i64
}

/// The first stretch from `from_m` on that a pose lies on.
///
/// Taking a vehicle for further than it is would free ground that it has yet to drive.
fn earliest_match(route: &Route, pose: Pose, from_m: f64) -> Option<Place> {
    let (mut earliest, mut before_m) = (None, route.length_m());
    while before_m >= from_m.max(0.0) {
        let place = route.locate(pose, from_m..=before_m, from_m);
        let askew_rad = wrap_rad(route.pose_at(place.along_m).yaw_rad - pose.yaw_rad).abs();
        if place.off_m > FOUND_M || askew_rad > FOUND_RAD {
            break;
        }
        (earliest, before_m) = (Some(place), place.along_m - WINDOW_M);
    }
    earliest
}

//! Whether a drone keeps to the line and the height of its route.

use headland_fleet::Sighting;
use headland_geometry::{Route, distance_m};
use headland_protocol::air::{self, Airframe, HOVER_MPS};
use headland_protocol::{Severity, VehicleState, code};

use crate::property::Case;
use crate::streak::Limit;

/// For how long an error must last, and be gone. A gust is put right sooner.
const TIMES_S: [f64; 2] = [1.0, 1.0];

/// At so many times its tolerance, an error is critical.
const CRITICAL: f64 = 3.0;

/// To clear, it must be inside a limit by this share of the tolerance.
const HYSTERESIS: f64 = 0.25;

/// Within this of a point at which the height changes, any height between the two is right.
const CLIMB_M: f64 = 2.0;

/// An error, as a warning and as a danger.
#[derive(Default)]
struct Graded {
    warning: Limit,
    critical: Limit,
}

#[derive(Default)]
pub struct Keeping {
    line: Graded,
    height: Graded,
}

impl Keeping {
    pub fn judge(
        &mut self,
        airframe: &Airframe,
        seen: &Sighting,
        is_recalled: bool,
        lap_s: f64,
        case: &mut Case<'_>,
    ) {
        let member = case.member;
        let follows = matches!(seen.report.state, VehicleState::Moving | VehicleState::Paused)
            && !is_recalled
            && !member.is_on_ground();
        let is_fresh = seen.age_s("gnss") <= member.silence_limit_s(case.mission.limits());
        let holds_it = seen.report.route.is_none() || seen.report.route == member.vehicle.route;
        let place = member.course.as_ref().zip(seen.track);
        let place = place.filter(|_| member.vehicle.is_commanded() && is_fresh && holds_it);
        // Before it takes off, it must stand where its route begins.
        let is_to_start = seen.report.state == VehicleState::Ready && member.is_on_ground();

        let off_m = match place {
            Some((_, track)) if follows => track.off_m,
            Some((course, _)) if is_to_start => {
                distance_m(seen.pose.at, course.route.points()[0].at) - CLIMB_M
            }
            _ => 0.0,
        };
        let text = format_args!("is {off_m:.1} m from its route");
        let error = (off_m - seen.error_m, airframe.track_tolerance_m);
        self.line.judge(code::WRONG_POSITION, error, lap_s, text, case);

        let heights = place.zip(seen.report.alt_m).filter(|_| follows);
        let above_m = heights.map_or(0.0, |((course, track), alt_m)| {
            let is_still = seen.speed_mps() < HOVER_MPS;
            above_m(&course.route, track.seen_m, CLIMB_M + seen.error_m, alt_m, is_still)
        });
        let side = if above_m > 0.0 { "above" } else { "below" };
        let text = format_args!("is {:.1} m {side} its route", above_m.abs());
        let error = (above_m.abs(), airframe.altitude_tolerance_m);
        self.height.judge(air::WRONG_ALTITUDE, error, lap_s, text, case);
    }
}

/// How far a height is above those that are right within `doubt_m` of a place; negative if below.
fn above_m(route: &Route, along_m: f64, doubt_m: f64, alt_m: f64, is_still: bool) -> f64 {
    let legs = route.legs_within(along_m - doubt_m..=along_m + doubt_m);
    let heights_m = || legs.iter().filter_map(|leg| leg.alt_m);
    let Some(high_m) = heights_m().reduce(f64::max) else { return 0.0 };
    // It may take off from anywhere that it has landed, so only in motion is it too low.
    let low_m = if is_still { 0.0 } else { heights_m().fold(high_m, f64::min) };
    // A route that begins in the air may begin at any height.
    let high_m = if is_still && along_m < doubt_m { f64::INFINITY } else { high_m };
    alt_m - alt_m.clamp(low_m.min(high_m), high_m)
}

impl Graded {
    fn judge(
        &mut self,
        code: &'static str,
        (error_m, tolerance_m): (f64, f64),
        lap_s: f64,
        text: std::fmt::Arguments<'_>,
        case: &mut Case<'_>,
    ) {
        let give_m = HYSTERESIS * tolerance_m;
        let severity = match (
            self.critical.update(error_m - CRITICAL * tolerance_m, give_m, lap_s, TIMES_S),
            self.warning.update(error_m - tolerance_m, give_m, lap_s, TIMES_S),
        ) {
            (true, _) => Severity::Critical,
            (false, true) => Severity::Warning,
            (false, false) => return case.clear(code),
        };
        // While it is waiting to clear, the error would make nonsense of the text.
        if error_m > tolerance_m || case.standing(code) != Some(severity) {
            case.raise_code(code, severity, text);
        }
    }
}

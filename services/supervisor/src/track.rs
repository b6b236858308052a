//! Whether a vehicle keeps to its route, and drives all of it in order.

use headland_fleet::{Member, Sighting};
use headland_geometry::distance_m;
use headland_protocol::{Filter, Limits, Severity, VehicleState, code};
use headland_service::{Duration, Instant};

use crate::property::{Case, Property};
use crate::reading::Reading;
use crate::streak::{Limit, Stopwatch};

/// This far beyond the tolerance, it has left the ground that is kept clear for it.
const CRITICAL_M: f64 = 0.7;

/// Two reports at 4 Hz.
const RAISE_S: f64 = 0.2;
const CLEAR_S: f64 = 0.9;

/// To clear, it must be inside a limit by this share of the tolerance.
const HYSTERESIS: f64 = 0.25;

/// For how long the alarm about a leap stands.
const LEAP_STANDS: Duration = Duration::from_secs(5);

const MISSED: &str = "missed";
const OUT_OF_ORDER: &str = "out-of-order";

#[derive(Default)]
pub struct Track {
    stopwatch: Stopwatch,
    warning: Limit,
    critical: Limit,
    /// Whether it is known not to have set off, and so belongs on the route's first point.
    is_before_start: bool,
    leap_ends: Option<Instant>,
}

impl Property for Track {
    const NAME: &'static str = "track";
    const CODE: &'static str = code::WRONG_POSITION;
    const NEEDS: &'static [Filter] = &[Filter::Routes];

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        let (mission, member) = (case.mission, case.member);
        // A drone's line is the flight supervisor's.
        if !member.vehicle.is_commanded() || member.vehicle.flies() || seen.is_manual() {
            return self.dismiss(case);
        }
        // A vehicle that reboots on its way is ready too, so its own word is not enough.
        let is_unstarted = mission.status.starts == 0 && !mission.is_under_way(case.index);
        self.is_before_start =
            seen.report.state == VehicleState::Ready && (self.is_before_start || is_unstarted);

        let lap_s = self.stopwatch.lap_s(member, seen);
        let Some(reading) = Reading::of(member, mission.limits()) else { return };
        self.judge_distance(&reading, lap_s, case);
        if let Some(leapt_m) = reading.track.leapt_m {
            self.tell_of_leap(leapt_m, case);
        }
    }

    fn due(&self, _: &Member, _: &Limits) -> Option<Instant> {
        self.leap_ends
    }

    fn wake(&mut self, case: &mut Case<'_>) {
        if self.leap_ends.take_if(|ends| *ends <= case.now).is_some() {
            case.clear_where(|subject| [MISSED, OUT_OF_ORDER].contains(&subject));
        }
    }
}

impl Track {
    fn judge_distance(&mut self, reading: &Reading<'_>, lap_s: f64, case: &mut Case<'_>) {
        let (off_m, from) = match self.is_before_start {
            true => {
                let start = reading.course.route.points()[0].at;
                (distance_m(reading.seen.pose.at, start), "the start of its route")
            }
            false => (reading.track.off_m, "its route"),
        };
        let tolerance_m = case.mission.limits().track_tolerance_m;
        let (beyond_m, hysteresis_m) =
            (off_m - tolerance_m - reading.doubt_m, HYSTERESIS * tolerance_m);
        let severity = match (
            self.critical.update(beyond_m - CRITICAL_M, hysteresis_m, lap_s, [RAISE_S, CLEAR_S]),
            self.warning.update(beyond_m, hysteresis_m, lap_s, [RAISE_S, CLEAR_S]),
        ) {
            (true, _) => Severity::Critical,
            (false, true) => Severity::Warning,
            (false, false) => return case.clear(""),
        };
        // While it is waiting to clear, the distance would make nonsense of the text.
        if beyond_m > 0.0 || case.standing("") != Some(severity) {
            case.raise("", severity, format_args!("is {off_m:.2} m from {from}"));
        }
    }

    fn tell_of_leap(&mut self, leapt_m: f64, case: &mut Case<'_>) {
        self.leap_ends = Some(case.now + LEAP_STANDS);
        let (subject, text) = match leapt_m > 0.0 {
            true => (MISSED, format!("has left out {leapt_m:.0} m of its route")),
            false => (OUT_OF_ORDER, format!("has gone back {:.0} m on its route", -leapt_m)),
        };
        case.raise(subject, Severity::Warning, text);
    }
}

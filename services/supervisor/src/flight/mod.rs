//! All that is supervised of a drone in flight, in one service that others have no use for.

mod battery;
mod course;

use battery::Gauge;
use course::Keeping;
use headland_fleet::Sighting;
use headland_protocol::air::{self, Airframe, Descent};
use headland_protocol::{Action, Command, Filter, Severity, code};
use headland_service::Instant;

use crate::property::{Case, Property};
use crate::streak::{Limit, Stopwatch, Streak};

/// A gust that is over within this is no reason to give up a flight.
const GUST_S: f64 = 3.0;

/// For how long the wind must have been below its limit, and by what share of it.
const CALM_S: f64 = 20.0;
const CALM_SHARE: f64 = 0.1;

/// For arming, beyond the time that a new battery may take.
const TAKE_OFF_S: f64 = 15.0;

/// Two reports at 4 Hz.
const OUTSIDE_S: f64 = 0.2;
const INSIDE_S: f64 = 1.0;

#[derive(Default)]
pub struct Flight {
    stopwatch: Stopwatch,
    /// Whether the last command was to come down.
    is_recalled: bool,
    /// Whether it was to fly.
    has_go: bool,
    grounded: Streak,
    keeping: Keeping,
    wind: Limit,
    fence: Limit,
    gauge: Gauge,
}

impl Property for Flight {
    const NAME: &'static str = "flight";
    const CODE: &'static str = code::WRONG_POSITION;
    const NEEDS: &'static [Filter] = &[Filter::Routes, Filter::Commands];

    fn command(&mut self, _: Instant, command: &Command) {
        self.is_recalled = Descent::of(command).is_some();
        self.has_go = matches!(&command.action, Action::Go(go) if go.until_m > 0.0);
    }

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        let Some(airframe) = case.member.vehicle.airframe.as_deref() else { return };
        let lap_s = self.stopwatch.lap_s(case.member, seen);
        self.judge_wind(airframe, seen, lap_s, case);
        if seen.is_steady {
            self.keeping.judge(airframe, seen, self.is_recalled, lap_s, case);
            self.judge_take_off(airframe, lap_s, case);
            self.judge_fence(airframe, seen, lap_s, case);
            self.gauge.judge(airframe, seen, lap_s, case);
        }
    }

    /// The wind and the battery are what they were.
    fn reroute(&mut self, _: &mut Case<'_>) {
        self.keeping = Keeping::default();
    }
}

impl Flight {
    fn judge_take_off(&mut self, airframe: &Airframe, lap_s: f64, case: &mut Case<'_>) {
        let is_due = self.has_go && case.member.is_on_ground() && !case.member.has_finished();
        match self.grounded.lasts(is_due, lap_s, airframe.swap_s + TAKE_OFF_S) {
            true => case.raise_code(code::WRONG_SPEED, Severity::Warning, "does not take off"),
            false => case.clear(code::WRONG_SPEED),
        }
    }

    fn judge_wind(
        &mut self,
        airframe: &Airframe,
        seen: &Sighting,
        lap_s: f64,
        case: &mut Case<'_>,
    ) {
        let (wind_mps, limit_mps) = (seen.report.wind_mps.unwrap_or(0.0), airframe.max_wind_mps);
        // On the ground there is no flight to give up, and no reason to begin one.
        let gust_s = if case.member.is_on_ground() { 0.0 } else { GUST_S };
        let beyond_mps = wind_mps - limit_mps;
        if !self.wind.update(beyond_mps, CALM_SHARE * limit_mps, lap_s, [gust_s, CALM_S]) {
            case.clear(air::HIGH_WIND);
        } else if beyond_mps > 0.0 {
            let text = format_args!("is in {wind_mps:.1} m/s of wind; its limit is {limit_mps:.1}");
            case.raise_code(air::HIGH_WIND, Severity::Critical, text);
        }
    }

    fn judge_fence(
        &mut self,
        airframe: &Airframe,
        seen: &Sighting,
        lap_s: f64,
        case: &mut Case<'_>,
    ) {
        let Some(fence) = case.mission.fence() else { return };
        let at = seen.pose.at;
        // A route was found legal when it was accepted, even where it uses the field's margin.
        let is_on_route =
            seen.track.is_some_and(|it| it.off_m <= airframe.track_tolerance_m + seen.error_m);
        let is_by_pad = case.mission.pad(case.index).is_some_and(|pad| {
            headland_geometry::distance_m(pad, at)
                <= airframe.track_tolerance_m - fence.clearance_m(pad)
        });
        let is_excused =
            fence.contains(at) || is_on_route || is_by_pad || case.member.is_on_ground();
        let outside_m = if is_excused { -1.0 } else { -fence.clearance_m(at) };
        if !self.fence.update(outside_m - seen.error_m, 0.0, lap_s, [OUTSIDE_S, INSIDE_S]) {
            case.clear(air::OUTSIDE_FENCE);
        } else if outside_m > 0.0 {
            let text = format_args!("is {outside_m:.1} m outside the fence, or in a no-fly zone");
            case.raise_code(air::OUTSIDE_FENCE, Severity::Critical, text);
        }
    }
}

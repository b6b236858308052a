//! Whether a drone's battery holds the way home.

use std::collections::VecDeque;

use headland_fleet::Sighting;
use headland_protocol::Severity;
use headland_protocol::air::{Airframe, BATTERY_CRITICAL, LOW_BATTERY};

use crate::property::Case;
use crate::streak::Streak;

/// From the alarm to setting off for home: braking, and the clearing of the way.
const RECALL_S: f64 = 10.0;

/// The drain is measured in so many spans of this length.
const SPAN_S: f64 = 5.0;
const SPANS: usize = 5;

/// Over that time, a gauge that shows whole percents may misjudge by one.
const STEP_PCT: f64 = 1.0;

/// A battery has been swapped when it holds this much more than its least.
const SWAP_PCT: f64 = 5.0;

/// A flight is not worth beginning for less than this at its height.
const LEAST_FLIGHT_S: f64 = 15.0;

/// Three reports at 4 Hz.
const RAISE_S: f64 = 0.4;

/// The wind is averaged over this long.
const WIND_S: f64 = 10.0;

#[derive(Default)]
pub struct Gauge {
    /// What each of the last spans in the air cost, for a second.
    drains_pct_per_s: VecDeque<f64>,
    /// When the present span began on the drone's clock, in seconds, and what was left then.
    span: Option<(f64, f64)>,
    /// The least that this battery has held.
    least_pct: Option<f64>,
    wind_mps: Option<f64>,
    low: Streak,
    critical: Streak,
}

impl Gauge {
    /// A battery does not fill itself, so an alarm stands until it is swapped.
    pub fn judge(&mut self, airframe: &Airframe, seen: &Sighting, lap_s: f64, case: &mut Case<'_>) {
        // Autopilots say -1 or 255 for a battery that they cannot measure.
        let Some(left_pct) = seen.report.battery_pct.filter(|it| (0.0..=100.0).contains(it)) else {
            return;
        };
        let is_on_ground = case.member.is_on_ground();
        if is_on_ground && self.least_pct.is_some_and(|least_pct| left_pct > least_pct + SWAP_PCT) {
            *self = Self::default();
            case.clear_where(|it| [LOW_BATTERY, BATTERY_CRITICAL].contains(&it));
        }
        self.measure(seen, left_pct, is_on_ground, lap_s);
        let pct_per_s = self.pct_per_s(airframe, case);
        let needs_pct = pct_per_s * home_s(airframe, seen, case);
        if case.member.has_finished() && !case.member.vehicle.has_more {
            return case.clear_where(|it| [LOW_BATTERY, BATTERY_CRITICAL].contains(&it));
        }
        let reserve_pct = airframe.reserve_pct;
        let text = format_args!(
            "has {left_pct:.0} % of its battery left, and needs {needs_pct:.0} % to get home; its \
             reserve is {reserve_pct:.0} %"
        );
        // With nearly a full one, there is no better battery to wait for.
        let is_full = is_on_ground && left_pct > 100.0 - SWAP_PCT;
        if self.low.lasts(
            left_pct < needs_pct + pct_per_s * RECALL_S + reserve_pct && !is_full,
            lap_s,
            RAISE_S,
        ) {
            case.raise_code(LOW_BATTERY, Severity::Critical, text);
        }
        if self.critical.lasts(left_pct < needs_pct && !is_on_ground, lap_s, RAISE_S) {
            case.raise_code(BATTERY_CRITICAL, Severity::Critical, text);
        }
    }

    fn measure(&mut self, seen: &Sighting, left_pct: f64, is_on_ground: bool, lap_s: f64) {
        self.least_pct = Some(self.least_pct.map_or(left_pct, |it| it.min(left_pct)));
        let now_mps = seen.report.wind_mps.unwrap_or(0.0);
        let wind_mps = self.wind_mps.get_or_insert(now_mps);
        *wind_mps += (now_mps - *wind_mps) * (lap_s / WIND_S).min(1.0);
        let time_s = seen.report.time_ms as f64 / 1e3;
        match self.span {
            _ if is_on_ground => self.span = None,
            Some((since_s, _)) if (0.0..SPAN_S).contains(&(time_s - since_s)) => {}
            span => {
                let ended = span.filter(|(since_s, _)| time_s > *since_s);
                let drain =
                    |(since_s, had_pct): (f64, f64)| (had_pct - left_pct) / (time_s - since_s);
                self.drains_pct_per_s.extend(ended.map(drain));
                if self.drains_pct_per_s.len() > SPANS {
                    self.drains_pct_per_s.pop_front();
                }
                self.span = Some((time_s, left_pct));
            }
        }
    }

    /// What a second of the way home may cost: by the airframe's figures with the wind dead against
    /// it, or as measured if that is more.
    fn pct_per_s(&self, airframe: &Airframe, case: &Case<'_>) -> f64 {
        let speed_mps = case.member.vehicle.work_speed_mps;
        let rated = airframe.drain_pct_per_s(speed_mps, self.wind_mps.unwrap_or(0.0));
        let mut drains = Vec::from(self.drains_pct_per_s.clone());
        drains.sort_by(f64::total_cmp);
        // Without the worst span, which may hold a sudden drop.
        let steady = drains.split_last().map(|(_, steady)| steady).filter(|it| it.len() >= 2);
        let measured =
            steady.map_or(0.0, |it| (it.iter().sum::<f64>() - STEP_PCT / SPAN_S) / it.len() as f64);
        let against_wind = rated / airframe.drain_pct_per_s(speed_mps, 0.0);
        rated.max(measured * against_wind)
    }
}

/// The time to its pad by the legal way, and down. From the ground, that follows a short flight.
fn home_s(airframe: &Airframe, seen: &Sighting, case: &Case<'_>) -> f64 {
    let (member, at) = (case.member, seen.pose.at);
    let way_s = case.mission.way_home_m(case.index, at) / member.vehicle.work_speed_mps;
    if !member.is_on_ground() {
        return way_s + seen.alt_m(member.course.as_ref()) / airframe.climb_mps;
    }
    let place = member.course.as_ref().zip(seen.track);
    let leg_m = place.and_then(|(course, track)| course.route.leg_at(track.along_m).alt_m);
    way_s + LEAST_FLIGHT_S + 2.0 * leg_m.unwrap_or(0.0) / airframe.climb_mps
}

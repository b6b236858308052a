//! Whether a vehicle drives as fast as its route and its command say.

use headland_fleet::Sighting;
use headland_protocol::air::{Descent, HOVER_MPS};
use headland_protocol::{Command, Filter, Severity, VehicleState, code};
use headland_service::Instant;

use crate::envelope::Envelope;
use crate::orders::Orders;
use crate::property::{Case, Property};
use crate::reading::Reading;
use crate::streak::{Stopwatch, Streak, Stubborn, change_mps};

const KMH_PER_MPS: f64 = 3.6;

/// For how long a speed must be wrong, with no sign of mending. It covers the time to react.
const RAISE_S: f64 = 1.4;
const RAISE_RUNAWAY_S: f64 = 0.4;
const CLEAR_S: f64 = 0.7;

/// What doubtful evidence weighs: a stand where it has to halt, or a speed that suits a leg nearby.
const DOUBTFUL: f64 = 0.2;

/// To clear, the speed must be within this share of the tolerance.
const HYSTERESIS: f64 = 0.8;

/// Over so many times its top speed, and the tolerance, a vehicle is running away.
const RUNAWAY: f64 = 1.5;

/// Where it should make this much, to stand is wrong whatever the tolerance.
const CRAWL_MPS: f64 = 0.1;

const SLOW: &str = "slow";
const FAST: &str = "fast";

#[derive(Default)]
pub struct Speed {
    orders: Orders,
    /// Whether the last command was to come down, which a drone does at its own pace.
    is_recalled: bool,
    stopwatch: Stopwatch,
    slow: Stubborn,
    not_slow: Streak,
    fast: Stubborn,
    not_fast: Streak,
    runaway: Streak,
}

/// The figures that one report is judged by.
#[derive(Clone, Copy)]
struct Sample {
    speed_mps: f64,
    is_standing: bool,
    tolerance_mps: f64,
    lap_s: f64,
    envelope: Envelope,
}

impl Property for Speed {
    const NAME: &'static str = "speed";
    const CODE: &'static str = code::WRONG_SPEED;
    const NEEDS: &'static [Filter] = &[Filter::Routes, Filter::Commands];

    fn command(&mut self, now: Instant, command: &Command) {
        self.orders.note(now, command);
        self.is_recalled = Descent::of(command).is_some();
    }

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        let (member, limits) = (case.member, case.mission.limits());
        let (flies, state) = (member.vehicle.flies(), seen.report.state);
        let is_coming_down = flies && (self.is_recalled || state == VehicleState::Stopped);
        if !member.vehicle.is_commanded() || seen.is_manual() || is_coming_down {
            return self.dismiss(case);
        }
        let lap_s = self.stopwatch.lap_s(member, seen);
        let Some(reading) = Reading::of(member, limits) else { return };
        let by_route = match reading.is_astray() {
            true => Envelope { low_mps: 0.0, high_mps: member.top_speed_mps(), may_halt: false },
            false if flies => Envelope::of_flight(&reading, &member.vehicle),
            false => Envelope::of_route(&reading, &member.vehicle),
        };
        let action = self.orders.in_force(case.now, &seen.report);
        let commanded = action.map(|action| by_route.under(action, &reading, &member.vehicle));
        let sample = Sample {
            speed_mps: seen.speed_mps(),
            is_standing: seen.report.is_standing(),
            tolerance_mps: (limits.speed_tolerance_kmh / KMH_PER_MPS).max(if flies {
                HOVER_MPS
            } else {
                0.0
            }),
            lap_s,
            envelope: commanded.unwrap_or(by_route),
        };
        // An unknown command may be a pause or a limit: it can excuse slowness, but never speed.
        let is_certain = commanded.is_some();
        self.judge_slowness(sample, is_certain, case);
        self.judge_haste(sample, is_certain, member.top_speed_mps().max(by_route.high_mps), case);
    }
}

impl Speed {
    fn judge_slowness(&mut self, sample: Sample, is_certain: bool, case: &mut Case<'_>) {
        let Sample { speed_mps, is_standing, tolerance_mps, lap_s, envelope } = sample;
        let is_stalled = is_standing && envelope.low_mps >= CRAWL_MPS;
        let is_below = |tolerance_mps: f64| {
            is_stalled || (!envelope.may_halt && speed_mps < envelope.low_mps - tolerance_mps)
        };
        if is_below(tolerance_mps) && !is_certain {
            return;
        }
        let weight = if envelope.may_halt { DOUBTFUL } else { 1.0 };
        let streak = self.slow.after(-speed_mps, change_mps(case.member));
        if streak.lasts(is_below(tolerance_mps), weight * lap_s, RAISE_S) {
            case.raise(SLOW, Severity::Warning, describe(sample, envelope.low_mps));
        }
        let weight = if speed_mps < envelope.high_mps - tolerance_mps { DOUBTFUL } else { 1.0 };
        if self.not_slow.lasts(!is_below(HYSTERESIS * tolerance_mps), weight * lap_s, CLEAR_S) {
            case.clear(SLOW);
        }
    }

    fn judge_haste(&mut self, sample: Sample, is_certain: bool, top_mps: f64, case: &mut Case<'_>) {
        let Sample { speed_mps, is_standing, tolerance_mps, lap_s, envelope } = sample;
        let is_above =
            |tolerance_mps: f64| !is_standing && speed_mps > envelope.high_mps + tolerance_mps;
        let was_runaway = case.standing(FAST) == Some(Severity::Critical);
        let runaway_mps = RUNAWAY * top_mps + if was_runaway { 0.0 } else { tolerance_mps };
        let is_runaway = self.runaway.lasts(speed_mps > runaway_mps, lap_s, RAISE_RUNAWAY_S);
        if !(is_above(tolerance_mps) || is_certain || is_standing || case.standing(FAST).is_some())
        {
            return;
        }
        let streak = self.fast.after(speed_mps, change_mps(case.member));
        if streak.lasts(is_above(tolerance_mps), lap_s, RAISE_S) || is_runaway {
            let severity = if is_runaway { Severity::Critical } else { Severity::Warning };
            case.raise(FAST, severity, describe(sample, envelope.high_mps));
        }
        let is_doubtful = !is_certain || speed_mps > envelope.low_mps + tolerance_mps;
        let lap_s = if is_doubtful { DOUBTFUL * lap_s } else { lap_s };
        let is_within = !is_runaway && !is_above(HYSTERESIS * tolerance_mps);
        if self.not_fast.lasts(is_within, lap_s, CLEAR_S) {
            case.clear(FAST);
        }
    }
}

fn describe(sample: Sample, expected_mps: f64) -> String {
    let (speed_kmh, expected_kmh) = (sample.speed_mps * KMH_PER_MPS, expected_mps * KMH_PER_MPS);
    match (sample.is_standing, expected_mps > 0.0) {
        (true, _) => format!("stands, but should make {expected_kmh:.1} km/h"),
        (false, true) => format!("makes {speed_kmh:.1} km/h, but should make {expected_kmh:.1}"),
        (false, false) => format!("makes {speed_kmh:.1} km/h, but should stand"),
    }
}

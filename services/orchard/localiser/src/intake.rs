//! Cuts readings that come at any rate, in any order or not at all into epochs.

use headland_geometry::wrap_rad;
use headland_protocol::sensing::{Controller, Gnss, Instrument, Odometry, Said, Scan};
use headland_protocol::{Fix, VehicleState};

use crate::epoch::Epoch;
use crate::series::Series;

/// An epoch ends at a scan if one comes in this span, and otherwise has the usual length.
const SHORTEST_MS: i64 = 180;
const LONGEST_MS: i64 = 600;
const USUAL_MS: i64 = 250;

/// How long an epoch waits for a reading that is late.
const PATIENCE_MS: i64 = 500;

/// A report further than this from the last is on another clock, or ends a long silence.
const LEAP_MS: i64 = 3_000;

/// A tractor whose controller has not driven it for so long is at rest.
const SETTLED_MS: i64 = 1_000;

/// A running total that changes faster than this has been set back.
const FASTEST_MPS: f64 = 20.0;

/// What a controller's report means for the clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tick {
    /// It is the newest.
    Next,
    /// It is late or repeated, or the only one so far on another clock.
    Stray,
    /// It is the first that counts, or nothing before it connects with it.
    Afresh,
}

#[derive(Debug, Default)]
pub struct Intake {
    pub fixes: Series<Gnss>,
    pub scans: Series<Scan>,
    odometry: Series<Odometry>,
    gyro: Series<f64>,
    /// Of the newest report.
    now_ms: Option<i64>,
    /// Of a report on what may be a new clock.
    rival_ms: Option<i64>,
    has_seq: bool,
    began_ms: i64,
    driven_ms: i64,
    /// The end of the last epoch.
    pub closed_ms: i64,
}

impl Intake {
    pub fn take(&mut self, said: &Said) {
        match said {
            Said::Gnss(fix) if fix.fix != Fix::None => self.fixes.insert(fix.time_ms, *fix),
            Said::Odometry(it) => self.odometry.insert(it.time_ms, *it),
            Said::Gyro(it) => self.gyro.insert(it.time_ms, it.turned_rad),
            Said::Scan(scan) => self.scans.insert(scan.time_ms, scan.clone()),
            _ => {}
        }
    }

    pub fn tick(&mut self, report: &Controller) -> Tick {
        let time_ms = report.time_ms;
        let follows = |last_ms: i64| (1..=LEAP_MS).contains(&(time_ms - last_ms));
        // A controller that forgets its commands has started afresh, whatever its clock says.
        let has_forgotten =
            std::mem::replace(&mut self.has_seq, report.seq.is_some()) && report.seq.is_none();
        let tick = match (self.now_ms, self.rival_ms.take()) {
            _ if has_forgotten => Tick::Afresh,
            (Some(now_ms), _) if follows(now_ms) => Tick::Next,
            (Some(now_ms), _) if (time_ms - now_ms).abs() <= LEAP_MS => return Tick::Stray,
            (Some(_), rival_ms) if !rival_ms.is_some_and(follows) => {
                self.rival_ms = Some(time_ms);
                return Tick::Stray;
            }
            _ => Tick::Afresh,
        };
        if tick == Tick::Afresh {
            if self.now_ms.is_some() {
                *self = Self { has_seq: self.has_seq, ..Self::default() };
            }
            (self.began_ms, self.closed_ms, self.driven_ms) = (time_ms, time_ms, time_ms);
        }
        if matches!(report.state, VehicleState::Moving | VehicleState::Manual) {
            self.driven_ms = time_ms;
        }
        self.now_ms = Some(time_ms);
        let (from_ms, to_ms) = (self.closed_ms, time_ms + LEAP_MS);
        self.fixes.trim(from_ms, to_ms);
        self.scans.trim(from_ms, to_ms);
        self.odometry.trim(from_ms, to_ms);
        self.gyro.trim(from_ms, to_ms);
        tick
    }

    pub fn is_silent(&self, sensor: Instrument) -> bool {
        let Some(now_ms) = self.now_ms else { return false };
        let is_quiet = match sensor {
            Instrument::Gnss => self.fixes.is_silent(now_ms),
            Instrument::Wheels => self.odometry.is_silent(now_ms),
            Instrument::Steering => {
                let last = self.odometry.until(now_ms);
                self.odometry.is_silent(now_ms) || last.is_none_or(|it| it.1.steering_rad.is_none())
            }
            Instrument::Gyro => self.gyro.is_silent(now_ms),
            Instrument::Laser => self.scans.is_silent(now_ms),
            Instrument::Rows => false,
        };
        is_quiet && now_ms - self.began_ms > 2 * PATIENCE_MS
    }

    /// The next epoch with its running totals, once all that it can expect has arrived.
    pub fn close(&mut self, wheelbase_m: f64) -> Option<Epoch> {
        let (now_ms, from_ms) = (self.now_ms?, self.closed_ms);
        let time_ms = match self.scans.from(from_ms + SHORTEST_MS) {
            Some(&(time_ms, _)) if time_ms <= from_ms + LONGEST_MS => time_ms,
            None if now_ms < from_ms + USUAL_MS + PATIENCE_MS && !self.scans.is_silent(now_ms) => {
                return None;
            }
            _ => from_ms + USUAL_MS,
        };
        let has_all = (self.odometry.from(time_ms).is_some() || self.odometry.is_silent(now_ms))
            && (self.gyro.from(time_ms).is_some() || self.gyro.is_silent(now_ms))
            && (self.fixes.from(time_ms).is_some() || self.fixes.is_silent(now_ms));
        if now_ms < time_ms + if has_all { 0 } else { PATIENCE_MS } {
            return None;
        }
        self.closed_ms = time_ms;
        let step_s = (time_ms - from_ms) as f64 / 1e3;
        let wheels_m = self.wheels_m(from_ms, time_ms);
        // An angle is the mean over one period only, so it cannot speak for a lost message.
        let steered = self.odometry.total(from_ms, time_ms, |_, next, span_s| {
            Some(next.steering_rad.filter(|_| span_s < 0.4)?.tan() / wheelbase_m * span_s)
        });
        Some(Epoch {
            time_ms,
            step_s,
            is_parked: from_ms - self.driven_ms >= SETTLED_MS
                && wheels_m.is_none_or(|it| it.abs() < 0.01),
            wheels_m,
            steering_per_m: steered.map(|it| it / step_s),
            gyro_rad: self.gyro_rad(from_ms, time_ms),
            ..Epoch::default()
        })
    }

    pub fn wheels_m(&self, from_ms: i64, to_ms: i64) -> Option<f64> {
        self.odometry.total(from_ms, to_ms, |one, next, span_s| {
            Some(next.distance_m - one.distance_m).filter(|it| it.abs() < FASTEST_MPS * span_s)
        })
    }

    pub fn gyro_rad(&self, from_ms: i64, to_ms: i64) -> Option<f64> {
        // Across a longer gap, the turning cannot be taken to have been even.
        let is_short = |span_s: f64| span_s < 0.8;
        self.gyro.total(from_ms, to_ms, |one, next, span_s| {
            is_short(span_s).then(|| wrap_rad(next - one))
        })
    }
}

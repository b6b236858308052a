//! What a drone's instruments tell the base, which is not quite the truth.

use std::f64::consts::TAU;

use headland_geometry::{Frame, Pose};
use headland_protocol::{Fix, Name, Telemetry};
use headland_service::Random;
use rand::RngExt;

use super::body::{Body, Vector};
use super::wind::scatter;
use crate::faults::Handicap;

/// Standard deviations.
const POSITION_NOISE_M: f64 = 0.03;
const SPEED_NOISE_MPS: f64 = 0.01;
const WIND_NOISE_MPS: f64 = 0.2;

/// What a sound receiver claims.
const ACCURACY_M: f64 = 0.1;

/// The autopilot's estimate of the wind lags by this long.
const WIND_LAG_S: f64 = 1.0;

#[derive(Debug)]
pub struct Instruments {
    random: Random,
    /// The direction in which a poor fix throws the position.
    jump_rad: f64,
    last_fix: Option<Telemetry>,
    wind: Option<Vector>,
}

impl Instruments {
    pub fn new(mut random: Random) -> Self {
        Self { jump_rad: random.random_range(0.0..TAU), random, last_fix: None, wind: None }
    }

    pub fn feel(&mut self, wind: Vector, step_s: f64) {
        let felt = self.wind.get_or_insert(wind);
        *felt += (wind - *felt) * (step_s / WIND_LAG_S).min(1.0);
    }

    /// A silent receiver repeats its last position, which ages. The height has its own sensor.
    pub fn read(&mut self, clock_ms: i64, frame: &Frame, body: &Body, by: &Handicap) -> Telemetry {
        let fix = match self.last_fix.take() {
            Some(last) if by.is_gnss_silent => last,
            _ => self.fix(clock_ms, frame, body, by),
        };
        let noise = scatter(&mut self.random, 1.0);
        let wind_mps = self.wind.map_or(0.0, |wind| wind.xy().norm()) + WIND_NOISE_MPS * noise.x;
        let mut report = Telemetry {
            time_ms: clock_ms,
            alt_m: Some(body.state.at.z + POSITION_NOISE_M * noise.z),
            wind_mps: Some(wind_mps.clamp(0.0, 200.0)),
            ..fix.clone()
        };
        // A reboot can set the clock back, and the reading is then as old as the clock.
        let age_ms = clock_ms - if fix.time_ms > clock_ms { 0 } else { fix.time_ms };
        report.ages_ms.insert(Name::fixed("gnss"), age_ms as f64);
        self.last_fix = Some(fix);
        report
    }

    fn fix(&mut self, time_ms: i64, frame: &Frame, body: &Body, by: &Handicap) -> Telemetry {
        let (fix, jump_m) = by.fix.unwrap_or((Fix::RtkFixed, 0.0));
        let noise = scatter(&mut self.random, 1.0);
        let seen = body.state.at + noise * POSITION_NOISE_M;
        let at = Pose::new(seen.x, seen.y, self.jump_rad).offset(jump_m, 0.0);
        let (position, heading_deg) = frame.to_heading(Pose { at, yaw_rad: body.yaw_rad() });
        let speed_mps = (body.state.velocity.xy().norm() + SPEED_NOISE_MPS * noise.z).abs();
        Telemetry {
            fix: Some(fix),
            accuracy_m: Some(fix.error_m().max(ACCURACY_M)),
            ..Telemetry::new(time_ms, position, heading_deg, speed_mps)
        }
    }
}

//! What a vehicle's receiver and implement tell it, which is not quite the truth.

use std::f64::consts::TAU;

use headland_geometry::{Coord, Frame, Pose};
use headland_protocol::{Fix, Name, Telemetry};
use headland_service::Random;
use rand::RngExt;

use crate::driving::Chassis;
use crate::faults::Handicap;

/// Standard deviations. That of the position is for each axis, which makes 1 cm in the plane.
const POSITION_NOISE_M: f64 = 0.007;
const HEADING_NOISE_RAD: f64 = 0.002;
const SPEED_NOISE_MPS: f64 = 0.008;

/// The sources of one vehicle, and what each last said.
#[derive(Debug)]
pub struct Sensors {
    random: Random,
    /// The direction in which a poor fix throws the position.
    jump_rad: f64,
    gnss: Option<Telemetry>,
    implement: Option<(i64, Vec<u8>)>,
}

impl Sensors {
    pub fn new(mut random: Random) -> Self {
        Self { jump_rad: random.random_range(0.0..TAU), random, gnss: None, implement: None }
    }

    /// A report with all that sensors know. A silent source repeats its last reading, which ages.
    pub fn read(
        &mut self,
        clock_ms: i64,
        frame: &Frame,
        chassis: &Chassis,
        sections: Vec<u8>,
        handicap: &Handicap,
    ) -> Telemetry {
        let fix = match self.gnss.take() {
            Some(last) if handicap.is_gnss_silent => last,
            _ => self.fix(clock_ms, frame, chassis, handicap),
        };
        // A reboot can set the clock back, and the reading is then as old as the clock.
        let age_ms =
            |read_ms: i64| (clock_ms - if read_ms > clock_ms { 0 } else { read_ms }) as f64;
        let mut report = Telemetry { time_ms: clock_ms, ..fix.clone() };
        report.ages_ms.insert(Name::fixed("gnss"), age_ms(fix.time_ms));
        self.gnss = Some(fix);
        if !sections.is_empty() {
            self.implement.take_if(|_| !handicap.is_implement_silent);
            let (read_ms, levels) = self.implement.get_or_insert((clock_ms, sections));
            report.ages_ms.insert(Name::fixed("implement"), age_ms(*read_ms));
            report.sections = Some(levels.clone());
        }
        report
    }

    fn fix(&mut self, time_ms: i64, frame: &Frame, chassis: &Chassis, by: &Handicap) -> Telemetry {
        let (fix, jump_m) = by.fix.unwrap_or((Fix::RtkFixed, 0.0));
        let noise = Coord { x: self.noise(POSITION_NOISE_M), y: self.noise(POSITION_NOISE_M) };
        let (position, heading_deg) = frame.to_heading(Pose {
            at: Pose { yaw_rad: self.jump_rad, ..chassis.pose }.offset(jump_m, 0.0) + noise,
            yaw_rad: chassis.pose.yaw_rad + self.noise(HEADING_NOISE_RAD),
        });
        let speed_mps = (chassis.speed_mps() + self.noise(SPEED_NOISE_MPS)).abs();
        Telemetry {
            fix: Some(fix),
            accuracy_m: Some(fix.error_m()),
            ..Telemetry::new(time_ms, position, heading_deg, speed_mps)
        }
    }

    /// Bell-shaped, but never beyond three deviations: no run is long enough for a false alarm.
    fn noise(&mut self, deviation: f64) -> f64 {
        (0..3).map(|_| self.random.random_range(-deviation..deviation)).sum()
    }
}

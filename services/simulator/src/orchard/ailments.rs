//! The sum of the scripted faults that stand on a tractor's sensors.

use headland_geometry::Coord;
use headland_protocol::sensing::{Instrument, Mishap};

/// How the sensors differ from sound ones just now.
#[derive(Debug, Clone, Default)]
pub struct Ailments {
    pub gnss_m: Coord,
    /// The share by which the wheels count too much.
    pub slip: f64,
    pub steering_rad: f64,
    pub gyro_rad_per_s: f64,
    pub laser_rad: f64,
    pub is_laser_blind: bool,
    pub stuck: Vec<Instrument>,
    pub dead: Vec<Instrument>,
}

impl Ailments {
    /// Adds a fault that has stood for so long.
    pub fn add(&mut self, mishap: &Mishap, age_s: f64) {
        match *mishap {
            Mishap::GnssJump { east_m, north_m } => self.throw(east_m, north_m),
            Mishap::GnssDrift { east_mps, north_mps } => {
                self.throw(east_mps * age_s, north_mps * age_s);
            }
            Mishap::WheelSlip { factor } => self.slip += factor - 1.0,
            Mishap::SteeringOffset { left_deg } => self.steering_rad += left_deg.to_radians(),
            Mishap::GyroBias { left_deg_per_s: it } => self.gyro_rad_per_s += it.to_radians(),
            Mishap::LaserKnocked { left_deg } => self.laser_rad += left_deg.to_radians(),
            Mishap::LaserBlind => self.is_laser_blind = true,
            Mishap::SensorStuck { sensor } => self.stuck.push(sensor),
            Mishap::SensorDead { sensor } => self.dead.push(sensor),
        }
    }

    pub fn is_stuck(&self, sensor: Instrument) -> bool {
        self.stuck.contains(&sensor)
    }

    pub fn is_alive(&self, sensor: Instrument) -> bool {
        !self.dead.contains(&sensor)
    }

    fn throw(&mut self, x: f64, y: f64) {
        self.gnss_m = self.gnss_m + Coord { x, y };
    }
}

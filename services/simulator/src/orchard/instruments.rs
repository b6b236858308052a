//! All the sensors of one tractor, and the orchard that they sense.

use headland_geometry::{Coord, Frame};
use headland_protocol::sensing::{Gnss, Instrument, Kit, Said, Scan};
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use super::ailments::Ailments;
use super::receiver::Receiver;
use super::running_gear::{RunningGear, Stride};
use super::sight::{Sight, View};
use super::world::Orchard;
use crate::faults::Handicap;
use crate::machine::Casting;
use crate::tractor::Tractor;

#[derive(Debug)]
pub struct Instruments {
    pub gear: RunningGear,
    orchard: Orchard,
    receiver: Receiver,
    sight: Sight,
    /// Since the last readings.
    unread_s: f64,
    /// What a stuck sensor repeats.
    last_fix: Option<Gnss>,
    last_scan: Option<Scan>,
}

impl Instruments {
    pub fn new(mut casting: Casting<'_>) -> Self {
        let (vehicle, grove) = (casting.vehicle, casting.stage.grove.clone().unwrap_or_default());
        let kit = vehicle.sensors.as_deref().copied().unwrap_or(Kit::for_length(vehicle.length_m));
        let mut random = || Random::seed_from_u64(casting.random.random());
        Self {
            gear: RunningGear::new(casting.pose, kit.wheelbase_m, random()),
            orchard: Orchard::grow(casting.plan, &grove),
            receiver: Receiver::new(grove.gnss_faults_per_min, random()),
            sight: Sight::new(kit, random()),
            unread_s: 0.0,
            last_fix: None,
            last_scan: None,
        }
    }

    /// Drives as steered, and returns the stride as the odometry has it.
    pub fn roll(&mut self, steered: Stride, step_s: f64, ailments: &Ailments) -> Stride {
        self.unread_s += step_s;
        self.sight.roll(steered.distance_m);
        self.gear.roll(steered, step_s, ailments)
    }

    /// A reading of each sensor that is alive.
    pub fn read(&mut self, time_ms: i64, frame: &Frame, of: &Tractor, by: &Ailments) -> Vec<Said> {
        let fix = match self.last_fix {
            Some(last) if by.is_stuck(Instrument::Gnss) => Gnss { time_ms, ..last },
            _ => self.fix(time_ms, frame, of.handicap(), by),
        };
        let view = View { orchard: &self.orchard, pose: self.gear.pose, script_s: of.script_s() };
        let scan = match self.last_scan.take() {
            Some(last) if by.is_stuck(Instrument::Laser) => Scan { time_ms, ..last },
            _ => self.sight.scan(time_ms, &view, by),
        };
        (self.last_fix, self.last_scan) = (Some(fix), Some(scan.clone()));
        let has_fix = by.is_alive(Instrument::Gnss) && !of.handicap().is_gnss_silent;
        let odometry = self.gear.odometry(time_ms, by);
        let readings = [
            has_fix.then_some(Said::Gnss(fix)),
            by.is_alive(Instrument::Wheels).then_some(Said::Odometry(odometry)),
            by.is_alive(Instrument::Gyro).then_some(Said::Gyro(self.gear.gyro(time_ms))),
            self.sight.cloud(time_ms, &view).map(Said::Cloud),
            by.is_alive(Instrument::Laser).then_some(Said::Scan(scan)),
        ];
        readings.into_iter().flatten().collect()
    }

    fn fix(&mut self, time_ms: i64, frame: &Frame, handicap: &Handicap, by: &Ailments) -> Gnss {
        let (at, step_s) = (self.gear.pose.at, std::mem::take(&mut self.unread_s));
        let (error_m, claim) = self.receiver.error(step_s, self.orchard.cover(at));
        let (fix, jump_m) = handicap.fix.unwrap_or((claim, 0.0));
        let jump_m = Coord { x: 0.6, y: 0.8 } * jump_m;
        let claimed = frame.to_lat_lon(at + error_m + jump_m + by.gnss_m);
        let (lat, lon, accuracy_m) = (claimed.lat, claimed.lon, Some(fix.error_m()));
        Gnss { time_ms, lat, lon, fix, accuracy_m, heading_deg: None }
    }
}

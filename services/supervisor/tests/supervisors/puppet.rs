//! Another maker's vehicle: it turns in no time, tells no ages, and does as a test says.

use headland_geometry::{Frame, Pose, Route};
use headland_protocol::{Action, Command, Fix, Telemetry, VehicleState};

pub struct Puppet {
    pub along_m: f64,
    pub speed_mps: f64,
    pub acceleration_mps2: f64,
    pub brake_mps2: f64,
    pub extra_kmh: f64,
    pub right_m: f64,
    pub is_mute: bool,
    pub is_deaf: bool,
    /// Whether it stops at `until_m`, and when its lease ends.
    pub heeds_authority: bool,
    pub misreport: Box<dyn FnMut(&mut Telemetry)>,
    command: Option<Command>,
}

impl Default for Puppet {
    fn default() -> Self {
        Self {
            along_m: 0.0,
            speed_mps: 0.0,
            acceleration_mps2: 1.0,
            brake_mps2: 1.0,
            extra_kmh: 0.0,
            right_m: 0.0,
            is_mute: false,
            is_deaf: false,
            heeds_authority: true,
            misreport: Box::new(|_| {}),
            command: None,
        }
    }
}

impl Puppet {
    pub fn take(&mut self, command: &Command) {
        if !self.is_deaf {
            self.command = Some(command.clone());
        }
    }

    /// How far and how fast it may go.
    fn leave(&self, route: &Route, time_ms: i64) -> (f64, f64) {
        let Some(Command { action: Action::Go(go), .. }) = &self.command else { return (0.0, 0.0) };
        let until_m = match self.heeds_authority {
            true if go.valid_until_ms < time_ms => 0.0,
            true => go.until_m,
            false => f64::INFINITY,
        };
        (until_m.min(route.length_m()), go.max_speed_mps.unwrap_or(f64::INFINITY))
    }

    pub fn drive(&mut self, route: &Route, time_ms: i64, step_s: f64) {
        let (until_m, limit_mps) = self.leave(route, time_ms);
        let room_m = (until_m - self.along_m - self.speed_mps * step_s - 0.02).max(0.0);
        let cruise_mps = route.leg_at(self.along_m).speed_mps.min(limit_mps) + self.extra_kmh / 3.6;
        let wanted_mps = cruise_mps.min((2.0 * self.brake_mps2 * room_m).sqrt());
        self.speed_mps = wanted_mps.clamp(
            (self.speed_mps - self.brake_mps2 * step_s).max(0.0),
            self.speed_mps + self.acceleration_mps2 * step_s,
        );
        self.along_m += self.speed_mps * step_s;
    }

    pub fn report(&mut self, route: &Route, frame: &Frame, time_ms: i64) -> Telemetry {
        let pose = route.pose_at(self.along_m);
        let (at, heading_deg) =
            frame.to_heading(Pose { at: pose.offset(0.0, -self.right_m), ..pose });
        let is_going = self.leave(route, time_ms).0 > self.along_m + 0.05;
        let sections = route.leg_at(self.along_m).sections.iter();
        let mut report = Telemetry {
            state: match self.along_m {
                _ if is_going || self.speed_mps > 0.0 => VehicleState::Moving,
                0.0 => VehicleState::Ready,
                along_m if along_m > route.length_m() - 0.05 => VehicleState::Finished,
                _ => VehicleState::Paused,
            },
            seq: self.command.as_ref().map(|command| command.seq),
            fix: Some(Fix::RtkFixed),
            sections: Some(sections.map(|&level| level * u8::from(is_going)).collect()),
            ..Telemetry::new(time_ms, at, heading_deg, self.speed_mps)
        };
        (self.misreport)(&mut report);
        report
    }
}

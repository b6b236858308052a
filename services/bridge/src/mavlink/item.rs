//! Mission items, and the commands that they share with `COMMAND_LONG`.

use headland_geometry::LatLon;

pub const NAV_WAYPOINT: u16 = 16;
pub const NAV_LAND: u16 = 21;
pub const NAV_TAKEOFF: u16 = 22;
pub const DO_SET_MODE: u16 = 176;
pub const DO_CHANGE_SPEED: u16 = 178;
pub const DO_SET_RELAY: u16 = 181;
pub const DO_SET_ACTUATOR: u16 = 187;
pub const DO_PAUSE_CONTINUE: u16 = 193;
pub const DO_SET_REVERSE: u16 = 194;
pub const DO_SET_CAM_TRIGG_DIST: u16 = 206;
pub const DO_SPRAYER: u16 = 216;
pub const MISSION_START: u16 = 300;
pub const SET_MESSAGE_INTERVAL: u16 = 511;

const FRAME_GLOBAL: u8 = 0;
const FRAME_MISSION: u8 = 2;
const FRAME_ABOVE_HOME: u8 = 3;
const FRAME_ABOVE_HOME_INT: u8 = 6;

/// A `MAV_CMD` with its parameters.
#[derive(Debug, Clone, Copy)]
pub struct Command {
    pub id: u16,
    pub params: [f32; 7],
}

impl PartialEq for Command {
    /// By their bits, since a parameter that is not used may be NaN.
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.params.map(f32::to_bits) == other.params.map(f32::to_bits)
    }
}

impl Command {
    pub fn new(id: u16, [first, second, third]: [f32; 3]) -> Self {
        Self { id, params: [first, second, third, 0.0, 0.0, 0.0, 0.0] }
    }

    pub fn switch(id: u16, is_on: bool) -> Self {
        Self::new(id, [u8::from(is_on).into(), 0.0, 0.0])
    }

    /// The first of six outputs. The others are left as they are.
    pub fn actuator(is_on: bool) -> Self {
        let mut params = [f32::NAN; 7];
        (params[0], params[6]) = (if is_on { 1.0 } else { -1.0 }, 0.0);
        Self { id: DO_SET_ACTUATOR, params }
    }

    /// A photograph every so many metres; 0 for none.
    pub fn camera(every_m: f64) -> Self {
        Self::new(DO_SET_CAM_TRIGG_DIST, [every_m as f32, 0.0, 0.0])
    }

    /// Over the ground, with the throttle left as it is.
    pub fn speed(speed_mps: f64) -> Self {
        Self::new(DO_CHANGE_SPEED, [1.0, speed_mps as f32, -1.0])
    }

    pub fn interval(message: u32, rate_hz: u8) -> Self {
        Self::new(SET_MESSAGE_INTERVAL, [message as f32, (1e6 / f32::from(rate_hz)).round(), 0.0])
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Item {
    pub command: u16,
    pub frame: u8,
    pub params: [f32; 4],
    pub lat_e7: i32,
    pub lon_e7: i32,
    pub height_m: f32,
}

impl Item {
    pub fn waypoint(at: LatLon, height_m: f64, yaw_deg: f32) -> Self {
        Self {
            command: NAV_WAYPOINT,
            frame: FRAME_ABOVE_HOME,
            params: [0.0, 0.0, 0.0, yaw_deg],
            lat_e7: (at.lat * 1e7).round() as i32,
            lon_e7: (at.lon * 1e7).round() as i32,
            height_m: height_m as f32,
        }
    }

    /// ArduPilot's item 0, for which it puts in its own home.
    pub fn home(at: LatLon) -> Self {
        Self { frame: FRAME_GLOBAL, ..Self::waypoint(at, 0.0, 0.0) }
    }

    pub fn action(Command { id, mut params }: Command) -> Self {
        // The first photograph is taken at once. A command may be repeated, so only items ask that.
        if id == DO_SET_CAM_TRIGG_DIST && params[0] > 0.0 {
            params[2] = 1.0;
        }
        let [params @ .., fifth, sixth, height_m] = params;
        let [lat_e7, lon_e7] =
            [fifth, sixth].map(|it| if it.is_nan() { i32::MAX } else { it as i32 });
        Self { command: id, frame: FRAME_MISSION, params, lat_e7, lon_e7, height_m }
    }

    /// The same waypoint, at which the vehicle halts for a second.
    pub fn halting(mut self) -> Self {
        self.params[0] = 1.0;
        self
    }

    /// Whether what was read back will do the same. Autopilots keep only the fields that they use.
    pub fn is_kept_as(&self, read: &Self) -> bool {
        let is_same = |index: usize| (self.params[index] - read.params[index]).abs() < 0.01;
        match (self.frame, self.command) {
            (FRAME_GLOBAL, _) => true,
            _ if self.command != read.command => false,
            (_, NAV_WAYPOINT | NAV_TAKEOFF | NAV_LAND) => {
                self.lat_e7.abs_diff(read.lat_e7).max(self.lon_e7.abs_diff(read.lon_e7)) <= 1
                    && [FRAME_ABOVE_HOME, FRAME_ABOVE_HOME_INT].contains(&read.frame)
                    && (self.height_m - read.height_m).abs() < 0.1
                    && is_same(0)
            }
            (_, DO_CHANGE_SPEED | DO_SET_RELAY) => is_same(0) && is_same(1),
            _ => is_same(0),
        }
    }
}

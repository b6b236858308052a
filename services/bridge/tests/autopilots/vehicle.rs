//! A scripted autopilot, which speaks through the `mavlink` crate's own types.

#![allow(deprecated, reason = "autopilots still take MISSION_SET_CURRENT")]

use std::collections::BTreeMap;

use headland_geometry::{Coord, Frame, LatLon, distance_m};
use mavlink::dialects::common::MavCmd::*;
use mavlink::dialects::common::*;

use crate::bench::{ORIGIN, STEP_MS};
use crate::camera::{Camera, wind};
use crate::store::Store;

const STEP_S: f64 = STEP_MS as f64 / 1e3;
const BRAKE_MPS2: f64 = 1.5;

/// What it drives at after each change of mode, until it is told otherwise.
const DEFAULT_MPS: f64 = 3.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Kind {
    #[default]
    Rover,
    Copter,
    Px4Rover,
    Px4Copter,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Mode {
    #[default]
    Hold,
    Auto,
    Return,
    Land,
    Manual,
}

#[derive(Debug, Default)]
pub struct Vehicle {
    pub kind: Kind,
    pub system: u8,
    pub mode: Mode,
    pub is_armed: bool,
    pub at: Coord,
    pub height_m: f64,
    pub speed_mps: f64,
    pub is_reversing: bool,
    pub outputs: [bool; 2],
    pub driven_m: f64,
    pub parameters: BTreeMap<&'static str, f32>,
    pub store: Store,
    /// It acknowledges these, and does nothing.
    pub shrugs_off: Vec<MavCmd>,
    pub refuses: Vec<MavCmd>,
    pub heard: Vec<MavMessage>,
    pub to_say: Vec<MavMessage>,
    /// Frames that the `mavlink` crate's common dialect cannot make.
    pub own_dialect: Vec<u8>,
    pub uptime_ms: u32,
    pub camera: Camera,
    pub wind_mps: f32,
    /// What its barometer adds to its height.
    pub drift_m: f64,
    way: Coord,
    climb_mps: f64,
    cruise_mps: f64,
    next: usize,
    is_through: bool,
    intervals_ms: BTreeMap<u32, u32>,
    heartbeat_ms: Option<u32>,
}

impl Kind {
    pub fn is_px4(self) -> bool {
        matches!(self, Self::Px4Rover | Self::Px4Copter)
    }

    pub fn flies(self) -> bool {
        matches!(self, Self::Copter | Self::Px4Copter)
    }

    fn custom_mode(self, mode: Mode) -> u32 {
        let px4 = |main: u32, sub: u32| main << 16 | sub << 24;
        (match self {
            Self::Rover => [4, 10, 11, u32::MAX, 0],
            Self::Copter => [17, 3, 6, 9, 5],
            _ => [px4(4, 3), px4(4, 4), px4(4, 5), px4(4, 6), px4(3, 0)],
        })[mode as usize]
    }
}

impl Vehicle {
    /// Armed, holding, and set up as the manual says.
    pub fn new(kind: Kind, system: u8, at: Coord) -> Self {
        let mut parameters = BTreeMap::from([("FS_GCS_ENABLE", 1.0), ("MIS_RESTART", 0.0)]);
        match kind {
            Kind::Rover => parameters.extend([("SYSID_MYGCS", 255.0), ("FS_ACTION", 2.0)]),
            Kind::Copter => parameters.extend([("MAV_GCS_SYSID", 255.0), ("FS_OPTIONS", 16.0)]),
            _ => parameters = [("NAV_DLL_ACT", 1.0), ("COM_DL_LOSS_T", 5.0)].into(),
        }
        let (way, store) = (Coord { x: 1.0, y: 0.0 }, Store::of(700));
        let new = Self { kind, system, at, way, parameters, store, ..Self::default() };
        Self { is_armed: true, uptime_ms: 600_000, ..new }
    }

    pub fn reboot(&mut self) {
        (self.uptime_ms, self.is_armed, self.heartbeat_ms, self.next) = (0, false, None, 0);
        (self.mode, self.speed_mps, self.outputs) = (Mode::Hold, 0.0, [false; 2]);
        self.intervals_ms.clear();
        (self.camera.every_m, self.camera.count) = (0.0, 0);
    }

    /// As the pilot's switch does, or a command.
    pub fn enter(&mut self, mode: Mode) {
        if std::mem::replace(&mut self.mode, mode) != mode && mode == Mode::Auto {
            (self.cruise_mps, self.is_reversing) = (DEFAULT_MPS, false);
            if std::mem::take(&mut self.is_through)
                || self.parameters.get("MIS_RESTART") == Some(&1.0)
            {
                self.next = 0;
            }
        }
        self.to_say.push(self.heartbeat());
    }

    pub fn commands(&self, command: MavCmd) -> Vec<&COMMAND_LONG_DATA> {
        let all = self.heard.iter().filter_map(|message| match message {
            MavMessage::COMMAND_LONG(it) => Some(it),
            _ => None,
        });
        all.filter(|it| it.command == command).collect()
    }

    pub fn hear(&mut self, message: MavMessage) {
        self.to_say.extend(self.store.answer(&message));
        match &message {
            MavMessage::HEARTBEAT(_) => self.heartbeat_ms = Some(self.uptime_ms),
            MavMessage::MISSION_SET_CURRENT(it) if usize::from(it.seq) < self.store.items.len() => {
                (self.next, self.is_through) = (it.seq.into(), false);
                self.to_say.push(MavMessage::MISSION_CURRENT(MISSION_CURRENT_DATA { seq: it.seq }));
            }
            MavMessage::PARAM_REQUEST_READ(it) => {
                let value = self.parameters.get(it.param_id.to_str().unwrap());
                self.to_say.extend(value.map(|&value| {
                    let bytewise = f32::from_bits(value as u32);
                    MavMessage::PARAM_VALUE(PARAM_VALUE_DATA {
                        param_value: if self.kind.is_px4() { bytewise } else { value },
                        param_id: it.param_id,
                        param_type: MavParamType::MAV_PARAM_TYPE_INT32,
                        ..Default::default()
                    })
                }));
            }
            MavMessage::COMMAND_LONG(it) => {
                let (command, mut result) = (it.command, MavResult::MAV_RESULT_ACCEPTED);
                match self.refuses.contains(&command) {
                    true => result = MavResult::MAV_RESULT_FAILED,
                    false => self.carry_out(command, [it.param1, it.param2, it.param3]),
                }
                self.to_say.push(MavMessage::COMMAND_ACK(COMMAND_ACK_DATA { command, result }));
            }
            _ => {}
        }
        self.heard.push(message);
    }

    fn carry_out(&mut self, command: MavCmd, [first, second, third]: [f32; 3]) {
        match command {
            _ if self.shrugs_off.contains(&command) => {}
            MAV_CMD_DO_SET_MODE if first == 1.0 => {
                let [second, third] = [second, third].map(|it| it as u32);
                let custom = if self.kind.is_px4() { second << 16 | third << 24 } else { second };
                let modes = [Mode::Hold, Mode::Auto, Mode::Return, Mode::Land];
                let mode =
                    modes.into_iter().find(|&it| self.kind.custom_mode(it) == custom).unwrap();
                let is_grounded = self.kind == Kind::Copter && self.height_m == 0.0;
                assert!(!(is_grounded && mode == Mode::Auto), "it would wait for the throttle");
                self.enter(mode);
            }
            MAV_CMD_MISSION_START if self.kind == Kind::Copter => self.enter(Mode::Auto),
            MAV_CMD_DO_PAUSE_CONTINUE if self.kind == Kind::Copter => self.cruise_mps = 0.0,
            MAV_CMD_DO_CHANGE_SPEED => self.cruise_mps = second.into(),
            MAV_CMD_DO_SET_REVERSE if self.kind == Kind::Rover => self.is_reversing = first == 1.0,
            MAV_CMD_DO_SET_RELAY => self.outputs[first as usize] = second == 1.0,
            MAV_CMD_DO_SET_ACTUATOR => self.outputs = [first == 1.0; 2],
            MAV_CMD_DO_SET_CAM_TRIGG_DIST => self.camera.set(first.into(), third == 1.0),
            MAV_CMD_SET_MESSAGE_INTERVAL => {
                self.intervals_ms.insert(first as u32, second as u32 / 1000);
            }
            _ => panic!("{:?} must not be sent {command:?}", self.kind),
        }
    }

    pub fn step(&mut self) {
        self.uptime_ms += STEP_MS;
        let has_failsafe = self.parameters.get("FS_GCS_ENABLE") != Some(&0.0);
        let is_abandoned = self.heartbeat_ms.take_if(|at| self.uptime_ms - *at > 5000).is_some();
        if is_abandoned && has_failsafe && self.mode == Mode::Auto {
            self.enter(if self.kind == Kind::Copter { Mode::Return } else { Mode::Hold });
        }
        let goal = match self.mode {
            _ if !self.is_armed => None,
            Mode::Auto => self.run_mission(),
            Mode::Return if distance_m(self.at, Coord::zero()) > 0.1 => {
                Some((Coord::zero(), self.height_m))
            }
            Mode::Return | Mode::Land => Some((self.at, 0.0)),
            Mode::Hold | Mode::Manual => None,
        };
        self.travel(goal);
        self.is_armed &= !(matches!(self.mode, Mode::Return | Mode::Land) && self.height_m == 0.0);
        self.own_dialect.extend(self.camera.pass(self.kind, self.at));
        self.stream();
    }

    /// Does what is due, and gives the place and the height to head for.
    fn run_mission(&mut self) -> Option<(Coord, f64)> {
        self.next = self.next.max(usize::from(!self.kind.is_px4()));
        while let Some(item) = self.store.items.get(self.next).filter(|_| !self.is_through).cloned()
        {
            if [MAV_CMD_NAV_WAYPOINT, MAV_CMD_NAV_TAKEOFF, MAV_CMD_NAV_LAND].contains(&item.command)
            {
                let [lat, lon] = [item.x, item.y].map(|e7| f64::from(e7) / 1e7);
                let goal = (Frame::new(ORIGIN).to_local(LatLon { lat, lon }), item.z.into());
                let (lands, is_over) =
                    (item.command == MAV_CMD_NAV_LAND, distance_m(self.at, goal.0) <= 0.02);
                if !is_over || self.height_m != goal.1 {
                    return Some((goal.0, if lands && !is_over { self.height_m } else { goal.1 }));
                }
                self.is_armed &= !lands;
                let reached = MISSION_ITEM_REACHED_DATA { seq: item.seq };
                self.to_say.push(MavMessage::MISSION_ITEM_REACHED(reached));
            } else {
                self.carry_out(item.command, [item.param1, item.param2, item.param3]);
            }
            self.is_through = self.next + 1 == self.store.items.len();
            self.next += usize::from(!self.is_through);
        }
        if self.kind == Kind::Px4Copter {
            self.enter(Mode::Hold);
        }
        None
    }

    /// It turns on the spot, and brakes for each waypoint down to a crawl.
    fn travel(&mut self, goal: Option<(Coord, f64)>) {
        let (to, height_m) = goal.unwrap_or((self.at, self.height_m));
        let (left_m, change_mps) = (distance_m(self.at, to), BRAKE_MPS2 * STEP_S);
        let wanted_mps =
            self.cruise_mps.min((BRAKE_MPS2 * left_m).sqrt() * f64::from(left_m > 0.02));
        self.speed_mps = wanted_mps.clamp(self.speed_mps - change_mps, self.speed_mps + change_mps);
        let mut step_m = self.speed_mps * STEP_S;
        if left_m > 0.02 {
            (self.way, step_m) = ((to - self.at) / left_m, step_m.min(left_m));
        }
        (self.at, self.driven_m) = (self.at + self.way * step_m, self.driven_m + step_m);
        let before_m = self.height_m;
        self.height_m = height_m.clamp(before_m - 2.0 * STEP_S, before_m + 2.0 * STEP_S);
        self.climb_mps = (self.height_m - before_m) / STEP_S;
    }

    /// Only heartbeats come unasked.
    fn stream(&mut self) {
        self.intervals_ms.entry(0).or_insert(1000);
        let due = self.intervals_ms.iter().filter(|(_, ms)| self.uptime_ms.is_multiple_of(**ms));
        let mut said = Vec::from_iter(due.filter_map(|(id, _)| match id {
            0 => Some(self.heartbeat()),
            24 => Some(MavMessage::GPS_RAW_INT(GPS_RAW_INT_DATA {
                fix_type: GpsFixType::GPS_FIX_TYPE_RTK_FIXED,
                ..Default::default()
            })),
            33 => Some(self.position()),
            42 => Some(MavMessage::MISSION_CURRENT(MISSION_CURRENT_DATA { seq: self.next as u16 })),
            245 => Some(MavMessage::EXTENDED_SYS_STATE(EXTENDED_SYS_STATE_DATA {
                landed_state: match self.height_m > 0.0 {
                    true => MavLandedState::MAV_LANDED_STATE_IN_AIR,
                    false => MavLandedState::MAV_LANDED_STATE_ON_GROUND,
                },
                ..Default::default()
            })),
            _ => None,
        }));
        let wind_id = if self.kind.is_px4() { 231 } else { 168 };
        if self.intervals_ms.get(&wind_id).is_some_and(|&ms| self.uptime_ms.is_multiple_of(ms)) {
            self.own_dialect.extend(wind(self.kind, self.wind_mps));
        }
        said.extend(self.store.request().filter(|_| self.uptime_ms.is_multiple_of(1000)));
        self.to_say.extend(said);
    }

    fn heartbeat(&self) -> MavMessage {
        use {MavAutopilot::*, MavState::*, MavType::*};
        let (is_px4, flies) = (self.kind.is_px4(), self.kind.flies());
        MavMessage::HEARTBEAT(HEARTBEAT_DATA {
            custom_mode: self.kind.custom_mode(self.mode),
            mavtype: if flies { MAV_TYPE_QUADROTOR } else { MAV_TYPE_GROUND_ROVER },
            autopilot: if is_px4 { MAV_AUTOPILOT_PX4 } else { MAV_AUTOPILOT_ARDUPILOTMEGA },
            base_mode: MavModeFlag::from_bits_retain(if self.is_armed { 129 } else { 1 }),
            system_status: if self.height_m > 0.0 { MAV_STATE_ACTIVE } else { MAV_STATE_STANDBY },
            mavlink_version: 3,
        })
    }

    fn position(&self) -> MavMessage {
        let at = Frame::new(ORIGIN).to_lat_lon(self.at);
        let nose = if self.is_reversing { -self.way } else { self.way };
        let [vx, vy] = [self.way.y, self.way.x].map(|it| (it * self.speed_mps * 100.0) as i16);
        MavMessage::GLOBAL_POSITION_INT(GLOBAL_POSITION_INT_DATA {
            time_boot_ms: self.uptime_ms,
            lat: (at.lat * 1e7).round() as i32,
            lon: (at.lon * 1e7).round() as i32,
            alt: 600_000,
            relative_alt: ((self.height_m + self.drift_m) * 1e3) as i32,
            vx,
            vy,
            vz: (-100.0 * self.climb_mps) as i16,
            hdg: (nose.x.atan2(nose.y).to_degrees().rem_euclid(360.0) * 100.0) as u16,
        })
    }
}

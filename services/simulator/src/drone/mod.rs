//! A quadrotor.
//!
//! The `pilot` turns commands and failsafes into an intent, the `guide` moves a point along the
//! `path` accordingly, `control` chases that point, and the `body` obeys its rotors and the `wind`.

mod battery;
mod body;
mod camera;
mod control;
mod flight;
mod guide;
mod instruments;
mod path;
mod pilot;
mod stored;
pub mod trial;
mod wind;

use headland_airspace::{Fence, MARGIN_M};
use headland_geometry::{Coord, Frame, Pose, Route};
use headland_protocol::air::{Descent, Photo, Said};
use headland_protocol::survey::Region;
use headland_protocol::{Action, Command, Id, Message, RoutePlan, ScriptedFault, VehicleId};
use headland_service::{Duration, Instant, Outbox, Random};
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use self::battery::Battery;
use self::body::{Body, Vector};
use self::camera::Camera;
use self::control::Control;
use self::flight::{Exposure, Plight};
use self::guide::Guide;
use self::instruments::Instruments;
use self::path::Path;
use self::pilot::{Log, Pilot};
use self::wind::Air;
use crate::Truth;
use crate::faults::{Handicap, OnBoardLevel, ScriptClock, Timeline};
use crate::machine::{Casting, Machine};
use crate::orders::Orders;
use crate::radio::Radio;

/// The longest step of the motion and of the controller.
const STEP: Duration = Duration::from_millis(20);

/// Faults and failsafes are looked at this often.
const LOOK: Duration = Duration::from_millis(100);

/// It has been switched on for up to an hour when the simulator places it.
const LONGEST_UPTIME_MS: i64 = 3_600_000;

/// A battery that holds this much is not worth swapping.
const FULL_PCT: f64 = 99.5;

#[derive(Debug)]
struct Drone {
    id: VehicleId,
    /// The moment that all else describes.
    time: Instant,
    next_look: Instant,
    /// Its own clock, less the driver's.
    clock_offset_ms: i64,
    route: Option<Id>,
    /// That route. The guide has another path while it returns.
    line: Option<Route>,
    orders: Orders,
    is_commanded: bool,
    pilot: Pilot,
    guide: Guide,
    control: Control,
    body: Body,
    air: Air,
    battery: Battery,
    swap_s: f64,
    camera: Camera,
    untold: Vec<Exposure>,
    instruments: Instruments,
    radio: Radio,
    script_clock: Option<ScriptClock>,
    timeline: Timeline,
    handicap: Handicap,
    plight: Plight,
    on_board: OnBoardLevel,
    /// From the body to the guide's point.
    lag_m: f64,
    /// Whether its rotors turn.
    is_flying: bool,
    means_to_move: bool,
    /// On this route.
    has_flown: bool,
}

pub fn build(casting: Casting<'_>) -> Box<dyn Machine> {
    let Casting { now, vehicle, plan, stage, pose, mut random } = casting;
    let (airframe, frame) = (vehicle.airframe.clone().unwrap_or_default(), Frame::new(plan.origin));
    let pad = vehicle.start.map_or(pose.at, |start| frame.to_local(start.position()));
    let area = Region(vec![plan.fence().to_vec()]).to_local(&frame);
    let homing = area.0.first().and_then(|area| Some(Fence::new(area, MARGIN_M).ok()?.homing(pad)));
    let speed_mps = vehicle.work_speed_mps;
    let at = Vector::new(pose.at.x, pose.at.y, 0.0);
    let body = Body::new(at, pose.yaw_rad, speed_mps + airframe.max_wind_mps);
    Box::new(Drone {
        id: vehicle.id.clone(),
        time: now,
        next_look: now,
        clock_offset_ms: random.random_range(0..LONGEST_UPTIME_MS) - now.as_millis(),
        route: None,
        line: None,
        orders: Orders::new(vehicle.obeys),
        is_commanded: vehicle.is_commanded(),
        pilot: Pilot::new(&airframe, airframe.failsafe_in(plan), speed_mps, pad, homing),
        guide: Guide::new(pose, vehicle.brake_mps2, airframe.climb_mps),
        control: Control::stock(airframe.controller, pose.yaw_rad),
        battery: Battery::new(airframe.endurance_s, body.power_at(speed_mps)),
        body,
        air: Air::new(stage.wind.unwrap_or_default(), Random::seed_from_u64(random.random())),
        swap_s: airframe.swap_s,
        camera: Camera::default(),
        untold: Vec::new(),
        radio: Radio::new(now, &mut random),
        instruments: Instruments::new(random),
        script_clock: None,
        timeline: Timeline::default(),
        handicap: Handicap::NONE,
        plight: Plight::default(),
        on_board: OnBoardLevel::default(),
        lag_m: 0.0,
        is_flying: false,
        means_to_move: false,
        has_flown: false,
    })
}

impl Drone {
    fn clock_ms(&self, now: Instant) -> i64 {
        now.as_millis() + self.clock_offset_ms
    }

    fn place(&self) -> Coord {
        Coord { x: self.body.state.at.x, y: self.body.state.at.y }
    }

    fn along_m(&self) -> f64 {
        self.pilot.log.left_at_m.unwrap_or(self.guide.along_m)
    }
}

impl Machine for Drone {
    fn next_report(&self) -> Instant {
        self.radio.next()
    }

    fn is_busy(&self) -> bool {
        !self.body.is_grounded()
            || self.battery.is_being_swapped()
            || (self.script_clock.is_some() && self.timeline.is_running())
    }

    fn take_route(&mut self, now: Instant, sent: &RoutePlan, route: Route) {
        self.advance_to(now);
        self.guide.take_path(Some(Path::new(&route, self.guide.grip_mps2())), self.place());
        (self.route, self.has_flown) = (Some(sent.id.clone()), self.is_flying);
        self.pilot.log = Log { left_at_m: None, ..self.pilot.log };
        self.camera = Camera::new(&route, sent.photo_every_m);
        self.line = Some(route);
    }

    fn take_faults(&mut self, now: Instant, faults: Vec<ScriptedFault>) {
        self.advance_to(now);
        self.timeline.load(faults);
        self.timeline.standing().for_each(|fault| self.radio.note(fault));
    }

    fn take_command(&mut self, now: Instant, command: &Command) {
        self.advance_to(now);
        if self.plight.is_cut_off || !self.is_commanded {
            return;
        }
        let is_newest = Some(command.seq) > self.orders.seq;
        let remedies = self.orders.take(command, self.clock_ms(now));
        self.timeline.cure(remedies);
        // A late `return` was cleared for where the drone was then, so it only makes it hover.
        if is_newest {
            self.pilot.asked = Descent::of(command);
        }
        if is_newest && !matches!(command.action, Action::Go(_)) {
            self.pilot.unheard_s = 0.0;
        }
    }

    fn start(&mut self, now: Instant, script_clock: ScriptClock, is_started: bool) {
        self.advance_to(now);
        self.script_clock = Some(script_clock);
        self.orders.is_started |= is_started;
    }

    fn advance_to(&mut self, now: Instant) {
        while self.time < now {
            if self.time >= self.next_look {
                self.suffer();
                self.look_round();
                self.next_look = self.time + LOOK;
            }
            let is_parked = !self.is_flying && self.body.is_grounded();
            let end = now.min(self.time + if is_parked { LOOK } else { STEP });
            self.fly_until(end);
            self.time = end;
        }
    }

    fn report(&mut self, now: Instant, frame: &Frame, out: &mut Outbox) {
        self.advance_to(now);
        let script_s = self.script_clock.map_or(0.0, |clock| clock.time_s(now));
        if !self.radio.transmits(now, script_s) || self.plight.is_cut_off {
            return;
        }
        let clock_ms = self.clock_ms(now);
        let mut report = self.instruments.read(clock_ms, frame, &self.body, &self.handicap);
        (report.state, report.sections) = (self.state(), Some(self.sections()));
        report.route.clone_from(&self.route);
        report.along_m = self.route.as_ref().map(|_| self.along_m());
        report.battery_pct = Some((self.battery.left_pct * 10.0).floor() / 10.0);
        // Telemetry may not carry every number that a command can.
        report.seq = self.orders.seq.map(|seq| seq.clamp(-1, 1 << 53));
        for Exposure { clock_ms, route, number, along_m, at, yaw_rad } in self.untold.drain(..) {
            let (position, heading_deg) = frame.to_heading(Pose::new(at.x, at.y, yaw_rad));
            let (time_ms, lat, lon, alt_m) = (clock_ms, position.lat, position.lon, at.z);
            let photo = Photo { time_ms, route, number, along_m, lat, lon, alt_m, heading_deg };
            out.publish(Message::Air(self.id.clone(), Said::Photo(photo)));
        }
        out.publish(Message::Telemetry(self.id.clone(), report));
        self.on_board.tell(clock_ms, |fault| out.publish(Message::Fault(self.id.clone(), fault)));
    }

    fn truth(&self, frame: &Frame) -> Truth {
        let pose = Pose { at: self.place(), yaw_rad: self.body.yaw_rad() };
        let (position, heading_deg) = frame.to_heading(pose);
        let (alt_m, speed_mps) = (self.body.state.at.z, self.body.state.velocity.xy().norm());
        let (vehicle, sections) = (self.id.clone(), self.sections());
        Truth { vehicle, position, alt_m, heading_deg, speed_mps, sections, is_winching: false }
    }

    fn save(&self) -> serde_json::Result<Value> {
        serde_json::to_value(self.to_saved())
    }

    fn restore(&mut self, saved: Value) -> serde_json::Result<()> {
        serde_json::from_value(saved).map(|saved| self.take_saved(saved))
    }
}

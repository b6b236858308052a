//! One vehicle: its parts, and the step that joins them.

use headland_geometry::{Frame, Pose, Route};
use headland_protocol::{
    Command, Id, Message, Mishap, RoutePlan, ScriptedFault, Telemetry, Vehicle, VehicleId,
    VehicleState,
};
use headland_service::{Duration, Instant, Outbox, Random};
use rand::RngExt;
use serde_json::Value;

use crate::Truth;
use crate::driving::{Autopilot, Chassis, Leave};
use crate::faults::{Handicap, OnBoardLevel, ScriptClock, Timeline};
use crate::implement::Valves;
use crate::machine::Machine;
use crate::orders::Orders;
use crate::radio::Radio;
use crate::sensors::Sensors;
use crate::stored::{CLOCK_LEAP_MS, SavedTractor};

/// The longest step of the motion.
pub const STEP: Duration = Duration::from_millis(50);

/// A vehicle has been switched on for up to a day when the simulator places it.
const LONGEST_UPTIME_MS: i64 = 86_400_000;

#[derive(Debug)]
pub struct Tractor {
    id: VehicleId,
    /// The moment that all else describes.
    time: Instant,
    /// Its own clock, less the driver's.
    clock_offset_ms: i64,
    chassis: Chassis,
    route: Option<(Id, Autopilot)>,
    orders: Orders,
    valves: Valves,
    sensors: Sensors,
    radio: Radio,
    script_clock: Option<ScriptClock>,
    timeline: Timeline,
    handicap: Handicap,
    on_board: OnBoardLevel,
    means_to_move: bool,
    has_moved: bool,
    /// How often its controller has started afresh.
    pub boots: u32,
}

impl Tractor {
    pub fn new(now: Instant, vehicle: &Vehicle, pose: Pose, mut random: Random) -> Self {
        Self {
            id: vehicle.id.clone(),
            time: now,
            clock_offset_ms: random.random_range(0..LONGEST_UPTIME_MS) - now.as_millis(),
            chassis: Chassis::new(vehicle, pose),
            route: None,
            orders: Orders::new(vehicle.obeys),
            valves: Valves::new(vehicle.implement, &mut random),
            radio: Radio::new(now, &mut random),
            sensors: Sensors::new(random),
            script_clock: None,
            timeline: Timeline::default(),
            handicap: Handicap::NONE,
            on_board: OnBoardLevel::default(),
            means_to_move: false,
            has_moved: false,
            boots: 0,
        }
    }

    /// The pose that it steers by.
    pub fn pose(&self) -> Pose {
        self.chassis.pose
    }

    /// Has it steer by another pose.
    pub fn put(&mut self, pose: Pose) {
        self.chassis.pose = pose;
    }

    pub fn along_m(&self) -> Option<f64> {
        self.route.as_ref().map(|(_, autopilot)| autopilot.along_m())
    }

    pub fn handicap(&self) -> &Handicap {
        &self.handicap
    }

    /// From the start of the mission; 0 before it.
    pub fn script_s(&self) -> f64 {
        self.script_clock.map_or(0.0, |clock| clock.time_s(self.time))
    }

    /// The faults that stand, each with its age in seconds.
    pub fn mishaps(&self) -> impl Iterator<Item = (&Mishap, f64)> {
        self.timeline.standing().map(|fault| (&fault.mishap, self.script_s() - fault.at_s))
    }

    /// Uses up the report that is due; absent while it is silent.
    pub fn compose(&mut self, now: Instant, frame: &Frame) -> Option<Telemetry> {
        self.advance_to(now);
        if !self.radio.transmits(now, self.script_s()) {
            return None;
        }
        let (clock_ms, levels) = (self.clock_ms(now), self.valves.levels(&self.handicap));
        let mut report = self.sensors.read(clock_ms, frame, &self.chassis, levels, &self.handicap);
        report.state = self.state();
        report.route = self.route().cloned();
        // Telemetry may not carry every number that a command can.
        report.seq = self.orders.seq.map(|seq| seq.clamp(-1, 1 << 53));
        Some(report)
    }

    /// Says what its on-board level has found.
    pub fn tell_faults(&mut self, clock_ms: i64, out: &mut Outbox) {
        self.on_board.tell(clock_ms, |fault| out.publish(Message::Fault(self.id.clone(), fault)));
    }

    fn route(&self) -> Option<&Id> {
        self.route.as_ref().map(|(id, _)| id)
    }

    fn clock_ms(&self, now: Instant) -> i64 {
        now.as_millis() + self.clock_offset_ms
    }

    fn suffer(&mut self) {
        let Some(time_s) = self.script_clock.map(|clock| clock.time_s(self.time)) else { return };
        for fault in self.timeline.advance_to(time_s) {
            self.radio.note(fault);
            if let (Mishap::Skip { ahead_m }, Some((_, pilot))) = (&fault.mishap, &mut self.route) {
                pilot.cut_to(pilot.along_m() + ahead_m);
            }
            if let Mishap::Reboot { clock_s } = fault.mishap {
                self.clock_offset_ms = (clock_s * 1e3) as i64 - self.time.as_millis();
                self.orders.forget();
                self.boots += 1;
            }
        }
        self.handicap = self.timeline.handicap(time_s);
    }

    fn drive_until(&mut self, end: Instant) {
        let (step_s, end_ms) = (end.since_s(self.time), self.clock_ms(end));
        let (chassis, handicap) = (&mut self.chassis, &self.handicap);
        let Some((route, autopilot)) = &mut self.route else { return };
        let leave = match handicap {
            Handicap { stands: Some(_), .. } => None,
            Handicap { is_manual: true, .. } => Some(Leave::UNBOUNDED),
            _ => self.orders.leave(route, end_ms),
        };
        let intent = leave.and_then(|leave| autopilot.plan(chassis, leave, handicap, step_s));
        self.means_to_move = intent.is_some();
        let intent = intent.filter(|_| !handicap.is_stalled);

        // A setting holds for a whole step, so half a step more centres its error.
        let ahead_m = chassis.speed_mps() * (self.valves.delay_s + step_s / 2.0);
        let working = intent.filter(|_| !self.orders.is_implement_off());
        let sections = working.map_or(&[][..], |intent| autopilot.sections(intent, ahead_m));
        self.valves.set(self.time, sections, handicap);
        let intent = intent.filter(|_| !(chassis.is_standing() && self.valves.are_opening()));

        let speed_mps = intent.map_or(0.0, |intent| intent.speed_mps);
        autopilot.drive(chassis, speed_mps, handicap.right_m, step_s);
        self.has_moved |= !chassis.is_standing();
    }

    fn is_finished(&self) -> bool {
        self.chassis.is_standing() && self.route.as_ref().is_some_and(|(_, it)| it.is_at_end())
    }

    fn state(&self) -> VehicleState {
        match self.handicap.stands {
            _ if self.is_finished() => VehicleState::Finished,
            _ if self.handicap.is_manual => VehicleState::Manual,
            _ if self.means_to_move || !self.chassis.is_standing() => VehicleState::Moving,
            Some(state) => state,
            None if self.orders.is_stop() => VehicleState::Stopped,
            None if self.has_moved => VehicleState::Paused,
            None => VehicleState::Ready,
        }
    }
}

impl Machine for Tractor {
    fn next_report(&self) -> Instant {
        self.radio.next()
    }

    fn is_busy(&self) -> bool {
        !self.chassis.is_standing() || (self.script_clock.is_some() && self.timeline.is_running())
    }

    fn take_route(&mut self, now: Instant, sent: &RoutePlan, route: Route) {
        self.advance_to(now);
        self.route = Some((sent.id.clone(), Autopilot::new(route, &self.chassis)));
    }

    fn take_faults(&mut self, now: Instant, faults: Vec<ScriptedFault>) {
        self.advance_to(now);
        self.timeline.load(faults);
        // After a restart, a silence may be under way.
        self.timeline.standing().for_each(|fault| self.radio.note(fault));
    }

    fn take_command(&mut self, now: Instant, command: &Command) {
        self.advance_to(now);
        let remedies = self.orders.take(command, self.clock_ms(now));
        self.timeline.cure(remedies);
    }

    fn start(&mut self, now: Instant, script_clock: ScriptClock, is_started: bool) {
        self.advance_to(now);
        self.script_clock = Some(script_clock);
        self.orders.is_started |= is_started;
    }

    fn advance_to(&mut self, now: Instant) {
        while self.time < now {
            let end = now.min(self.time + STEP);
            self.suffer();
            self.drive_until(end);
            self.time = end;
            self.valves.advance_to(end);
            let own = [
                (self.orders.is_stop() && self.chassis.is_standing()).then_some("unit-stopped"),
                self.is_finished().then_some("mission-finished"),
            ];
            self.on_board.observe(self.timeline.codes().chain(own.into_iter().flatten()));
        }
    }

    fn report(&mut self, now: Instant, frame: &Frame, out: &mut Outbox) {
        let Some(report) = self.compose(now, frame) else { return };
        out.publish(Message::Telemetry(self.id.clone(), report));
        self.tell_faults(self.clock_ms(now), out);
    }

    fn truth(&self, frame: &Frame) -> Truth {
        let (position, heading_deg) = frame.to_heading(self.chassis.pose);
        let (speed_mps, sections) = (self.chassis.speed_mps(), self.valves.levels(&self.handicap));
        Truth {
            vehicle: self.id.clone(),
            position,
            alt_m: 0.0,
            heading_deg,
            speed_mps,
            sections,
            is_winching: false,
        }
    }

    fn save(&self) -> serde_json::Result<Value> {
        let autopilot = self.route.as_ref().map(|(_, autopilot)| autopilot);
        serde_json::to_value(SavedTractor {
            east_m: self.chassis.pose.at.x,
            north_m: self.chassis.pose.at.y,
            yaw_rad: self.chassis.pose.yaw_rad,
            route: self.route().cloned(),
            along_m: autopilot.map_or(0.0, Autopilot::along_m),
            shortcut_to_m: autopilot.and_then(Autopilot::shortcut_to_m),
            has_moved: self.has_moved,
            clock_ms: self.clock_ms(self.time),
            seq: self.orders.seq,
            restarts: self.orders.restarts,
            faults: self.timeline.bookmark.clone(),
        })
    }

    fn restore(&mut self, saved: Value) -> serde_json::Result<()> {
        let saved: SavedTractor = serde_json::from_value(saved)?;
        self.chassis.pose = Pose::new(saved.east_m, saved.north_m, saved.yaw_rad);
        if let Some((id, autopilot)) = &mut self.route
            && saved.route.as_ref() == Some(id)
        {
            autopilot.resume_at(saved.along_m);
            saved.shortcut_to_m.into_iter().for_each(|along_m| autopilot.cut_to(along_m));
        }
        self.has_moved = saved.has_moved;
        let clock_ms = saved.clock_ms.clamp(0, 1 << 52) + CLOCK_LEAP_MS;
        self.clock_offset_ms = clock_ms - self.time.as_millis();
        (self.orders.seq, self.orders.restarts) = (saved.seq, saved.restarts);
        self.timeline.bookmark = saved.faults;
        Ok(())
    }
}

//! One vehicle: what it has said, and what is reported of it.

mod drone;
mod findings;
mod journey;
mod lade;
mod steer;
mod trouble;
mod work;

use headland_link::mavlink::Options;
use headland_protocol::{Telemetry, VehicleState};
use headland_service::Instant;

use self::journey::Journey;
use super::air::Air;
use super::album::Album;
use super::faults::Faults;
use super::firmware::{Firmware, Mode};
use super::heard::{Heard, Heartbeat, Position};
use super::helm::{Bearing, Helm};
use super::load::Load;
use super::motion::Motion;
use super::outputs::Outputs;
use super::parameters::Parameters;
use super::said::Said;
use super::streams::Streams;
use crate::{Context, Order};

/// After so long without a heartbeat, its mode is not known.
const UNHEARD_S: f64 = 4.0;

/// Slower than this, it stands, or hovers.
const STANDING_MPS: f64 = 0.1;
const HOVERING_MPS: f64 = 0.3;

/// `MAV_STATE_STANDBY`, which Copter is in while it is on the ground.
const STANDBY: u8 = 3;

/// How far beyond the current step, and how far beside it, a vehicle still counts as on it.
const ON_STEP_M: f64 = 2.0;

/// The supervisors tell each second how far a vehicle has come. A new bridge waits for that.
const PLACING_S: f64 = 1.5;

pub(super) struct Autopilot {
    seat: usize,
    pub options: Options,
    /// What is to be sent to it.
    pub say: Vec<Said>,
    /// What the link has seen that speaks against it.
    pub doubts: findings::Doubts,
    /// The newest, and when it came.
    heartbeat: Option<(Heartbeat, Instant)>,
    motion: Motion,
    air: Air,
    album: Album,
    first_reported: Option<Instant>,
    /// Absent while it moves.
    standing_since: Option<Instant>,
    journey: Journey,
    helm: Helm,
    load: Load,
    speed: Outputs,
    pace: work::Pace,
    implement: Outputs,
    parameters: Parameters,
    streams: Streams,
    faults: Faults,
}

impl Autopilot {
    pub fn new(seat: usize, options: Options) -> Self {
        Self {
            seat,
            options,
            say: Vec::new(),
            doubts: findings::Doubts::default(),
            heartbeat: None,
            motion: Motion::default(),
            air: Air::default(),
            album: Album::default(),
            first_reported: None,
            standing_since: None,
            journey: Journey::default(),
            helm: Helm::default(),
            load: Load::new(options.items),
            speed: Outputs::default(),
            pace: work::Pace::default(),
            implement: Outputs::default(),
            parameters: Parameters::default(),
            streams: Streams::new(options.rate_hz),
            faults: Faults::new(),
        }
    }

    /// `None` before its first heartbeat, and for a kind that cannot be commanded.
    fn bearing(&self) -> Option<Bearing> {
        let (heartbeat, heard) = self.heartbeat?;
        let firmware = Firmware::of(&heartbeat)?;
        let is_landed = firmware == Firmware::Copter && heartbeat.status == STANDBY;
        let (mode, is_armed) = (firmware.mode(heartbeat.mode), heartbeat.is_armed);
        Some(Bearing { firmware, mode, is_armed, is_landed, heard })
    }

    fn is_heard(&self, now: Instant) -> bool {
        self.heartbeat.is_some_and(|(_, at)| now.since_s(at) <= UNHEARD_S)
    }

    fn is_placed(&self, now: Instant) -> bool {
        self.first_reported.is_some_and(|at| now.since_s(at) >= PLACING_S)
    }

    /// Whether the mission has been started for it.
    fn is_started(&self, cx: &Context<'_>) -> bool {
        let index = cx.mission().index_of(&cx.member(self.seat).vehicle.id);
        index.is_some_and(|index| cx.mission().is_under_way(index))
    }

    fn is_running(&self) -> bool {
        self.helm.owned == Some(Mode::Mission)
    }

    /// Whether a person, another program or its own failsafe steers it.
    fn is_piloted(&self) -> bool {
        match self.bearing() {
            Some(Bearing { mode: Mode::Hold | Mode::Mission, .. }) => false,
            Some(it) => it.is_armed && self.helm.owned != Some(it.mode),
            None => self.heartbeat.is_some_and(|(heartbeat, _)| heartbeat.is_armed),
        }
    }

    pub fn hear(&mut self, now: Instant, heard: &Heard, cx: &mut Context<'_>) {
        self.follow_route(cx);
        let moved = self.motion.hear(now.as_millis(), heard);
        if moved.has_rebooted {
            self.begin_anew(now, cx);
        }
        self.streams.hear(heard);
        self.faults.hear(heard);
        self.helm.hear(heard);
        self.speed.hear(now, heard);
        self.implement.hear(now, heard);
        self.load.hear(now, heard, &mut self.say);
        self.journey.hear(heard, self.load.held().filter(|_| self.is_running()));
        self.air.hear(now, heard);
        let before = self.bearing();
        if let &Heard::Heartbeat(heartbeat) = heard {
            self.heartbeat = Some((heartbeat, now));
        }
        self.journey.height_m = self.bearing().and_then(|it| self.air.height_m(it));
        match (heard, before, moved.report) {
            (Heard::Heartbeat(_), before, _) => self.notice(now, before, cx),
            (&Heard::Shot { index, at }, ..) => self.tell_of_photo(index, at, cx),
            (Heard::Parameter { name, value, is_integer }, Some(bearing), _) => {
                self.parameters.hear(bearing.firmware, name, *value, *is_integer);
            }
            (Heard::Position(position), _, Some(report)) => self.report(now, position, report, cx),
            _ => {}
        }
    }

    /// Says and sends whatever is due. `is_leased` tells whether the bridge's heartbeats flow.
    pub fn act(&mut self, now: Instant, is_leased: bool, cx: &mut Context<'_>) {
        self.follow_route(cx);
        let vehicle = &cx.member(self.seat).vehicle;
        let (is_commanded, is_drone) = (vehicle.is_commanded(), vehicle.flies());
        if let Some(bearing) = self.bearing().filter(|_| is_drone) {
            self.streams.add_flight(bearing.firmware);
        }
        if self.is_heard(now) {
            self.streams.act(now, &mut self.say);
            self.faults.tell(now, self.seat, cx);
        }
        if let Some(bearing) = self.bearing().filter(|_| is_commanded) {
            if self.is_heard(now) {
                let kind = (bearing.firmware, is_drone);
                self.parameters.act(now, kind, self.journey.has_set_off, &mut self.say);
            }
            self.steer(now, bearing, is_leased, cx);
        }
    }

    /// After a reboot, nothing that it was told still holds.
    fn begin_anew(&mut self, now: Instant, cx: &Context<'_>) {
        self.journey.note_reboot(now, cx.member(self.seat));
        self.load.forget();
        self.helm = Helm::default();
        (self.speed, self.implement, self.parameters, self.air) = Default::default();
        self.streams = Streams::new(self.options.rate_hz);
    }

    fn report(
        &mut self,
        now: Instant,
        position: &Position,
        report: Telemetry,
        cx: &mut Context<'_>,
    ) {
        let flies = self.bearing().is_none_or(|it| it.firmware.flies());
        let is_standing = match flies {
            true => report.speed_mps.hypot(position.down_mps) < HOVERING_MPS,
            false => report.speed_mps.abs() < STANDING_MPS,
        };
        self.standing_since = is_standing.then(|| self.standing_since.unwrap_or(now));
        self.first_reported.get_or_insert(now);
        self.journey.uptime_s = position.boot_ms as f64 / 1e3;
        let report = Telemetry {
            state: self.state(now, cx),
            route: cx.member(self.seat).vehicle.route.clone(),
            along_m: self.along_m(&report, cx),
            // It is measured from home, so on a slope a rover would seem to fly.
            alt_m: report.alt_m.filter(|_| flies).map(|it| self.over_ground_m(it, cx)),
            wind_mps: self.air.wind_mps(now),
            ..report
        };
        cx.report(self.seat, report);
    }

    fn state(&self, now: Instant, cx: &Context<'_>) -> VehicleState {
        let member = cx.member(self.seat);
        let may_have_set_off = !self.is_placed(now) && self.is_started(cx);
        match self.heartbeat {
            _ if self.is_piloted() => VehicleState::Manual,
            _ if self.is_drone_aloft(cx) && self.is_coming_down() => VehicleState::Stopped,
            _ if self.standing_since.is_none() || self.is_running() => VehicleState::Moving,
            _ if self.journey.is_finished(member) => VehicleState::Finished,
            Some((heartbeat, _)) if !heartbeat.is_armed => VehicleState::Disabled,
            _ if matches!(cx.order(self.seat), Order::Stop(_)) => VehicleState::Stopped,
            _ if self.journey.has_set_off || may_have_set_off => VehicleState::Paused,
            _ => VehicleState::Ready,
        }
    }

    /// Where it is on its route, by the item that it is heading for.
    fn along_m(&self, report: &Telemetry, cx: &Context<'_>) -> Option<f64> {
        let step = self.load.held().filter(|_| self.is_running())?.step_of(self.journey.seq)?;
        let pose = cx.mission().frame.to_pose(report.position(), report.heading_deg);
        let stretch_m = step.from_m - ON_STEP_M..=step.to_m + ON_STEP_M;
        let route = &cx.member(self.seat).course.as_ref()?.route;
        let place = route.locate(pose, stretch_m, step.from_m.midpoint(step.to_m));
        (place.off_m <= ON_STEP_M).then_some(place.along_m)
    }
}

//! One robot: what it has said, and what it is told.

mod steer;

use headland_geometry::{LatLon, Place};
use headland_link::vda5050::Options;
use headland_protocol::{Severity, Telemetry, VehicleState, code};
use headland_service::Instant;

use super::Channel;
use super::dispatch::Dispatch;
use super::faults::Faults;
use super::graph::Graph;
use super::map::Map;
use super::pause::Pause;
use super::post::{InstantAction, Post};
use super::sight::{Blindness, Sight, Spot};
use super::state::{Connection, Mode, Motion, State};
use crate::{Context, Order};

/// The contract's highest rate is 20 Hz.
const REPORT_EVERY_S: f64 = 0.05;

/// A robot is asked for its state when a position is overdue by this share of the silence limit,
/// and when its last state is so old that one may have been lost.
const OVERDUE: f64 = 0.35;
const STATE_EVERY_S: f64 = 2.0;

/// A robot that has not answered for this long is asked only as often as for a state.
const ABSENT_S: f64 = 5.0;

/// A robot that lists so many requests for its state keeps each one.
const MAX_REQUESTS: usize = 32;

/// Further than this from the leg after its last node, a robot is not on it.
const ON_LEG_M: f64 = 1.0;

const DISCONNECTED: &str = "robot-disconnected";

pub(super) struct Robot {
    pub seat: usize,
    pub post: Post,
    pub state: Option<State>,
    pub sight: Sight,
    pub pause: Pause,
    /// Its `connectionState`, while that is anything but `ONLINE`.
    pub absence: Option<String>,
    /// Why its newest state could not be read.
    pub unreadable: Option<String>,
    /// How often its position was overdue.
    pub overdue: u64,
    map: Map,
    graph: Option<Graph>,
    dispatch: Dispatch,
    faults: Faults,
    memory: steer::Memory,
    state_heard: Instant,
    asked: Option<Instant>,
    reported: Option<Instant>,
    has_news: bool,
}

impl Robot {
    pub fn new(seat: usize, options: Options, life: u32) -> Self {
        let origin = LatLon { lat: options.origin_lat, lon: options.origin_lon };
        Self {
            seat,
            state: None,
            sight: Sight::new(&options),
            pause: Pause::default(),
            absence: None,
            unreadable: None,
            overdue: 0,
            map: Map::new(origin, options.rotation_deg),
            graph: None,
            dispatch: Dispatch::default(),
            faults: Faults::new(),
            memory: steer::Memory::default(),
            state_heard: Instant::ZERO,
            asked: None,
            reported: None,
            has_news: false,
            post: Post::new(options, life),
        }
    }

    pub fn hear(&mut self, now: Instant, channel: Channel, payload: &[u8], cx: &mut Context<'_>) {
        if let Some(course) = cx.member(self.seat).course.as_ref().filter(|_| self.graph.is_none())
        {
            let (route, frame) = (course.route.clone(), cx.mission().frame);
            self.graph = Some(Graph::new(&course.id, route, frame, self.map));
        }
        let outcome = match channel {
            Channel::State => serde_json::from_slice(payload)
                .map(|state| self.hear_state(now, state, cx))
                .inspect_err(|cause| self.unreadable = Some(format!("{cause:.200}"))),
            Channel::Visualization => serde_json::from_slice(payload).map(|motion: Motion| {
                let is_driving = self.state.as_ref().is_some_and(|state| state.driving);
                self.has_news |= self.sight.hear(now, &motion, is_driving);
            }),
            Channel::Connection => serde_json::from_slice(payload).map(|it: Connection| {
                self.absence = Some(it.connection_state).filter(|state| state != "ONLINE");
            }),
        };
        cx.skip(u64::from(outcome.is_err()));
        self.act(now, cx);
    }

    fn hear_state(&mut self, now: Instant, state: State, cx: &mut Context<'_>) {
        (self.state_heard, self.absence, self.unreadable) = (now, None, None);
        self.has_news |= self.sight.hear(now, &state.motion, state.driving);
        self.pause.hear(now, &state);
        if let Some(graph) = &self.graph {
            self.dispatch.hear(&state, graph);
            self.memory.hear(now, self.state.as_ref(), &state, graph);
        }
        self.state = Some(state);
        // A fault is dated by the newest report.
        self.report(now, cx);
        if let Some(state) = &self.state {
            self.faults.tell(now, state, self.seat, cx);
        }
    }

    /// Says and sends whatever is due.
    pub fn act(&mut self, now: Instant, cx: &mut Context<'_>) {
        self.report(now, cx);
        if cx.may_command(self.seat) {
            self.steer(now, cx);
        }
        self.ask_for_state(now, cx);
        let id = &cx.member(self.seat).vehicle.id;
        let absence = self.absence.as_ref().map(|it| format!("{id} is {it:.30} at its broker"));
        self.alarm(DISCONNECTED, Severity::Warning, absence, cx);
        let blindness = self.sight.blindness.as_ref().filter(|it| **it != Blindness::NotSent);
        let text = blindness.map(|it| format!("{id} {}", super::findings::blindness(it).0));
        self.alarm(code::POOR_POSITION, Severity::Critical, text, cx);
    }

    /// With the bridge gone, nobody else could pause it.
    pub fn part(&mut self, now: Instant, cx: &mut Context<'_>) {
        let may_drive =
            |state: &State| state.mode() == Mode::Master && self.dispatch.may_drive(state);
        if cx.may_command(self.seat)
            && !self.pause.is_on_board()
            && self.state.as_ref().is_some_and(may_drive)
        {
            self.post.instant(now, InstantAction::StartPause, cx);
        }
    }

    /// Whether its order is for its route in this mission.
    pub fn has_order(&self) -> bool {
        self.graph.as_ref().zip(self.state.as_ref()).is_some_and(|(it, state)| it.has_order(state))
    }

    fn alarm(&self, code: &str, severity: Severity, text: Option<String>, cx: &mut Context<'_>) {
        match text {
            Some(text) => cx.raise(self.seat, code, severity, &text),
            None => cx.clear(self.seat, code),
        }
    }

    /// Where a spot is on the route, by the last node that the robot has passed.
    fn place(&self, spot: Spot, cx: &Context<'_>) -> Option<Place> {
        let (position, heading_deg) = self.map.locate(spot.pose);
        let pose = cx.mission().frame.to_pose(position, heading_deg);
        let place = self.graph.as_ref()?.place(self.state.as_ref()?, pose)?;
        (place.off_m <= ON_LEG_M).then_some(place)
    }

    fn report(&mut self, now: Instant, cx: &mut Context<'_>) {
        let is_due =
            self.has_news && self.reported.is_none_or(|at| now.since_s(at) >= REPORT_EVERY_S);
        let (Some(state), Some(spot), true) = (&self.state, self.sight.newest, is_due) else {
            return;
        };
        (self.has_news, self.reported) = (false, Some(now));
        let (position, heading_deg) = self.map.locate(spot.pose);
        let report = Telemetry::new(spot.heard.as_millis(), position, heading_deg, spot.speed_mps);
        let graph = self.graph.as_ref();
        let doing = match state.mode() {
            Mode::Person => VehicleState::Manual,
            _ if state.driving || !report.is_standing() => VehicleState::Moving,
            Mode::Nobody => VehicleState::Disabled,
            _ if state.is_emergency_stopped() || state.fatal_error().is_some() => {
                VehicleState::Disabled
            }
            _ if graph.is_some_and(|it| it.is_finished(state)) => VehicleState::Finished,
            _ if matches!(cx.order(self.seat), Order::Stop(_)) => VehicleState::Stopped,
            _ if self.has_order() => VehicleState::Paused,
            _ => VehicleState::Ready,
        };
        let battery_pct = state.battery_state.and_then(|battery| battery.charge_pct);
        let report = Telemetry {
            state: doing,
            route: cx.member(self.seat).vehicle.route.clone(),
            along_m: self.place(spot, cx).map(|place| place.along_m),
            accuracy_m: spot.deviation_m,
            battery_pct: battery_pct.filter(|pct| (0.0..=100.0).contains(pct)),
            ..report
        };
        cx.report(self.seat, report);
    }

    /// The standard lets a robot say nothing for 30 s, but has it answer a request.
    fn ask_for_state(&mut self, now: Instant, cx: &mut Context<'_>) {
        let overdue_s = OVERDUE * cx.mission().limits().silence_limit_s;
        let unheard_s = self.state.as_ref().map_or(f64::MAX, |_| now.since_s(self.state_heard));
        let is_overdue = self.sight.newest.is_none_or(|it| now.since_s(it.heard) >= overdue_s);
        let is_absent = unheard_s > ABSENT_S || self.sight.blindness.is_some();
        let every_s = if is_absent { STATE_EVERY_S } else { overdue_s / 2.0 };
        if !(is_overdue || unheard_s >= STATE_EVERY_S)
            || self.asked.is_some_and(|at| now.since_s(at) < every_s)
            || !self.takes_requests()
        {
            return;
        }
        self.asked = Some(now);
        self.overdue += u64::from(is_overdue && !is_absent);
        self.post.instant(now, InstantAction::StateRequest, cx);
    }

    /// Not if it fails them, nor if it lists each one, which would swell its state without end.
    pub fn takes_requests(&self) -> bool {
        let listed = self.state.iter().flat_map(State::actions);
        let mut requests = listed.filter(|action| InstantAction::StateRequest.is(action));
        requests.next().is_none_or(|it| !it.has_failed()) && requests.nth(MAX_REQUESTS).is_none()
    }
}

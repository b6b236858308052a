//! From what the base station wants to what a robot is sent.

use headland_link::vda5050::Version;
use headland_protocol::{Go, Severity, code};
use headland_service::Instant;

use super::Robot;
use crate::vda5050::dispatch::Standpoint;
use crate::vda5050::graph::Graph;
use crate::vda5050::post::InstantAction;
use crate::vda5050::state::{Mode, State};
use crate::{Context, Order};

/// Beside its time to brake, a robot has this long to show that it has done as it was told.
const PATIENCE_S: f64 = 3.0;

/// From further off than this, a robot is not sent to its route across open ground.
const MAX_OFF_M: f64 = 2.0;

/// A robot that is further along than this has set off.
const SET_OFF_M: f64 = 3.0;

/// A state with more actions than this is made short again, at the end of a pause.
const MAX_ACTIONS: usize = 200;

/// The alarm about a restart stands at least this long, for the operator to be told.
const REBOOT_TOLD_S: f64 = 3.0;

const PAUSED_ON_BOARD: &str = "paused-on-board";

/// What a state alone does not show.
#[derive(Debug, Default)]
pub(super) struct Memory {
    /// When it restarted on its way, until that has led to a stop.
    rebooted: Option<Instant>,
    /// There is a known reason for it to hold no order.
    is_excused: bool,
}

impl Memory {
    pub fn hear(&mut self, now: Instant, before: Option<&State>, state: &State, graph: &Graph) {
        let Some(before) = before.filter(|it| graph.has_order(it) && !graph.is_finished(it)) else {
            return;
        };
        let has_wrapped = before.header_id > u64::from(u32::MAX) - 1000;
        let has_forgotten = state.order_id.is_empty()
            && !(self.is_excused || state.mode() == Mode::Person || graph.is_finished(state));
        if state.header_id < before.header_id && !has_wrapped || has_forgotten {
            self.rebooted = Some(now);
        }
    }
}

impl Robot {
    pub(super) fn steer(&mut self, now: Instant, cx: &mut Context<'_>) {
        let Some(state) = &self.state else { return };
        if state.mode() != Mode::Master {
            // Wherever a person leaves it, its order no longer leads on from there.
            self.dispatch.withdraw();
            self.dispatch.give_up();
            self.pause.give_up();
            self.memory.is_excused |= state.mode() == Mode::Person;
            return self.tell_of_trouble(now, None, cx);
        }
        let go = self.leave(now, cx);
        let Some(state) = &self.state else { return };
        let is_moving =
            state.driving || self.sight.newest.is_some_and(|it| it.speed_mps.abs() > 0.1);
        let is_withdrawing = self.dispatch.keep_withdrawing(now, state, &mut self.post, cx);
        self.memory.is_excused =
            is_withdrawing || self.memory.is_excused && state.node_states.is_empty();
        let mut obstacle = None;
        match go.filter(|_| !is_withdrawing) {
            Some(go) => obstacle = self.drive(now, &go, cx),
            None if self.dispatch.may_drive(state) || state.driving => {
                self.dispatch.wait(now);
                self.pause.start(now, is_moving, &mut self.post, cx);
            }
            None => self.pause.give_up(),
        }
        self.tell_of_trouble(now, obstacle, cx);
    }

    /// The `go` that the robot may follow. Whatever it holds against that is withdrawn.
    fn leave(&mut self, now: Instant, cx: &Context<'_>) -> Option<Go> {
        let (state, member) = (self.state.as_ref()?, cx.member(self.seat));
        let go = match cx.order(self.seat) {
            Order::Go(go) => go,
            Order::Pause => return None,
            // A stop is latched at the base, and only an operator lifts it.
            Order::Stop(_) => {
                self.memory.rebooted.take_if(|at| now.since_s(*at) >= REBOOT_TOLD_S);
                self.memory.is_excused = true;
                self.pause.adopt();
                self.dispatch.withdraw();
                return None;
            }
        };
        let graph = self.graph.as_ref()?;
        // It may have restarted while no bridge was listening.
        let track = member.seen.as_ref().and_then(|seen| seen.track);
        if state.order_id.is_empty()
            && !(self.memory.is_excused || graph.is_finished(state))
            && track.is_some_and(|track| track.along_m > SET_OFF_M)
        {
            self.memory.rebooted.get_or_insert(now);
        }
        // While it stands anyway, a new order costs nothing.
        let is_outdated = self.dispatch.is_too_fast(&go) || state.action_states.len() > MAX_ACTIONS;
        if self.dispatch.oversteps(&go, state, graph)
            || is_outdated && self.pause.is_paused() && !state.node_states.is_empty()
        {
            self.dispatch.withdraw();
        }
        self.memory.rebooted.is_none().then_some(go)
    }

    /// Lets it drive, or says why it cannot be given an order.
    fn drive(&mut self, now: Instant, go: &Go, cx: &mut Context<'_>) -> Option<String> {
        let (state, graph, spot) = (self.state.as_ref()?, self.graph.as_ref()?, self.sight.newest?);
        let was_asking = self.pause.outstanding().is_some();
        if !self.pause.stop(now, &mut self.post, cx) {
            self.dispatch.wait(now);
            return None;
        }
        let is_cluttered = state.instant_action_states.len() > MAX_ACTIONS / 10;
        if was_asking && is_cluttered && self.post.options.version == Version::V3_0 {
            self.post.instant(now, InstantAction::ClearInstantActions, cx);
        }
        let member = cx.member(self.seat);
        let track = member.seen.as_ref()?.track?;
        let place = self.place(spot, cx).map(|place| (place.along_m, place.off_m));
        let (along_m, off_m) = place.unwrap_or((track.seen_m, track.off_m));
        if off_m > MAX_OFF_M && graph.base(state).is_none() {
            return Some(format!("is {off_m:.1} m from its route, too far to be given an order"));
        }
        let map_id = self.sight.map_id.as_deref()?;
        let at = Standpoint { member, graph, state, pose: spot.pose, map_id, along_m };
        self.dispatch.release(now, go, at, &mut self.post, cx);
        None
    }

    fn tell_of_trouble(&self, now: Instant, obstacle: Option<String>, cx: &mut Context<'_>) {
        let member = cx.member(self.seat);
        let named = |text: String| format!("{} {text}", member.vehicle.id);
        let patience_s = PATIENCE_S + member.top_speed_mps() / member.vehicle.brake_mps2;
        let cancelling =
            self.dispatch.cancelling_since().map(|at| (InstantAction::CancelOrder, at));
        let mut awaited = self.pause.outstanding().into_iter().chain(cancelling);
        let ignored = awaited.find(|&(_, since)| now.since_s(since) > patience_s);
        let text = ignored.map(|(it, _)| named(format!("has not carried out {}", it.name())));
        self.alarm(code::COMMAND_IGNORED, Severity::Critical, text, cx);

        // A warning, since recovery would pause for a critical one, and no order could end it.
        let errors = self.state.iter().flat_map(|state| &state.errors);
        let refusal = self.dispatch.is_refused.then(|| {
            errors.fold("has not taken its order".to_owned(), |text, it| text + "; " + &it.text())
        });
        self.alarm(code::ROUTE_REJECTED, Severity::Warning, obstacle.or(refusal).map(named), cx);

        let text = "has restarted on its way; look at it before you resume it";
        let text = self.memory.rebooted.map(|_| named(text.to_owned()));
        self.alarm(code::VEHICLE_REBOOTED, Severity::Critical, text, cx);

        let text = "was paused on the spot; end that there, or stop it and then resume it";
        let text = self.pause.is_on_board().then(|| named(text.to_owned()));
        self.alarm(PAUSED_ON_BOARD, Severity::Warning, text, cx);
    }
}

//! Giving a robot its base, one confirmed message at a time, and taking it away.

use headland_fleet::Member;
use headland_geometry::Pose;
use headland_protocol::Go;
use headland_service::Instant;

use super::graph::{Graph, SHORTEST_EDGE_MM, to_m, to_mm};
use super::order::{Order, Style};
use super::post::{Attempt, InstantAction, Post, order_actions};
use super::state::State;
use crate::Context;

/// The guard's `until_m` wavers with the positions that it comes from. With this much, a base still
/// ends within the 0.2 m that right of way allows for.
const WAVER_M: f64 = 0.15;

/// A base grows in steps of a metre and half a second's travel, or by whatever there is once the
/// robot is this near to braking.
const STEP_M: f64 = 1.0;
const STEP_S: f64 = 0.5;
const SHORT_S: f64 = 1.5;

/// An order that no state shows after this long has been refused.
const PATIENCE_S: f64 = 6.0;

/// A message that has not arrived within this time was lost.
const IN_FLIGHT_S: f64 = 1.0;

/// All that decides what a robot is sent next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Standpoint<'a> {
    pub member: &'a Member,
    pub graph: &'a Graph,
    pub state: &'a State,
    /// On its own map.
    pub pose: Pose,
    pub map_id: &'a str,
    pub along_m: f64,
}

#[derive(Debug, Default)]
pub(super) struct Dispatch {
    /// Sent, and not yet shown in a state. The robot may hold it all the same.
    pending: Option<(Order, Attempt)>,
    /// Set until the robot holds no order.
    is_withdrawing: bool,
    cancelling: Option<Attempt>,
    /// The limit on speed that the newest edges have.
    max_speed_mps: Option<f64>,
    /// Whether the last order that came to any end was refused.
    pub is_refused: bool,
}

/// Whether a robot would refuse a new order.
pub(super) fn is_busy(state: &State) -> bool {
    !state.node_states.is_empty() || order_actions(state).any(|action| !action.is_over())
}

impl Dispatch {
    pub fn hear(&mut self, state: &State, graph: &Graph) {
        let Some((order, _)) = &self.pending else { return };
        if state.order_id == order.id && state.order_update_id >= order.update_id {
            (self.pending, self.is_refused) = (None, false);
        } else if !order.is_new() && graph.base(state).is_none() {
            self.pending = None;
        }
    }

    /// Whether the robot has anything to drive, or may have.
    pub fn may_drive(&self, state: &State) -> bool {
        !state.node_states.is_empty() || self.pending.is_some()
    }

    /// Whether what the robot holds, or may hold, is more than a `go` allows or not for its route.
    pub fn oversteps(&self, go: &Go, state: &State, graph: &Graph) -> bool {
        let base_mm = graph.base(state).map(|base| base.end_mm);
        let promised_mm = base_mm.max(self.pending.as_ref().map(|(order, _)| order.end_mm()));
        promised_mm.is_some_and(|mm| to_m(mm) > go.until_m + WAVER_M)
            || base_mm.is_none() && is_busy(state) && !graph.is_finished(state)
    }

    /// Whether the base lets it drive faster than a `go` does.
    pub fn is_too_fast(&self, go: &Go) -> bool {
        go.max_speed_mps.is_some_and(|now_mps| self.max_speed_mps.is_none_or(|it| it > now_mps))
    }

    pub fn withdraw(&mut self) {
        self.is_withdrawing = true;
    }

    /// Since when a cancellation has been awaited.
    pub fn cancelling_since(&self) -> Option<Instant> {
        self.cancelling.map(|attempt| attempt.first)
    }

    pub fn give_up(&mut self) {
        self.cancelling = None;
    }

    /// Cancels until the robot holds no order, and says whether that is still to come.
    pub fn keep_withdrawing(
        &mut self,
        now: Instant,
        state: &State,
        post: &mut Post,
        cx: &mut Context<'_>,
    ) -> bool {
        if self.is_withdrawing && is_busy(state) {
            let is_first = self.cancelling.is_none();
            if self.cancelling.get_or_insert(Attempt::new(now)).is_due(now) || is_first {
                post.instant(now, InstantAction::CancelOrder, cx);
            }
        } else if self.is_withdrawing {
            self.cancelling = None;
            self.pending.take_if(|(_, attempt)| now.since_s(attempt.last) > IN_FLIGHT_S);
            self.is_withdrawing = self.pending.is_some();
        }
        self.is_withdrawing
    }

    /// An order's patience runs only while it is being sent.
    pub fn wait(&mut self, now: Instant) {
        if let Some((_, attempt)) = &mut self.pending {
            attempt.first = now;
        }
    }

    /// Sends what is due to a robot that may drive as a `go` says.
    pub fn release(
        &mut self,
        now: Instant,
        go: &Go,
        at: Standpoint<'_>,
        post: &mut Post,
        cx: &mut Context<'_>,
    ) {
        if let Some((_, attempt)) = &mut self.pending {
            if now.since_s(attempt.first) > PATIENCE_S {
                (self.is_refused, self.is_withdrawing) = (true, true);
            }
            if self.is_withdrawing || !attempt.is_due(now) {
                return;
            }
        } else if let Some(order) = further(go, at, post) {
            self.max_speed_mps = go.max_speed_mps;
            self.pending = Some((order.within(go.max_speed_mps), Attempt::new(now)));
        }
        let Some((order, _)) = &self.pending else { return };
        let deviation_m = cx.mission().limits().track_tolerance_m;
        let style = Style { robot: &post.options, map_id: at.map_id, deviation_m };
        post.order(now, order.body(at.graph, &style), cx);
    }
}

/// An order or an update that releases more, if there is enough more to release.
fn further(go: &Go, at: Standpoint<'_>, post: &mut Post) -> Option<Order> {
    let Standpoint { member, graph, state, .. } = at;
    let cut_mm = graph.cut_mm(go.until_m);
    let Some(base) = graph.base(state) else {
        // From beside the route, a point that is nearly abeam would make it turn sideways.
        let along_mm = to_mm(at.along_m);
        let abeam = graph.points_after(along_mm).take_while(|&mm| mm < along_mm + 200);
        let from_mm = abeam.filter(|&mm| mm + SHORTEST_EDGE_MM < cut_mm).last().unwrap_or(along_mm);
        let is_ready = !state.driving && !graph.is_finished(state);
        return (is_ready && cut_mm > from_mm + SHORTEST_EDGE_MM)
            .then(|| Order::new(graph, graph.order_id(&post.unique()), at.pose, from_mm, cut_mm));
    };
    let (gain_mm, speed_mps) = (cut_mm.saturating_sub(base.end_mm), member.top_speed_mps());
    let short_m = speed_mps * SHORT_S + member.vehicle.braking_m(speed_mps);
    let is_worth_it = to_m(gain_mm) >= STEP_M + speed_mps * STEP_S
        || gain_mm >= SHORTEST_EDGE_MM && to_m(base.end_mm) - at.along_m <= short_m
        || gain_mm > 0 && cut_mm == graph.end_mm();
    let (id, update_id) = (state.order_id.clone(), state.order_update_id + 1);
    is_worth_it.then(|| Order::update(graph, id, update_id, base, cut_mm))
}

//! Which rules one set of readings breaks. The five of the ropes are those of the paper's 4.3.

use headland_geometry::distance_m;
use headland_protocol::cable::{Cart, Rig, code};

use super::{Finding, Guards};
use crate::boards::{CartState, Lifter};
use crate::memory::{Progress, Stage};

/// A proximity sensor may answer this far before the end of the travel, and must this far past it.
const EARLY_PCT: f64 = 10.0;
const LATE_PCT: f64 = 2.0;

/// All that the rules look at.
pub struct Scene<'a> {
    pub carts: &'a [CartState; 2],
    pub guards: &'a Guards,
    pub light_length_m: f64,
    pub progress: Progress,
    pub is_aligned: bool,
    /// How far each heavy cart is from the row's end, or from its way there.
    pub strays_m: [f64; 2],
}

impl Scene<'_> {
    pub fn findings(&self) -> Vec<Finding> {
        let beam = self.beam();
        let beam_code = beam.as_ref().map(|it| it.code);
        let of_carts = Cart::BOTH.into_iter().flat_map(|cart| {
            let state = &self.carts[cart.index()];
            let broken = [
                self.rope_length(state, beam_code),
                self.tension(state),
                self.cut_off(cart, state),
                self.sonars(state),
                self.lifter(cart, &state.lifter).map(|text| (code::LIFTER_FAULT, text.to_owned())),
                self.stray(cart, state),
            ];
            broken.into_iter().flatten().map(move |(code, text)| Finding {
                code,
                subject: cart.name().to_owned(),
                text: format!("the {cart} {text}"),
            })
        });
        beam.into_iter().chain(of_carts).collect()
    }

    fn beam(&self) -> Option<Finding> {
        let [one, other] = self.carts;
        let span_m = distance_m(one.pose.at, other.pose.at);
        let excess_m = one.laser_m + other.laser_m + self.light_length_m - span_m;
        let tolerance_m = self.guards.span_tolerance_m + one.accuracy_m + other.accuracy_m;
        let (code, text) = if excess_m < -tolerance_m {
            (code::ROPE_OBSTACLE, "something is between the carts: the lasers fall short by")
        } else if excess_m > tolerance_m && self.is_aligned {
            // Off their row the lasers miss the light cart, and realigning is the cure.
            (code::ROPE_MISALIGNED, "the light cart is off its row: the lasers overshoot by")
        } else {
            return None;
        };
        let text = format!("{text} {:.1} m", excess_m.abs());
        Some(Finding { code, subject: "lasers".to_owned(), text })
    }

    /// A laser that sees something other than the light cart says nothing about its rope.
    fn rope_length(&self, cart: &CartState, beam: Option<&str>) -> Option<(&'static str, String)> {
        let (guards, CartState { rope_m, laser_m, .. }) = (self.guards, *cart);
        let code = if rope_m < laser_m - guards.short_rope_m {
            (self.is_aligned && beam != Some(code::ROPE_MISALIGNED))
                .then_some(code::ROPE_SENSOR_FAULT)?
        } else if rope_m > laser_m * guards.slack_factor + guards.slack_allowance_m {
            (beam != Some(code::ROPE_OBSTACLE)).then_some(code::ROPE_SLACK)?
        } else {
            return None;
        };
        Some((code, format!("has {rope_m:.1} m of rope out, but its laser reads {laser_m:.1} m")))
    }

    fn tension(&self, cart: &CartState) -> Option<(&'static str, String)> {
        let (tension_n, most_n) = (cart.tension_n, self.guards.max_tension_n);
        let text = || format!("has {tension_n:.0} N in its rope, and the limit is {most_n:.0}");
        (tension_n > most_n).then(|| (code::ROPE_OVER_TENSION, text()))
    }

    /// A light cart that has itself come that near has arrived, and needs no more dragging.
    fn cut_off(&self, cart: Cart, state: &CartState) -> Option<(&'static str, String)> {
        let is_to_drag = self.progress.stage == Stage::Lowered && cart != self.progress.carrier();
        let is_awaited = state.laser_m > Rig::CUT_OFF_M.midpoint(Rig::PARK_M);
        let echo_m = state.lifter.sonar_m.filter(|it| *it < Rig::CUT_OFF_M)?;
        let text =
            || format!("has something {echo_m:.1} m from its lifter, so its winch is cut off");
        (is_to_drag && is_awaited).then(|| (code::WINCH_CUT_OFF, text()))
    }

    fn sonars(&self, cart: &CartState) -> Option<(&'static str, String)> {
        let is_to_roll = self.progress.stage == Stage::Away || !self.is_aligned;
        let echo_m = cart.echo_m.filter(|it| is_to_roll && *it <= self.guards.cart_sonar_m)?;
        Some((code::CART_OBSTACLE, format!("has something {echo_m:.1} m from it")))
    }

    fn lifter(&self, cart: Cart, lifter: &Lifter) -> Option<&'static str> {
        let Lifter { travel_pct, is_up, is_down, stalled_s, .. } = *lifter;
        let is_carrier = cart == self.progress.carrier();
        Some(match self.progress.stage {
            _ if is_up && is_down => "senses its lifter both up and down",
            _ if is_up && travel_pct < 100.0 - EARLY_PCT => "senses its lifter up too early",
            _ if is_down && travel_pct > EARLY_PCT => "senses its lifter down too early",
            _ if !is_up && travel_pct > 100.0 + LATE_PCT => "has run its lifter past the top",
            _ if !is_down && travel_pct < -LATE_PCT => "has run its lifter past the bottom",
            _ if stalled_s > self.guards.lifter_stall_s => "has a lifter that does not turn",
            Stage::Away if is_carrier && !is_up => "must have the light cart up, but senses not",
            Stage::Lowered if !is_down => "must have its lifter down, but senses not",
            _ => return None,
        })
    }

    fn stray(&self, cart: Cart, state: &CartState) -> Option<(&'static str, String)> {
        let stray_m = self.strays_m[cart.index()];
        let text = || format!("is {stray_m:.1} m from its place, too far to realign by itself");
        (stray_m > Rig::STRAY_M + state.accuracy_m).then(|| (code::CART_OFF_ROW, text()))
    }
}

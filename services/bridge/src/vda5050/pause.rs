//! Pausing a robot, and letting it go again.

use headland_service::Instant;

use super::post::InstantAction::{self, StartPause, StopPause};
use super::post::{Attempt, Post};
use super::state::State;
use crate::Context;

/// A pause that shows within this time of our asking for one is ours.
const ECHO_S: f64 = 3.0;

/// Whether a robot is paused, and at whose wish.
#[derive(Debug, Default)]
pub(super) struct Pause {
    /// What was last asked for, until a state shows it.
    asking: Option<(InstantAction, Attempt)>,
    last_asked: Option<(InstantAction, Instant)>,
    /// `stopPause` may lift a person's pause too, so it is sent only for one that is ours to lift.
    is_ours: bool,
    is_paused: bool,
    heard: Instant,
}

impl Pause {
    pub fn hear(&mut self, now: Instant, state: &State) {
        let listed = state.actions().filter(|it| StartPause.is(it) || StopPause.is(it));
        let is_listed =
            listed.filter(|it| !it.has_failed()).last().is_some_and(|it| StartPause.is(it));
        // `paused` is optional.
        self.is_paused = state.paused.unwrap_or(is_listed);
        self.heard = now;
        let is_echo = |(asked, at)| asked == StartPause && now.since_s(at) < ECHO_S;
        self.is_ours =
            self.is_ours && self.is_paused || is_listed || self.last_asked.is_some_and(is_echo);
    }

    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Whether somebody at the robot has paused it.
    pub fn is_on_board(&self) -> bool {
        self.is_paused && !self.is_ours
    }

    /// The operator has stopped the robot, so their `resume` may lift any pause.
    pub fn adopt(&mut self) {
        self.is_ours = true;
    }

    /// What it has not done, and since when it should have.
    pub fn outstanding(&self) -> Option<(InstantAction, Instant)> {
        self.asking.map(|(action, attempt)| (action, attempt.first))
    }

    pub fn give_up(&mut self) {
        self.asking = None;
    }

    /// Asks until the robot is paused and stands.
    pub fn start(&mut self, now: Instant, is_moving: bool, post: &mut Post, cx: &mut Context<'_>) {
        // A paused robot that still rolls is braking, and more requests would not help.
        let is_silent = now.since_s(self.heard) > ECHO_S;
        match self.asking {
            _ if self.is_on_board() => self.give_up(),
            Some((StartPause, _)) if self.is_paused && is_moving && !is_silent => {}
            _ => self.ask(now, StartPause, self.is_paused && !is_moving, post, cx),
        }
    }

    /// Asks until the robot is no longer paused, and says whether that is so.
    pub fn stop(&mut self, now: Instant, post: &mut Post, cx: &mut Context<'_>) -> bool {
        match self.is_on_board() {
            true => self.give_up(),
            false => self.ask(now, StopPause, !self.is_paused, post, cx),
        }
        !self.is_paused
    }

    fn ask(
        &mut self,
        now: Instant,
        action: InstantAction,
        seems_done: bool,
        post: &mut Post,
        cx: &mut Context<'_>,
    ) {
        let is_due = match &mut self.asking {
            // Only a state from after the first request can show its effect.
            Some((asked, attempt)) if *asked == action => {
                if seems_done && self.heard > attempt.first {
                    return self.give_up();
                }
                attempt.is_due(now)
            }
            None if seems_done => false,
            // The opposite request may still be on its way, whatever the state says.
            _ => {
                self.asking = Some((action, Attempt::new(now)));
                true
            }
        };
        if is_due {
            self.last_asked = Some((action, now));
            self.is_ours |= action == StartPause && !self.is_paused;
            post.instant(now, action, cx);
        }
    }
}

//! The speed and the implement that an autopilot should have now.

use headland_protocol::Go;
use headland_service::Instant;

use super::Autopilot;
use crate::Context;
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::Bearing;
use crate::mavlink::item::Command;
use crate::mavlink::outputs::Outputs;
use crate::mavlink::said::Said;
use crate::mavlink::wiring::Wiring;

/// Faster than its limit by this much and a tenth, it is told the limit again, every so often.
const SPEEDING_MPS: f64 = 0.1;
const REMIND_S: f64 = 0.5;

#[derive(Debug, Default)]
pub struct Pace {
    /// Since when it has been faster than a command's limit.
    pub speeding_since: Option<Instant>,
    reminded: Option<Instant>,
    /// Whether it was in its mission when last looked at.
    may_switch: bool,
    /// The route's own speed and the limit, when there last was one.
    limited: Option<(f64, f64)>,
}

impl Autopilot {
    pub(super) fn wiring(&self, bearing: Bearing, cx: &Context<'_>) -> Wiring {
        Wiring::new(bearing.firmware, self.options.switch, cx.member(self.seat))
    }

    pub(super) fn work(
        &mut self,
        now: Instant,
        bearing: Bearing,
        go: Option<&Go>,
        cx: &Context<'_>,
    ) {
        let off = self.wiring(bearing, cx).off();
        let known = self.load.held().zip(self.journey.standpoint(cx.member(self.seat)));
        let step = known.and_then(|(piece, at)| piece.step_from(self.journey.seq, at.along_m));
        match go.zip(step.map(|step| step.manner.clone())) {
            Some((go, manner)) if self.is_running() => {
                self.implement.follow(now, manner.switches);
                self.keep_pace(now, manner.speed_mps, go.max_speed_mps, cx);
            }
            None if self.is_running() => self.implement.follow(now, off),
            next if self.helm.is_entering(Mode::Mission) => {
                // The mission's items may switch at any moment now.
                self.implement = Outputs::default();
                self.implement.forget();
                // It enters its mission at its default speed, so each try brings the right one.
                let next = next.filter(|_| self.helm.has_tried(now));
                let speed_mps = next.map(|(go, it)| least(it.speed_mps, go.max_speed_mps));
                self.say.extend(speed_mps.map(|it| Said::Command(Command::speed(it), 0)));
            }
            _ => {
                // Until it has left its mission, an item may switch the implement on again.
                if self.pace.may_switch && bearing.mode != Mode::Mission {
                    self.implement.forget();
                }
                // What the mission has switched on is shut for a pilot, once. The rest is theirs.
                if bearing.mode != Mode::Pilot || self.journey.run_began.is_some() {
                    self.implement.set(now, off);
                }
                (self.speed, self.pace) = Default::default();
            }
        }
        self.pace.may_switch = bearing.mode == Mode::Mission;
        self.implement.pursue(now, &mut self.say);
        self.speed.pursue(now, &mut self.say);
    }

    /// The mission's own items undo a limit wherever the route's speed changes.
    fn keep_pace(&mut self, now: Instant, own_mps: f64, limit_mps: Option<f64>, cx: &Context<'_>) {
        let speed_mps = cx.member(self.seat).seen.as_ref().map_or(0.0, |seen| seen.speed_mps());
        let is_speeding = limit_mps.is_some_and(|limit| speed_mps > 1.1 * limit + SPEEDING_MPS);
        let pace = &mut self.pace;
        pace.speeding_since = is_speeding.then(|| pace.speeding_since.unwrap_or(now));
        let limited = limit_mps.map(|limit_mps| (own_mps, limit_mps));
        let has_changed = std::mem::replace(&mut pace.limited, limited) != limited;
        let is_due = pace.reminded.is_none_or(|at| now.since_s(at) >= REMIND_S);
        if has_changed || is_speeding && is_due && self.speed.is_settled() {
            pace.reminded = Some(now);
            self.speed.forget();
        }
        self.speed.follow(now, vec![Command::speed(least(own_mps, limit_mps))]);
    }
}

fn least(own_mps: f64, limit_mps: Option<f64>) -> f64 {
    limit_mps.map_or(own_mps, |limit_mps| limit_mps.min(own_mps))
}

//! The alarms about an autopilot.

use headland_protocol::Severity::{self, Critical, Warning};
use headland_protocol::{Verdict, code};
use headland_service::Instant;

use super::Autopilot;
use super::findings::stands;
use crate::mavlink::failsafe::failsafe;
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::{Bearing, Errand};
use crate::{Context, Order};

const NOT_ARMED: &str = "not-armed";
const NO_FAILSAFE: &str = "no-failsafe";

/// Beside its time to brake, a vehicle has this long to show that it has done as it was told.
const PATIENCE_S: f64 = 3.0;

/// And this long to acknowledge a command, which takes a message each way.
const ANSWER_S: f64 = 5.0;

/// How bad it is, and what to say after the vehicle's name.
type Trouble = Option<(Severity, String)>;

impl Autopilot {
    pub fn tell_of_trouble(&self, now: Instant, cx: &mut Context<'_>) {
        if !cx.may_command(self.seat) || self.heartbeat.is_none() {
            return;
        }
        let (member, bearing) = (cx.member(self.seat), self.bearing());
        let when = |is_so: bool, severity, text: &str| is_so.then(|| (severity, text.to_owned()));

        // A warning, since recovery would pause for a critical one, and that ends nothing.
        let unknown = bearing.is_none().then_some("it is of a kind that can only be watched");
        let rejection = unknown.or(self.load.trouble.as_deref());
        let rejection = rejection.filter(|_| !self.journey.is_finished(member));
        let rejected =
            rejection.map(|cause| (Warning, format!("has not taken its route: {cause}")));

        let is_unarmed = bearing.is_some_and(|it| !it.is_armed)
            && matches!(cx.order(self.seat), Order::Go(_))
            && !self.journey.is_finished(member);
        let no_failsafe = bearing
            .map(|it| failsafe(it.firmware, &self.parameters, self.options.gcs, 0.0))
            .filter(|(verdict, ..)| *verdict == Verdict::Fail)
            .map(|(_, text, remedy)| (Warning, format!("has no failsafe: {text}; {remedy}")));
        let twinned = "shares its system id with another sender";
        let rebooted = "has restarted on its way; look at it before you resume it";
        let halted = "was halted, armed or disarmed on the spot; look at it before you resume it";
        for (code, trouble) in [
            (code::COMMAND_IGNORED, bearing.and_then(|it| self.disobedience(now, it, cx))),
            (code::ROUTE_REJECTED, rejected),
            (code::VEHICLE_REBOOTED, when(self.journey.rebooted.is_some(), Critical, rebooted)),
            (code::HALTED_ON_BOARD, when(self.journey.halted.is_some(), Critical, halted)),
            (NOT_ARMED, when(is_unarmed, Warning, "may go, and waits for a person to arm it")),
            (code::DUPLICATE_ID, when(stands(self.doubts.twin, now), Critical, twinned)),
            (NO_FAILSAFE, no_failsafe),
        ] {
            match trouble {
                Some((severity, text)) => {
                    cx.raise(self.seat, code, severity, &format!("{} {text}", member.vehicle.id));
                }
                None => cx.clear(self.seat, code),
            }
        }
    }

    /// A vehicle that does not set off is a warning: the pause for a critical alarm would end the
    /// asking, and with it the alarm.
    fn disobedience(&self, now: Instant, bearing: Bearing, cx: &Context<'_>) -> Trouble {
        let member = cx.member(self.seat);
        let patience_s = PATIENCE_S + member.top_speed_mps() / member.vehicle.brake_mps2;
        let errand =
            self.helm.errand().filter(|_| self.helm.waited_s(now) > patience_s.max(ANSWER_S));
        let is_speeding = self.pace.speeding_since.is_some_and(|at| now.since_s(at) > patience_s);
        let enter = |mode| format!("gone into {}", bearing.firmware.mode_name(mode));
        let (severity, deed, refusal) = match errand {
            Some(Errand::Enter(mode)) if mode == bearing.mode => (Critical, "halted".into(), None),
            Some(Errand::Enter(mode)) if mode != Mode::Mission => {
                (Critical, enter(mode), self.helm.refusal)
            }
            _ if self.implement.waited_s(now) > ANSWER_S => {
                let output = if member.vehicle.flies() { "camera" } else { "implement" };
                (Critical, format!("switched its {output}"), self.implement.refusal)
            }
            _ if is_speeding => (Critical, "slowed down".into(), self.speed.refusal),
            Some(Errand::Enter(mode)) => (Warning, enter(mode), self.helm.refusal),
            Some(Errand::Aim(seq)) => (Warning, format!("taken item {seq} as its next"), None),
            None if self.speed.waited_s(now) > ANSWER_S => {
                (Warning, "taken its speed".into(), self.speed.refusal)
            }
            None => return None,
        };
        let answer = match refusal {
            None => "",
            Some(3) => ": it does not support the command",
            Some(_) => ": it refuses",
        };
        Some((severity, format!("has not {deed}{answer}")))
    }
}

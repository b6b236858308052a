//! From what the base station wants to what an autopilot is sent.

use headland_link::mavlink::OnStop;
use headland_protocol::{Command, Go};
use headland_service::Instant;

use super::Autopilot;
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::{BLIND_S, Bearing, Errand};
use crate::mavlink::piece::{PASSED_M, Recipe};
use crate::mavlink::said::Said;
use crate::{Context, Order};

const HOLD: Errand = Errand::Enter(Mode::Hold);

/// One that stands for so long near the end of its piece is through, though it has not said so.
const THROUGH_S: f64 = 3.0;

/// By then a failsafe has acted, if it ever will.
const FAILSAFE_S: f64 = 30.0;

/// Autopilots ignore a speed below this, so such a limit is kept by standing.
const SLOWEST_MPS: f64 = 0.1;

/// Nothing is retried after the bridge's last words, so they are said so often.
const PARTING_TRIES: u8 = 4;

enum Wish {
    Go(Go),
    /// To stand, unless it is already on its way down.
    Wait,
    Stand,
    /// To return or to land.
    Recall(Mode),
}

impl Autopilot {
    pub(super) fn steer(
        &mut self,
        now: Instant,
        bearing: Bearing,
        is_leased: bool,
        cx: &mut Context<'_>,
    ) {
        if !cx.may_command(self.seat) {
            self.provide(now, bearing, cx);
            return;
        }
        let member = cx.member(self.seat);
        let may_be_on_its_way = self.is_placed(now) && self.is_started(cx);
        if let Some(at) = self.journey.standpoint(member).filter(|_| may_be_on_its_way) {
            self.journey.note_place(now, at.along_m, member);
        }
        self.helm.settle(bearing, self.standing_since.is_some());
        self.end_piece(now, cx);
        let wish = self.wish(now, bearing, is_leased, cx);
        let entry = self.provide(now, bearing, cx);
        match self.errand(bearing, &wish, entry) {
            Some(errand) => self.helm.ask(now, errand),
            None => self.helm.give_up(),
        }
        if let Some(seq) = self.helm.aimed.filter(|_| self.helm.is_entering(Mode::Mission)) {
            (self.journey.seq, self.journey.is_through) = (seq, false);
            (self.journey.has_set_off, self.journey.run_began) = (true, Some(now));
        }
        self.helm.pursue(now, bearing, &mut self.say);
        let go = if let Wish::Go(go) = &wish { Some(go) } else { None };
        self.work(now, bearing, go, cx);
    }

    /// Takes in a heartbeat. Whoever has halted, armed or disarmed a vehicle on its way may be
    /// standing beside it, so it then waits for the operator.
    pub(super) fn notice(&mut self, now: Instant, before: Option<Bearing>, cx: &Context<'_>) {
        let Some((before, bearing)) = before.zip(self.bearing()) else { return };
        let member = cx.member(self.seat);
        let has_halted = bearing.mode == Mode::Hold
            && before.mode != Mode::Hold
            && !self.helm.is_entering(Mode::Hold);
        // PX4 goes into Hold by itself at the end of a mission.
        let ended = self.load.held().filter(|piece| {
            bearing.firmware.is_px4()
                && self.is_running()
                && self.journey.is_near_end(piece, member)
        });
        match ended.map(|piece| piece.end_m) {
            Some(end_m) if has_halted => {
                self.journey.done_m = end_m;
                self.load.forget();
            }
            _ if !self.journey.has_set_off || self.journey.is_finished(member) => {}
            _ if matches!(cx.order(self.seat), Order::Stop(_)) => {}
            _ if has_halted || bearing.is_armed != before.is_armed => {
                self.journey.halted = Some(now)
            }
            _ => {}
        }
        self.helm.settle(bearing, self.standing_since.is_some());
    }

    /// Whether it may be driving against its orders, so that only its failsafe can stop it.
    pub fn needs_failsafe(&self, now: Instant) -> bool {
        let waited_s = self.helm.waited_s(now);
        self.helm.errand() == Some(HOLD)
            && self.bearing().is_some_and(|it| it.mode != Mode::Hold || !self.is_heard(now))
            && waited_s > BLIND_S
            && (waited_s < FAILSAFE_S || self.is_heard(now))
    }

    /// With the bridge gone, only its failsafe would stop it.
    pub fn part(&mut self, now: Instant, cx: &Context<'_>) {
        self.load.interrupt(&mut self.say);
        let Some(bearing) = self.bearing().filter(|_| cx.may_command(self.seat)) else { return };
        let may_run = bearing.mode == Mode::Mission || self.helm.is_entering(Mode::Mission);
        if may_run && self.is_heard(now) {
            let (hold, off) = (bearing.firmware.enter(Mode::Hold), self.wiring(bearing, cx).off());
            for tries in 0..PARTING_TRIES {
                self.say.extend(hold.iter().chain(&off).map(|&it| Said::Command(it, tries)));
            }
        }
    }

    fn wish(&mut self, now: Instant, bearing: Bearing, is_leased: bool, cx: &Context<'_>) -> Wish {
        let is_fit = is_leased && bearing.is_armed && self.is_heard(now);
        let wish = match cx.order(self.seat) {
            Order::Go(go)
                if is_fit && !self.journey.awaits_operator() && self.has_room(&go, cx) =>
            {
                Wish::Go(go)
            }
            Order::Go(_) | Order::Pause => Wish::Wait,
            Order::Stop(reason) => {
                self.journey.note_stop(now);
                match (reason.as_str(), self.options.on_stop) {
                    // On the ground, the way home is a line that nobody has cleared.
                    _ if !(bearing.firmware.flies() && bearing.is_armed) => Wish::Stand,
                    (Command::LAND, _) => Wish::Recall(Mode::Land),
                    (Command::RETURN, _) | (_, OnStop::Return) => Wish::Recall(Mode::Return),
                    (_, OnStop::Land) => Wish::Recall(Mode::Land),
                    (_, OnStop::Hold) => Wish::Stand,
                }
            }
        };
        self.journey.recalled = match wish {
            Wish::Recall(mode) if mode == bearing.mode => {
                self.helm.owned = Some(mode);
                Some(mode)
            }
            Wish::Recall(mode) => self.journey.recalled.filter(|&begun| begun == mode),
            _ => None,
        };
        wish
    }

    /// The collision service pauses it well before its authority ends. This is the second line.
    fn has_room(&self, go: &Go, cx: &Context<'_>) -> bool {
        let member = cx.member(self.seat);
        let Some((course, seen)) = member.course.as_ref().zip(member.seen.as_ref()) else {
            return false;
        };
        let braking_m = member.vehicle.braking_m(seen.speed_mps());
        let has_way = go.until_m >= course.route.length_m() - PASSED_M
            || seen.track.is_some_and(|track| track.seen_m + braking_m < go.until_m);
        has_way && go.max_speed_mps.is_none_or(|limit_mps| limit_mps >= SLOWEST_MPS)
    }

    /// What to ask of it now. `entry` is the item that it can set off with.
    fn errand(&self, bearing: Bearing, wish: &Wish, entry: Option<u16>) -> Option<Errand> {
        let (errand, is_ours) = (self.helm.errand(), self.helm.owned == Some(bearing.mode));
        match (bearing.mode, wish) {
            (Mode::Mission, Wish::Go(_)) if is_ours && self.load.held().is_some() => None,
            (Mode::Mission, _) => Some(HOLD),
            (Mode::Pilot, _) => None,
            _ if !bearing.is_armed => None,
            // A failsafe that lands it knows best.
            (Mode::Land, Wish::Recall(_)) if !is_ours => None,
            (_, &Wish::Recall(mode)) if self.journey.recalled.is_none() => {
                Some(Errand::Enter(mode))
            }
            (Mode::Return | Mode::Land, Wish::Go(_) | Wish::Stand) if is_ours => Some(HOLD),
            (Mode::Return | Mode::Land, _) => errand.filter(|&it| it == HOLD && is_ours),
            (Mode::Hold, _) => match (errand, wish, entry) {
                (Some(HOLD), ..) => Some(HOLD),
                (Some(Errand::Enter(Mode::Mission)), Wish::Go(_), _) => errand,
                // What was asked for may still be on its way.
                (Some(Errand::Enter(_)), ..) => Some(HOLD),
                (_, Wish::Go(_), Some(seq)) if self.helm.aimed == Some(seq) => {
                    Some(Errand::Enter(Mode::Mission))
                }
                (_, Wish::Go(_), Some(seq)) => Some(Errand::Aim(seq)),
                _ => None,
            },
        }
    }

    /// Gives it its route while nothing can come of that, and then names the item to set off with.
    fn provide(&mut self, now: Instant, bearing: Bearing, cx: &Context<'_>) -> Option<u16> {
        let member = cx.member(self.seat);
        let is_idle =
            bearing.mode == Mode::Hold || !bearing.is_armed && bearing.mode != Mode::Mission;
        let is_free = is_idle && !matches!(self.helm.errand(), Some(Errand::Enter(_)));
        if !is_free || !self.is_heard(now) || self.journey.is_finished(member) {
            self.load.interrupt(&mut self.say);
            return None;
        }
        let is_settled = self.standing_since.is_some() || self.load.transfer().is_some();
        let is_known = self.parameters.are_read || self.parameters.resumes(bearing.firmware);
        if !(is_settled && is_known && self.is_placed(now)) {
            return None;
        }
        let recipe = Recipe {
            firmware: bearing.firmware,
            wiring: self.wiring(bearing, cx),
            course: member.course.as_ref()?,
            frame: &cx.mission().frame,
            turn_radius_m: member.vehicle.turn_radius_m,
            height_m: self.options.alt_m.map(f64::from),
        };
        let may_skip = self.parameters.resumes(bearing.firmware) && !bearing.is_landed;
        let from = self.journey.standpoint(member)?;
        self.load.provide(now, (recipe, from), may_skip, &mut self.say)
    }

    /// ArduPilot stays in AUTO at the end of a mission.
    fn end_piece(&mut self, now: Instant, cx: &Context<'_>) {
        let Some(piece) = self.load.held().filter(|_| self.is_running()) else { return };
        let Some(since) = self.standing_since else { return };
        let has_waited =
            now.since_s(self.journey.run_began.unwrap_or(since).max(since)) >= THROUGH_S;
        let is_near = self.journey.is_near_end(piece, cx.member(self.seat));
        if is_near && (self.journey.is_through || has_waited) {
            self.journey.done_m = piece.end_m;
            self.load.forget();
        } else if self.journey.is_through && has_waited {
            self.load.forget();
        }
    }
}

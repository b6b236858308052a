//! From what the base station wants to what an autopilot is sent.

use headland_protocol::Go;
use headland_service::Instant;

use super::Autopilot;
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::{BLIND_S, Bearing, Errand};
use crate::mavlink::piece::{Goal, PASSED_M};
use crate::mavlink::said::Said;
use crate::{Context, Order};

const HOLD: Errand = Errand::Enter(Mode::Hold);

/// By then a failsafe has acted, if it ever will.
const FAILSAFE_S: f64 = 30.0;

/// Autopilots ignore a speed below this, so such a limit is kept by standing.
const SLOWEST_MPS: f64 = 0.1;

/// Nothing is retried after the bridge's last words, so they are said so often.
const PARTING_TRIES: u8 = 4;

pub(super) enum Wish {
    Go(Go),
    /// To stand, unless it is already on its way down.
    Wait,
    Stand,
    /// To return or to land.
    Recall(Mode),
    /// To return round a no-fly zone or a bend of the fence, by a mission.
    Detour,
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
            self.provide(now, bearing, false, cx);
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
        let entry = self.provide(now, bearing, matches!(wish, Wish::Detour), cx);
        match self.errand(bearing, &wish, entry) {
            Some(errand) => self.helm.ask(now, errand),
            None => self.helm.give_up(),
        }
        if let Some(seq) = self.helm.aimed.filter(|_| self.helm.is_entering(Mode::Mission)) {
            (self.journey.seq, self.journey.is_through) = (seq, false);
            self.album.is_from_start |= !self.journey.has_set_off;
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
                && (piece.goal == Goal::Waypoint || self.journey.height_m.is_none())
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
            // A drone's way down is cleared of the others only while it is asked for.
            Order::Go(_) | Order::Pause if self.is_drone_aloft(cx) => Wish::Stand,
            Order::Go(_) | Order::Pause => Wish::Wait,
            Order::Stop(reason) => {
                self.journey.note_stop(now);
                self.way_down(&reason, bearing, cx)
            }
        };
        self.journey.recalled = match wish {
            Wish::Recall(mode) if mode == bearing.mode => {
                self.helm.owned = Some(mode);
                Some(mode)
            }
            Wish::Recall(mode) => self.journey.recalled.filter(|&begun| begun == mode),
            Wish::Detour if self.is_coming_down() => Some(Mode::Mission),
            Wish::Detour => self.journey.recalled.filter(|&begun| begun == Mode::Mission),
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
        let runs = self.load.held().is_some() && matches!(wish, Wish::Go(_) | Wish::Detour);
        // A pilot who has broken off its way home is not overruled.
        let entry = entry.filter(|_| runs && self.journey.recalled.is_none());
        match (bearing.mode, wish) {
            (Mode::Mission, _) if is_ours && runs => None,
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
            (Mode::Hold, _) => match (errand, entry) {
                (Some(HOLD), _) => Some(HOLD),
                (Some(Errand::Enter(Mode::Mission)), _) if runs => errand,
                // What was asked for may still be on its way.
                (Some(Errand::Enter(_)), _) => Some(HOLD),
                (_, Some(seq)) if self.helm.aimed == Some(seq) => {
                    Some(Errand::Enter(Mode::Mission))
                }
                (_, Some(seq)) => Some(Errand::Aim(seq)),
                _ => None,
            },
        }
    }
}

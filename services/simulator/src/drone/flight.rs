//! One step of a drone: its faults, its pilot, its controller and its body.

use headland_geometry::distance_m;
use headland_protocol::air::{self, FAILSAFE};
use headland_protocol::{Mishap, VehicleState};
use headland_service::Instant;

use super::Drone;
use super::body::{Demand, Vector};
use super::guide::Intent;
use super::path::Path;
use super::wind::blowing;
use crate::driving::Leave;

/// Further than this behind its guide, it has met more wind than it can fly in, and waits.
const LEASH_M: f64 = 3.0;

/// Told to hover below this, it sets down.
const LOWEST_HOVER_M: f64 = 0.9;

/// Down again this near to where it left its route, it can take that route up again.
const REJOIN_M: f64 = 4.5;

/// The most photographs that it keeps to tell of while its link is down.
const MAX_UNTOLD: usize = 10_000;

/// The sum of the standing faults that only a drone has.
#[derive(Debug, Clone, Copy, Default)]
pub struct Plight {
    pub is_lost: bool,
    pub is_cut_off: bool,
    /// How many times faster than it should the battery drains, less 1.
    extra_drain: f64,
    gust: Vector,
}

/// A photograph that the base has not been told of.
#[derive(Debug)]
pub struct Exposure {
    pub clock_ms: i64,
    pub route: headland_protocol::Id,
    pub number: u32,
    pub along_m: f64,
    pub at: Vector,
    pub yaw_rad: f64,
}

impl Drone {
    pub(super) fn suffer(&mut self) {
        let Some(time_s) = self.script_clock.map(|clock| clock.time_s(self.time)) else { return };
        for fault in self.timeline.advance_to(time_s) {
            self.radio.note(fault);
            match fault.mishap {
                Mishap::Air(air::Mishap::BatterySag { by_pct, .. }) => self.battery.lose(by_pct),
                Mishap::Reboot { clock_s } => {
                    self.clock_offset_ms = (clock_s * 1e3) as i64 - self.time.as_millis();
                    self.orders.forget();
                    self.pilot.asked = None;
                }
                _ => {}
            }
        }
        self.handicap = self.timeline.handicap(time_s);
        self.plight = Plight { is_lost: self.plight.is_lost, ..Plight::default() };
        for fault in self.timeline.standing() {
            let (Mishap::Air(mishap), plight) = (&fault.mishap, &mut self.plight) else { continue };
            match *mishap {
                air::Mishap::DroneLost => plight.is_lost = true,
                air::Mishap::LinkLoss => plight.is_cut_off = true,
                air::Mishap::BatterySag { factor, .. } => {
                    if self.battery.fitted_s.is_none_or(|fitted_s| fault.at_s >= fitted_s) {
                        plight.extra_drain += factor - 1.0;
                    }
                }
                air::Mishap::WindGust { speed_mps, from_deg } => {
                    plight.gust += blowing(speed_mps, from_deg);
                }
            }
        }
        self.plight.is_cut_off |= self.plight.is_lost;
    }

    pub(super) fn fly_until(&mut self, end: Instant) {
        let step_s = end.since_s(self.time);
        let wind = self.air.step(step_s) + self.plight.gust;
        self.instruments.feel(wind, step_s);
        let leave = self.leave(end);
        self.means_to_move = leave.is_some_and(|leave| self.guide.has_use_for(leave));
        self.pilot.unheard_s = if leave.is_some() { 0.0 } else { self.pilot.unheard_s + step_s };
        let leave = leave.filter(|_| !self.handicap.is_stalled);
        if self.plight.is_lost || self.battery.is_flat() {
            self.is_flying = false;
        } else if !self.is_flying && self.body.is_grounded() {
            self.is_flying = leave.is_some() && self.is_fit_to_take_off();
            self.means_to_move &= self.is_flying || self.handicap.is_stalled;
        }
        if self.is_flying {
            // The step in which it takes off was timed for a drone that is parked.
            self.fly(leave, wind, step_s.min(super::STEP.as_secs_f64()));
        } else if !self.body.is_grounded() {
            self.body.step(Demand::default(), wind, step_s);
        } else if self.battery.wait(step_s) {
            self.battery.fitted_s = self.script_clock.map(|clock| clock.time_s(end));
        }
    }

    fn leave(&self, at: Instant) -> Option<Leave> {
        match (&self.route, self.handicap.stands) {
            (Some(_), None) if self.handicap.is_manual => Some(Leave::UNBOUNDED),
            (Some(route), None) => self.orders.leave(route, self.clock_ms(at)),
            _ => None,
        }
    }

    fn is_fit_to_take_off(&self) -> bool {
        self.means_to_move
            && self.pilot.log.left_at_m.is_none()
            && !self.guide.is_at_end()
            && !self.battery.is_being_swapped()
            && self.pilot.can_take_off(self.guide.leg_alt_m(), &self.battery)
    }

    fn fly(&mut self, leave: Option<Leave>, wind: Vector, step_s: f64) {
        let at = self.place();
        let mut intent = self.pilot.intend(leave, &mut self.guide, at);
        if matches!(intent, Intent::Hover) && self.guide.alt_m < LOWEST_HOVER_M {
            intent = Intent::Land;
        } else if self.lag_m > LEASH_M && matches!(intent, Intent::Follow(_)) {
            intent = Intent::Hover;
        }
        let to = self.guide.step(intent, &self.handicap, step_s);
        let demand = self.control.steer(&self.body.state, &to, step_s);
        self.body.step(demand, wind, step_s);
        self.battery.drain(self.body.power() * (1.0 + self.plight.extra_drain), step_s);
        self.lag_m = (to.at - self.body.state.at).xy().norm();
        self.has_flown = true;
        self.photograph();
        if self.body.is_grounded() && to.climb_mps <= 0.0 && to.at.z < 1.0 {
            self.touch_down();
        }
    }

    fn touch_down(&mut self) {
        let at = self.place();
        (self.is_flying, self.lag_m, self.pilot.log.failsafe) = (false, 0.0, None);
        if let Some((line, along_m)) = self.line.as_ref().zip(self.pilot.log.left_at_m)
            && distance_m(line.pose_at(along_m).at, at) < REJOIN_M
        {
            self.guide.take_path(Some(Path::new(line, self.guide.grip_mps2())), at);
            self.guide.place(along_m, at);
            self.pilot.log.left_at_m = None;
        }
        self.guide.touch_down(at);
        self.control.rest();
        if self.pilot.is_on_pad(at) && self.battery.left_pct < super::FULL_PCT {
            self.battery.begin_swap(self.swap_s);
        }
    }

    fn photograph(&mut self) {
        let Some(route) = self.route.as_ref().filter(|_| self.pilot.log.left_at_m.is_none()) else {
            return;
        };
        let (along_m, clock_ms) = (self.guide.along_m, self.clock_ms(self.time));
        while let Some(number) = self.camera.fire(along_m) {
            if !self.orders.is_implement_off() && self.untold.len() < MAX_UNTOLD {
                let (route, at, yaw_rad) = (route.clone(), self.body.state.at, self.body.yaw_rad());
                self.untold.push(Exposure { clock_ms, route, number, along_m, at, yaw_rad });
            }
        }
    }

    /// What needs no look at every step.
    pub(super) fn look_round(&mut self) {
        if self.is_flying && !self.handicap.is_manual {
            self.pilot.watch(self.place(), self.body.state.at.z, &self.battery);
        }
        let own = self.pilot.log.failsafe.map(|_| FAILSAFE);
        self.on_board.observe(self.timeline.codes().chain(own));
    }

    pub(super) fn sections(&self) -> Vec<u8> {
        let is_on = self.state() == VehicleState::Moving || self.handicap.is_manual;
        let is_on = is_on && self.is_flying && !self.orders.is_implement_off();
        vec![u8::from(is_on && self.guide.is_level() && self.camera.is_on(self.guide.along_m))]
    }

    pub(super) fn state(&self) -> VehicleState {
        let is_on_route = self.pilot.log.left_at_m.is_none();
        match self.handicap.stands {
            _ if self.is_flying && (!is_on_route || self.pilot.descent().is_some()) => {
                VehicleState::Stopped
            }
            _ if !self.is_flying && is_on_route && self.guide.is_at_end() => VehicleState::Finished,
            _ if self.handicap.is_manual => VehicleState::Manual,
            _ if self.means_to_move || !self.guide.is_at_rest() => VehicleState::Moving,
            Some(state) => state,
            None if self.orders.is_stop() => VehicleState::Stopped,
            None if self.has_flown => VehicleState::Paused,
            None => VehicleState::Ready,
        }
    }
}

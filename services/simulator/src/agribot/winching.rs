//! Algorithm 2 of Leonori et al.: tension the ropes, drag the light cart, and let go.

use headland_protocol::cable::{Rig, WinchMode};

use super::boards::Senses;
use super::body::Drives;
use super::server::Verdict;

const TAUT_N: f64 = 50.0;
const TENSIONING_MPS: f64 = 0.15;
/// What the winch that pays out keeps in its rope.
const BACK_TENSION_N: f64 = 100.0;
const FOLLOWING_MPS_PER_N: f64 = 0.0012;
const FASTEST_MPS: f64 = 0.6;
const ACCELERATION_MPS2: f64 = 0.5;
/// A winch under speed control integrates, so the law on distance needs only this term.
const APPROACH_PER_S: f64 = 0.8;
const CREEP_MPS: f64 = 0.04;
/// The motor's current limit slows it from the first pull, and stalls it at the second.
const PULL_LIMIT_N: (f64, f64) = (900.0, 1400.0);
const NEAR_M: f64 = 0.02;
/// The laser may be looking at something else, so the encoder must bear it out.
const AGREEMENT_M: f64 = 1.0;
const RELEASE_S: f64 = 1.0;

#[derive(Debug)]
pub struct Winching {
    to: usize,
    stop_m: f64,
    top_mps: f64,
    phase: Phase,
}

#[derive(Debug, Clone, Copy)]
enum Phase {
    Tensioning,
    Dragging { speed_mps: f64 },
    Releasing { for_s: f64 },
}

/// Has a winch keep a light tension, while its rope is drawn out at a known speed.
pub fn follow(drives: &mut Drives, senses: &Senses, paying_mps: f64) {
    let wind_mps = FOLLOWING_MPS_PER_N * (BACK_TENSION_N - senses.tension_n) - paying_mps;
    (drives.winch, drives.wind_mps) =
        (WinchMode::Following, wind_mps.clamp(-FASTEST_MPS, FASTEST_MPS));
}

impl Winching {
    pub fn new(to: usize, stop_m: f64, top_mps: f64) -> Self {
        Self { to, stop_m, top_mps, phase: Phase::Tensioning }
    }

    pub fn remaining_m(&self, senses: &[Senses; 2]) -> f64 {
        (senses[self.to].laser_m - self.stop_m).max(0.0)
    }

    /// After a hold it sets off gently again.
    pub fn hold(&mut self) {
        if let Phase::Dragging { speed_mps } = &mut self.phase {
            *speed_mps = 0.0;
        }
    }

    pub fn step(&mut self, senses: &[Senses; 2], step_s: f64) -> Verdict {
        if senses.iter().any(|it| it.lifter_pct > 10.0) {
            return Verdict::Abort("a lifter is not down");
        }
        let (near, remaining_m) = (&senses[self.to], self.remaining_m(senses));
        let is_there = remaining_m < NEAR_M && near.rope_m < self.stop_m + AGREEMENT_M;
        let is_cut_off = near.sonar_m.is_some_and(|it| it < Rig::CUT_OFF_M);
        self.phase = match self.phase {
            Phase::Releasing { for_s } if for_s >= RELEASE_S => return Verdict::Reached,
            Phase::Releasing { for_s } => Phase::Releasing { for_s: for_s + step_s },
            _ if is_there => Phase::Releasing { for_s: 0.0 },
            _ if is_cut_off => {
                self.hold();
                return Verdict::Go([Drives::OFF; 2]);
            }
            Phase::Tensioning if senses.iter().any(|it| it.tension_n < TAUT_N) => Phase::Tensioning,
            Phase::Tensioning => Phase::Dragging { speed_mps: 0.0 },
            Phase::Dragging { speed_mps } => {
                let (easing_n, stall_n) = PULL_LIMIT_N;
                let share = ((stall_n - near.tension_n) / (stall_n - easing_n)).clamp(0.0, 1.0);
                let wanted_mps =
                    (APPROACH_PER_S * remaining_m).max(CREEP_MPS).min(share * self.top_mps);
                Phase::Dragging {
                    speed_mps: wanted_mps.min(speed_mps + ACCELERATION_MPS2 * step_s),
                }
            }
        };
        let mut drives = [Drives::OFF; 2];
        let (wind_mps, paying_mps) = match self.phase {
            Phase::Tensioning if near.tension_n < TAUT_N => (TENSIONING_MPS, 0.0),
            Phase::Tensioning => (0.0, 0.0),
            Phase::Dragging { speed_mps } => (speed_mps, speed_mps),
            Phase::Releasing { .. } => {
                drives[self.to].winch = WinchMode::Released;
                return Verdict::Go(drives);
            }
        };
        drives[self.to] = Drives { winch: WinchMode::Dragging, wind_mps, ..Drives::OFF };
        follow(&mut drives[1 - self.to], &senses[1 - self.to], paying_mps);
        Verdict::Go(drives)
    }
}

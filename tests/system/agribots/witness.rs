//! What the machine did, by its motors and meters. It shares nothing with the sequencer.

use std::collections::BTreeMap;

use headland_geometry::{Frame, LatLon};
use headland_protocol::cable::{Board, Cart, LifterMotor, Measure, Reading, WinchMode};

/// The light cart was lifted.
#[derive(Debug, Clone, Copy)]
pub struct Lift {
    pub by: Cart,
    pub at: LatLon,
    /// The rope that this cart had wound in since the lift before.
    pub dragged_m: f64,
}

#[derive(Default)]
pub struct Witness {
    pub lifts: Vec<Lift>,
    /// When a motor was last seen to run.
    pub moved_s: f64,
    /// When one was last seen to have stopped, by a board that had not been silent.
    pub halted_s: f64,
    /// When a meter was last seen to have risen.
    pub drew_s: f64,
    /// When both winches were seen released.
    pub released_s: Vec<f64>,
    /// How far the heavy carts have rolled with the light cart down.
    pub rolled_down_m: f64,
    pub most_tension_n: f64,
    /// Each cart's meters: used, and solar.
    pub meters_wh: [[f64; 2]; 2],
    last: BTreeMap<(Cart, Board), (f64, bool)>,
    places: [Option<LatLon>; 2],
    heights_pct: [f64; 2],
    was_down: [bool; 2],
    is_released: [bool; 2],
    dragged_m: [f64; 2],
}

impl Witness {
    pub fn see(&mut self, now_s: f64, &Reading { cart, measure, .. }: &Reading) {
        let index = cart.index();
        let runs = match measure {
            Measure::Wheels { speed_mps, .. } => {
                if self.heights_pct.iter().all(|pct| *pct < 90.0) {
                    self.rolled_down_m += speed_mps.abs() / 20.0;
                }
                speed_mps != 0.0
            }
            Measure::Lifter { motor, travel_pct, .. } => {
                self.see_forks(cart, travel_pct);
                motor != LifterMotor::Stopped
            }
            Measure::Winch { mode, speed_mps } => {
                self.dragged_m[index] += f64::from(mode == WinchMode::Dragging) * speed_mps / 10.0;
                self.is_released[index] = mode == WinchMode::Released;
                self.released_s.extend((self.is_released == [true; 2]).then_some(now_s));
                speed_mps != 0.0
            }
            Measure::Gnss { at, .. } => return self.places[index] = Some(at),
            Measure::LoadCell { tension_n } => {
                return self.most_tension_n = self.most_tension_n.max(tension_n);
            }
            Measure::Power { used_wh, solar_wh, .. } => {
                if used_wh > self.meters_wh[index][0] {
                    self.drew_s = now_s;
                }
                return self.meters_wh[index] = [used_wh, solar_wh];
            }
            _ => return,
        };
        match self.last.insert((cart, measure.board()), (now_s, runs)) {
            _ if runs => self.moved_s = now_s,
            Some((then_s, true)) if now_s - then_s < 0.2 => self.halted_s = now_s,
            _ => {}
        }
    }

    fn see_forks(&mut self, by: Cart, travel_pct: f64) {
        let index = by.index();
        self.heights_pct[index] = travel_pct;
        self.was_down[index] |= travel_pct < 5.0;
        if travel_pct > 95.0 && std::mem::take(&mut self.was_down[index]) {
            let dragged_m = std::mem::take(&mut self.dragged_m)[index];
            self.lifts.extend(self.places[index].map(|at| Lift { by, at, dragged_m }));
        }
    }

    /// Whether each row was crossed once and wholly, in order, and in alternate directions. Each
    /// start winds in up to `slack_m` more, to stretch the spring.
    pub fn has_seen_each_once(&self, rows: &[[LatLon; 2]], slack_m: f64) -> bool {
        let apart_m = |one: LatLon, other: LatLon| Frame::new(one).range_m(other);
        let is_of = |(place, (lift, ends)): (usize, (&Lift, &[LatLon; 2]))| {
            // The light cart is 1 m long, and parks 0.8 m from either end.
            let (far, excess_m) = (1 - place % 2, lift.dragged_m - apart_m(ends[0], ends[1]) + 2.6);
            lift.by.index() == far
                && apart_m(lift.at, ends[far]) < 0.3
                && (-0.4..slack_m).contains(&excess_m)
        };
        self.lifts.len() == rows.len() && self.lifts.iter().zip(rows).enumerate().all(is_of)
    }
}

//! Drives a mission in steps of time, each vehicle stopping as short as its stop band allows.

use headland_traffic::{Ledger, Mover, Schedule};

const STEP_S: f64 = 0.25;

/// How far ahead a vehicle asks for authority, beyond its stop band.
const AHEAD_M: f64 = 8.0;

pub struct Drive {
    pub movers: Vec<Mover>,
    pub ledger: Ledger,
    pub at_m: Vec<f64>,
    /// When each vehicle sets out.
    pub starts_s: Vec<f64>,
    pub waited_s: Vec<f64>,
    pub reorders: bool,
    pub time_s: f64,
}

impl Drive {
    pub fn new(movers: &[Mover], schedule: Schedule) -> Self {
        let zeros = vec![0.0; movers.len()];
        Self {
            movers: movers.to_vec(),
            ledger: Ledger::new(schedule),
            at_m: zeros.clone(),
            starts_s: zeros.clone(),
            waited_s: zeros,
            reorders: true,
            time_s: 0.0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.movers.iter().zip(&self.at_m).all(|(mover, &at_m)| at_m == mover.route.length_m())
    }

    pub fn step(&mut self) {
        for (vehicle, mover) in self.movers.iter().enumerate() {
            let (at_m, length_m) = (self.at_m[vehicle], mover.route.length_m());
            if self.time_s < self.starts_s[vehicle] || at_m == length_m {
                continue;
            }
            let authority = self.ledger.extend(vehicle, at_m + mover.stop_band_m + AHEAD_M);
            if self.reorders && authority.waits_for.is_some() && self.time_s.fract() == 0.0 {
                self.ledger.reorder(vehicle);
            }
            let short_m = if authority.until_m == length_m { 0.0 } else { mover.stop_band_m };
            let stride_m = mover.route.leg_at(at_m).speed_mps * STEP_S;
            self.at_m[vehicle] = (authority.until_m - short_m).clamp(at_m, at_m + stride_m);
            self.ledger.report(vehicle, self.at_m[vehicle]);
            if self.at_m[vehicle] < length_m {
                self.waited_s[vehicle] += STEP_S * (1.0 - (self.at_m[vehicle] - at_m) / stride_m);
            }
        }
        self.time_s += STEP_S;
    }
}

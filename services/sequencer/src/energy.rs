//! What each task should take, by the plan, and what it has taken, by the meters.

use headland_geometry::Frame;
use headland_protocol::cable::{Account, Energy, Rig};
use serde::{Deserialize, Serialize};

use crate::boards::Power;
use crate::table::Duty;

const TASKS: [&str; 5] = ["lower", "drive", "lift", "navigate", "idle"];
const NAVIGATE: usize = 3;
const IDLE: usize = 4;

/// One for each of `TASKS`.
pub type ByTask = [Energy; TASKS.len()];

/// The running account.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Ledger {
    spent: ByTask,
    /// Each cart's two meters, as last entered.
    meters_wh: [Option<[f64; 2]>; 2],
    /// The task that ran since then. After a restart, it is charged with all that was missed.
    running: Option<usize>,
}

impl Ledger {
    /// Charges the task that ran with what the meters have gained, and opens the next entry.
    pub fn enter(&mut self, power: [Option<Power>; 2], elapsed_s: f64, next: Duty) {
        let [Some(one), Some(other)] = power else { return };
        let spent = &mut self.spent[self.running.unwrap_or(IDLE).min(IDLE)];
        spent.time_s += elapsed_s;
        for (cart, Power { used_wh, solar_wh, .. }) in [one, other].into_iter().enumerate() {
            if let Some(before_wh) = self.meters_wh[cart].replace([used_wh, solar_wh]) {
                // A meter that has gone back has been reset.
                spent.used_wh[cart] += (used_wh - before_wh[0]).max(0.0);
                spent.solar_wh[cart] += (solar_wh - before_wh[1]).max(0.0);
            }
        }
        self.running = match next {
            Duty::Lower => Some(0),
            Duty::Drive { .. } => Some(1),
            Duty::Lift(_) => Some(2),
            Duty::Navigate | Duty::Align => Some(NAVIGATE),
            Duty::None | Duty::Wait => None,
        };
    }

    pub fn accounts(&self, forecast: &ByTask) -> Vec<Account> {
        let all = TASKS.into_iter().zip(*forecast).zip(self.spent);
        all.map(|((task, forecast), spent)| Account { task: task.into(), forecast, spent })
            .collect()
    }
}

/// One row, with the shift that leads to it.
fn forecast_row(rig: &Rig, row: usize, wheels_mps: f64) -> ByTask {
    let (ratings, carrier) = (&rig.ratings, Rig::carrier(row));
    let alone = |cart: usize, used_wh: f64| [0, 1].map(|it| if it == cart { used_wh } else { 0.0 });
    let (near, far) = (carrier.index(), carrier.other().index());
    let (here, before) = (&rig.rows[row], &rig.rows[row.saturating_sub(1)]);
    let shifts_m = [0, 1].map(|cart| Frame::new(before.ends[cart]).range_m(here.ends[cart]));
    let (travel_m, lift_h) = (rig.travel_m(here), rig.lift_s / 3600.0);
    let tasks = [
        (rig.lift_s, alone(near, ratings.lower_w * lift_h)),
        (travel_m / rig.light_speed_mps, alone(far, ratings.winch_wh_per_m * travel_m)),
        (rig.lift_s, alone(far, ratings.lift_w * lift_h)),
        (
            shifts_m[0].max(shifts_m[1]) / wheels_mps,
            shifts_m.map(|it| it * ratings.wheels_wh_per_m),
        ),
        (0.0, [0.0; 2]),
    ];
    let solar_w = ratings.panels_w * ratings.sun_pct / 100.0;
    tasks.map(|(time_s, used_wh)| Energy {
        time_s,
        used_wh,
        solar_wh: [solar_w * time_s / 3600.0; 2],
    })
}

/// The whole mission.
pub fn forecast(rig: &Rig, wheels_mps: f64) -> ByTask {
    let mut sums = ByTask::default();
    for row in 0..rig.rows.len() {
        for (sum, part) in sums.iter_mut().zip(forecast_row(rig, row, wheels_mps)) {
            sum.time_s += part.time_s;
            for cart in 0..2 {
                sum.used_wh[cart] += part.used_wh[cart];
                sum.solar_wh[cart] += part.solar_wh[cart];
            }
        }
    }
    sums
}

/// What each cart needs for a row that is still `away_m` from it. The sun is not counted on.
pub fn need_wh(rig: &Rig, row: usize, away_m: [f64; 2]) -> [f64; 2] {
    let standing = &forecast_row(rig, row, 1.0)[..NAVIGATE];
    [0, 1].map(|cart| {
        let standing_wh: f64 = standing.iter().map(|task| task.used_wh[cart]).sum();
        standing_wh + away_m[cart] * rig.ratings.wheels_wh_per_m
    })
}

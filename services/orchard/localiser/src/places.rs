//! The parity relations of place: the receiver and the rows, each against the filters.

use headland_protocol::sensing::Instrument::{Gnss, Rows};

use crate::bank::Bank;
use crate::epoch::Epoch;
use crate::residuals::{Kind, Relation};

/// The fix against the copies that coast, and the rows against the main filter.
pub const DRIFT: &str = "drift-gnss";
pub const OFFSET: &str = "offset-rows";
pub const ANGLE: &str = "angle-rows";

/// What a fix showed stands until the next, from a receiver at 1 Hz too.
const FIX_STANDS_S: f64 = 1.1;

/// Rows are compared over about this much driving, as any one tree may lean.
const ROWS_OVER_M: f64 = 3.0;
const OFFSET_DEVIATIONS: f64 = 2.7;
const SKEW_RAD: f64 = 0.2;

/// It remembers the last fix, and the rows of the last few metres.
#[derive(Debug, Default)]
pub struct Places {
    /// Its age, and its ratios of jump and drift.
    fix: Option<(f64, f64, f64)>,
    /// In deviations, to the left.
    offset: f64,
    skew_rad: f64,
}

impl Places {
    pub fn compare(&mut self, epoch: &Epoch, bank: &Bank) -> Vec<Relation> {
        let place = |name, sensors, ratio| Relation { name, kind: Kind::Place, sensors, ratio };
        let mut relations = Vec::new();
        let older = self.fix.map(|(age_s, jump, drift)| (age_s + epoch.step_s, jump, drift));
        let new = epoch.fix.map(|fix| (0.0, bank.jump(&fix), bank.drift(&fix)));
        self.fix = new.or(older.filter(|it| it.0 < FIX_STANDS_S));
        if let Some((_, jump, drift)) = self.fix {
            relations.extend([place("jump-gnss", &[Gnss], jump), place(DRIFT, &[Gnss], drift)]);
        }
        // At rest it sees nothing new, but must still come to a view in some seconds.
        let share = (bank.main.motion().0.abs() * epoch.step_s / ROWS_OVER_M).clamp(0.03, 1.0);
        let lines = epoch.rows.len().max(1) as f64;
        let skew_rad = epoch.rows.iter().map(|line| line.skew_rad).sum::<f64>() / lines;
        self.offset += share * (bank.offset(&epoch.rows) - self.offset);
        self.skew_rad += share * (skew_rad - self.skew_rad);
        if !epoch.rows.is_empty() {
            relations.push(place(OFFSET, &[Rows], self.offset.abs() / OFFSET_DEVIATIONS));
            relations.push(place(ANGLE, &[Rows], self.skew_rad.abs() / SKEW_RAD));
        }
        relations
    }
}

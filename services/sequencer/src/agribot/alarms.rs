//! The alarms that stand for one agribot.

use headland_protocol::cable::{Cart, code};
use headland_protocol::code::RECURRING_FAULT;
use headland_protocol::{Alarm, Severity};

use super::Agribot;
use crate::energy;
use crate::memory::Stage;

impl Agribot {
    pub fn alarms(&mut self) -> Vec<Alarm> {
        self.weigh_battery();
        let alarm = |code, severity, text: &str| {
            Alarm::new(code, severity, vec![self.id.clone()], format!("{}: {text}", self.id))
        };
        let hazards = self.hazards.standing();
        let mut all: Vec<_> = hazards
            .map(|it| alarm(it.code, Severity::Critical, &it.text).about(&it.subject))
            .collect();
        all.extend(self.hazards.jam().map(|it| {
            let text = format!("each new try ends the same way: {}", it.text);
            alarm(RECURRING_FAULT, Severity::Critical, &text).about("jam")
        }));
        if !self.is_aligned && !self.run.states().is_end() {
            let text = "a heavy cart is off its row, and will be realigned";
            all.push(alarm(code::CART_OFF_ROW, Severity::Warning, text));
        }
        let warning = self.battery_warning.as_deref();
        all.extend(warning.map(|it| alarm(code::ROW_BEYOND_BATTERY, Severity::Warning, it)));
        let failure = self.memory.failure.as_deref();
        all.extend(failure.map(|it| alarm(code::SEQUENCE_FAILED, Severity::Critical, it)));
        all
    }

    /// The first row that has not been begun, and what each cart needs to get there and work it.
    pub(super) fn next_row(&self) -> Option<(usize, [f64; 2])> {
        let (progress, carts) = (self.memory.progress, &self.boards.carts);
        let is_begun = match progress.stage {
            Stage::Away => false,
            Stage::Placed => !carts[progress.carrier().index()].lifter.is_up,
            Stage::Lowered | Stage::Crossed | Stage::Finished => true,
        };
        let row = Some(progress.row + usize::from(is_begun));
        let row = row.filter(|row| *row < self.course.rig.rows.len())?;
        Some((row, energy::need_wh(&self.course.rig, row, self.course.away_m(row, carts))))
    }

    /// A row is weighed until it is begun, and the verdict stands until it is done.
    fn weigh_battery(&mut self) {
        if self.run.states().is_end() {
            self.battery_warning = None;
            return;
        }
        let next = self.next_row().filter(|(row, _)| *row == self.memory.progress.row);
        let Some((row, needs_wh)) = next.filter(|_| self.boards.have_all_spoken()) else { return };
        let reserve_wh =
            self.course.rig.ratings.battery_wh * self.guards.battery_reserve_pct / 100.0;
        self.battery_warning = Cart::BOTH.into_iter().find_map(|cart| {
            let (has_wh, need_wh) =
                (self.boards.carts[cart.index()].power?.battery_wh, needs_wh[cart.index()]);
            (has_wh < need_wh + reserve_wh).then(|| {
                format!(
                    "the {cart} has {has_wh:.0} Wh, but row {} takes {need_wh:.0} Wh without sun, \
                     and {reserve_wh:.0} Wh are to be kept",
                    row + 1
                )
            })
        });
    }
}

//! The three carts as one vehicle for the other services, and as three for the operator.

use geo::Vector2DOps;
use headland_protocol::cable::{Activity, CartView, LightView, Rig, RopeView, Said, Sequence};
use headland_protocol::{Fix, Hold, Message, Permit, Telemetry, VehicleState};
use headland_service::{Instant, Outbox};

use super::Agribot;
use crate::memory::Stage;
use crate::table::{self, Duty};

/// The heavy carts may go this far past a row, so that neither is held short of it.
const LEEWAY_M: f64 = 0.3;
const SHOW_PERIOD_S: f64 = 0.45;
/// Above this, the forks have the light cart off the ground.
const LIFTED_PCT: f64 = 10.0;

impl Agribot {
    pub(super) fn report(&mut self, now: Instant, is_safe: bool, is_news: bool, out: &mut Outbox) {
        let clock_ms = self.boards.clock_ms(now, &self.guards);
        if let Some(time_ms) = clock_ms.filter(|_| clock_ms != self.reported_ms) {
            self.reported_ms = clock_ms;
            let (telemetry, along_m) = self.telemetry(time_ms);
            // The permit goes first, so that no `go` answers this report without its hold.
            out.publish(Message::Permit(self.id.clone(), self.permit(time_ms, along_m, is_safe)));
            out.publish(Message::Telemetry(self.id.clone(), telemetry));
        }
        if is_news || self.shown.is_none_or(|shown| now.since_s(shown) >= SHOW_PERIOD_S) {
            self.shown = Some(now);
            out.publish(Message::Cable(self.id.clone(), Said::Sequence(Box::new(self.sequence()))));
        }
    }

    pub fn is_finished(&self) -> bool {
        self.run.states().is_end() && self.memory.progress.stage == Stage::Finished
    }

    fn is_working(&self) -> bool {
        self.duty() == Duty::Wait || self.duty().moves() && self.activity() == Activity::Active
    }

    fn telemetry(&self, time_ms: i64) -> (Telemetry, f64) {
        let (carts, progress) = (&self.boards.carts, self.memory.progress);
        let (middle, along_m) = self.course.middle(progress.row, carts);
        let (at, heading_deg) = self.course.frame.to_heading(middle);
        // The middle may stand while the carts roll in opposite gears, and that is no standstill.
        let [one_mps, other_mps] = carts.map(|cart| cart.speed_mps);
        let speed_mps = if one_mps.abs() > other_mps.abs() { one_mps } else { other_mps };
        let mut report = Telemetry::new(time_ms, at, heading_deg, speed_mps);
        let feedback = self.boards.feedback.as_ref();
        report.state = match report.state {
            VehicleState::Moving => VehicleState::Moving,
            _ if self.is_finished() => VehicleState::Finished,
            _ if feedback.is_some_and(|it| it.stopped) => VehicleState::Stopped,
            _ if self.run.states().is_end() => VehicleState::Disabled,
            _ if self.is_working() => VehicleState::Moving,
            _ if self.started.is_some() || progress != Default::default() => VehicleState::Paused,
            _ => VehicleState::Ready,
        };
        (report.route, report.seq) = feedback.map_or((None, None), |it| (it.route.clone(), it.seq));
        // A cart that has left the footprint must be kept clear of all the same.
        let [one_m, other_m] = self.course.strays_m(progress, carts);
        let outside_m = (one_m.max(other_m) - Rig::STRAY_M).max(0.0);
        report.accuracy_m =
            Some((carts[0].accuracy_m.max(carts[1].accuracy_m) + outside_m).min(1e6));
        let fixes = carts.iter().filter_map(|cart| cart.fix);
        report.fix = fixes.max_by(|a, b| Fix::error_m(*a).total_cmp(&Fix::error_m(*b)));
        let batteries_wh = carts.iter().filter_map(|cart| Some(cart.power?.battery_wh));
        let full_wh = self.course.rig.ratings.battery_wh;
        report.battery_pct =
            batteries_wh.reduce(f64::min).map(|it| 100.0 * (it / full_wh).min(1.0));
        (report, along_m)
    }

    fn permit(&self, time_ms: i64, along_m: f64, is_safe: bool) -> Permit {
        let hold =
            |reason: &str, text: &str| Hold { id: None, reason: reason.into(), text: text.into() };
        let hold = match self.hazards.standing().next() {
            _ if self.is_finished() => None,
            _ if self.run.states().is_end() => {
                Some(hold("sequence-ended", "its sequence has ended"))
            }
            Some(hazard) => Some(hold(hazard.code, &hazard.text)),
            None => (!is_safe).then(|| hold("checking", "the sequencer is checking its boards")),
        };
        let row_m = self.course.rig.rows[self.memory.progress.row].along_m;
        let until_m = Some(if self.duty().rolls() { row_m + LEEWAY_M } else { along_m });
        Permit { hold, until_m, ..Permit::full(time_ms, self.course.route_id.clone()) }
    }

    fn sequence(&self) -> Sequence {
        let (states, progress) = (self.run.states(), self.memory.progress);
        let mut hazards: Vec<_> = self.hazards.standing().map(|it| it.code.to_owned()).collect();
        hazards.dedup();
        let carts = Some(&self.boards.carts).filter(|_| self.boards.have_all_spoken());
        let needs_wh = self.next_row().map_or([0.0; 2], |(_, needs_wh)| needs_wh);
        Sequence {
            state: table::name(states),
            task: states.choice("task").to_owned(),
            progress: progress.word().to_owned(),
            working: self.is_working(),
            rows_done: progress.rows_done(),
            remaining_m: self.boards.feedback.as_ref().and_then(|it| it.remaining_m),
            hazards,
            carts: carts.map(|carts| {
                [0, 1].map(|index| {
                    let (cart, next_row_wh) = (&carts[index], needs_wh[index]);
                    let (at, heading_deg) = self.course.frame.to_heading(cart.pose);
                    let battery_wh = cart.power.map_or(0.0, |power| power.battery_wh);
                    let lifter_pct = cart.lifter.travel_pct;
                    CartView { at, heading_deg, lifter_pct, battery_wh, next_row_wh }
                })
            }),
            ropes: carts.map(|carts| {
                carts.map(|it| RopeView {
                    length_m: it.rope_m,
                    tension_n: it.tension_n,
                    winch: it.winch,
                })
            }),
            light: carts.map(|_| self.light()),
            energy: self.memory.ledger.accounts(&self.course.forecast),
        }
    }

    /// By the encoders, which nothing in the field can fool as it can a laser.
    fn light(&self) -> LightView {
        let [one, other] = &self.boards.carts;
        let across = other.pose.at - one.pose.at;
        let out_m = (across.magnitude() + one.rope_m - other.rope_m) / 2.0;
        let out = across.try_normalize().unwrap_or_default() * out_m.clamp(0.0, across.magnitude());
        LightView {
            at: self.course.frame.to_lat_lon(one.pose.at + out),
            lifted: one.lifter.travel_pct.max(other.lifter.travel_pct) > LIFTED_PCT,
        }
    }
}

//! The state of a mission, as anyone who listens to the bus can piece it together.

use std::collections::BTreeMap;

use headland_protocol::{
    Id, Message, Notification, Phase, Plan, Progress, Telemetry, Unit, VehicleId,
};
use headland_service::Instant;

/// More standing notifications than this are not listed.
const MAX_NOTICES: usize = 10_000;

/// The newest of each kind of message about a vehicle.
#[derive(Debug, Default)]
pub struct Row {
    pub unit: Option<Unit>,
    pub progress: Option<Progress>,
    pub report: Option<(Instant, Telemetry)>,
}

#[derive(Debug, Default)]
pub struct Overview {
    pub plan: Option<Plan>,
    pub phase: Option<Phase>,
    /// When the mission was first heard to be running, and to be over.
    pub began: Option<Instant>,
    pub ended: Option<Instant>,
    pub rows: BTreeMap<VehicleId, Row>,
    pub notices: BTreeMap<Id, Notification>,
}

impl Overview {
    pub fn hear(&mut self, now: Instant, message: &Message) {
        match message {
            Message::Plan(plan)
                if self.plan.as_ref().is_none_or(|it| it.mission != plan.mission) =>
            {
                let rows = plan.vehicles.iter().map(|it| (it.id.clone(), Row::default())).collect();
                *self = Self { plan: Some(plan.clone()), rows, ..Self::default() };
            }
            Message::Status(status)
                if self.plan.as_ref().is_some_and(|plan| plan.mission == status.mission) =>
            {
                self.phase = Some(status.phase);
                if status.phase != Phase::Planned {
                    self.began.get_or_insert(now);
                }
                if status.phase.is_over() {
                    self.ended.get_or_insert(now);
                }
            }
            Message::Unit(id, unit) => self.update(id, |row| row.unit = Some(unit.clone())),
            Message::Progress(id, it) => self.update(id, |row| row.progress = Some(it.clone())),
            Message::Telemetry(id, it) => {
                self.update(id, |row| row.report = Some((now, it.clone())))
            }
            Message::Notification(notice) if !notice.active => _ = self.notices.remove(&notice.id),
            Message::Notification(notice) if self.notices.len() < MAX_NOTICES => {
                self.notices.insert(notice.id.clone(), notice.clone());
            }
            _ => {}
        }
    }

    /// For how long the mission has run.
    pub fn elapsed_s(&self, now: Instant) -> f64 {
        self.began.map_or(0.0, |began| self.ended.unwrap_or(now).since_s(began))
    }

    /// Whether no vehicle that is still heard reports that it moves.
    pub fn is_at_rest(&self, now: Instant) -> bool {
        let mut reports = self.rows.values().filter_map(|row| row.report.as_ref());
        reports.all(|(heard, report)| report.is_standing() || now.since_s(*heard) > 2.0)
    }

    fn update(&mut self, vehicle: &VehicleId, change: impl FnOnce(&mut Row)) {
        if let Some(row) = self.rows.get_mut(vehicle) {
            change(row);
        }
    }
}

impl Row {
    pub fn is_finished(&self) -> bool {
        self.progress.as_ref().is_some_and(|progress| progress.finished)
    }

    /// Its weightiest reason to stand.
    pub fn why(&self) -> Option<&str> {
        Some(&self.unit.as_ref()?.holds.first()?.text)
    }
}

//! What has been heard about one vehicle, beside its own reports.

use headland_fleet::{Member, Mission};
use headland_protocol::{Clearance, Finding, Message, Progress, Unit, Verdict};
use headland_service::Instant;

use super::OLD_S;
use super::ground::{Brush, Ground};
use super::history::History;
use super::kinds::Particulars;

pub(super) struct Trail {
    /// With when it was heard.
    pub unit: Option<(Instant, Unit)>,
    pub progress: Option<Progress>,
    pub clearance: Option<Clearance>,
    /// What its bridge has found that is not as it should be.
    pub findings: Vec<Finding>,
    pub history: History,
    pub brush: Brush,
    /// What it has driven of earlier routes.
    pub behind_m: f64,
    pub particulars: Particulars,
}

impl Trail {
    pub fn of(member: &Member, mission: &Mission) -> Self {
        let (unit, progress, clearance, findings, behind_m) = Default::default();
        let (history, particulars) =
            (History::among(mission.members.len()), Particulars::of(&member.vehicle));
        let brush = Brush::of(&member.vehicle, &mission.plan);
        Self { unit, progress, clearance, findings, history, brush, behind_m, particulars }
    }

    /// What was said of its last route does not hold for the new one.
    pub fn reroute(&mut self) {
        self.behind_m += self.progress.take().map_or(0.0, |progress| progress.along_m);
        self.clearance = None;
    }

    /// Takes in what the recording has of the same vehicle.
    pub fn recall(&mut self, past: Self) {
        self.history.begin_with(past.history);
        self.behind_m = self.behind_m.max(past.behind_m);
        self.particulars.recall(past.particulars);
    }

    pub fn hear(&mut self, now: Instant, message: &Message, member: &mut Member) {
        let is_own = |route| member.vehicle.route.as_ref() == Some(route);
        match message {
            Message::Unit(_, unit) => self.unit = Some((now, unit.clone())),
            Message::Clearance(_, it) if is_own(&it.route) => self.clearance = Some(it.clone()),
            Message::Progress(_, progress) if is_own(&progress.route) => {
                member.hint(progress.along_m);
                self.progress = Some(progress.clone());
            }
            Message::Readiness(_, readiness) => {
                let findings = readiness.findings.iter();
                self.findings =
                    findings.filter(|it| it.verdict != Verdict::Pass).cloned().collect();
            }
            _ => self.particulars.hear(now, message),
        }
    }

    /// Takes in the member's newest report.
    pub fn see(&mut self, member: &Member, ground: &mut Ground) {
        let Some(seen) = &member.seen else { return };
        let is_held = self.unit.as_ref().is_some_and(|(_, unit)| !unit.holds.is_empty());
        self.history.add(member, seen, is_held, self.particulars.gauges(member, seen));
        self.brush.follow(member, seen, ground);
    }

    /// Its unit, unless recovery has stopped repeating it.
    pub fn current_unit(&self, now: Instant) -> Option<&Unit> {
        self.unit.as_ref().filter(|(heard, _)| now.since_s(*heard) <= OLD_S).map(|(_, unit)| unit)
    }
}

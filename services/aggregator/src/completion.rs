//! Whether the fleet has done all that it can.

use headland_fleet::Mission;
use headland_protocol::{Alarm, Clearance, Progress, Severity, WaitCause, code};

/// Between two reports of progress, a standing vehicle's distance wanders less than this.
const STANDING_M: f64 = 0.1;

/// The most vehicles that a text names.
const MAX_NAMED: usize = 10;

/// Where one vehicle has got to.
#[derive(Debug, Clone, Copy, Default)]
pub struct Standing {
    along_m: Option<f64>,
    is_moving: bool,
    is_finished: bool,
    is_blocked: bool,
}

impl Standing {
    pub fn note_progress(&mut self, progress: &Progress) {
        let former_m = self.along_m.replace(progress.along_m);
        self.is_moving = former_m.is_some_and(|at_m| (progress.along_m - at_m).abs() > STANDING_M);
        self.is_finished = progress.finished;
    }

    pub fn note_clearance(&mut self, clearance: &Clearance) {
        self.is_blocked = clearance.wait.as_ref().is_some_and(|it| it.cause == WaitCause::Blocked);
    }

    /// All that the verdict depends on: whether it has finished, and whether it is stuck for good.
    pub fn outcome(self) -> (bool, bool) {
        (self.is_finished, self.is_blocked && !self.is_moving)
    }
}

/// `mission-completed` or `mission-incomplete`, once no vehicle that counts has more to drive.
pub fn verdict(mission: &Mission, standings: &[Standing]) -> Option<Alarm> {
    // Drones share their work, so a survey is done or not as a whole, whoever flew it.
    let survey = mission.plan.survey.as_ref();
    let surveys = |index: usize| survey.is_some_and(|it| it.layer(mission.id(index)).is_some());
    let ending = |index: usize| survey?.ending.as_ref().filter(|_| surveys(index));
    let routed =
        mission.members.iter().enumerate().filter(|&(index, it)| {
            it.vehicle.route.is_some() || it.vehicle.has_more || surveys(index)
        });
    // Nobody can tell a driver to finish, so watched vehicles count only where there are no others.
    let any_commanded = routed.clone().any(|(_, member)| member.vehicle.is_commanded());
    routed.clone().next()?;
    let counted = routed.filter(|(_, member)| member.vehicle.is_commanded() == any_commanded);
    let unfinished = counted.map(|(index, _)| index).filter(|&it| match ending(it) {
        Some(ending) => !ending.is_complete,
        None => !standings[it].is_finished || mission.members[it].vehicle.has_more,
    });

    let is_given_up = |index: usize| ending(index).is_some();
    let is_at_an_end = |index: usize| {
        mission.is_retired(index) || standings[index].outcome().1 || is_given_up(index)
    };
    let has_losses = !mission.status.retired.is_empty() || unfinished.clone().any(is_given_up);
    let name = &mission.plan.name;
    let (code, severity, text) = if unfinished.clone().next().is_none() {
        (code::MISSION_COMPLETED, Severity::Info, "every route has been driven".to_owned())
    } else if has_losses && unfinished.clone().all(is_at_an_end) {
        let names: Vec<_> = unfinished.map(|index| mission.id(index).as_str()).collect();
        let more = if names.len() > MAX_NAMED { " and others" } else { "" };
        let names = names[..names.len().min(MAX_NAMED)].join(", ");
        let text = format!("all that can be driven has been, but {names}{more} cannot finish");
        (code::MISSION_INCOMPLETE, Severity::Warning, text)
    } else {
        return None;
    };
    let text = format!("{}: {text}", crate::excerpt(name, crate::MAX_TEXT_BYTES));
    Some(Alarm::new(code, severity, Vec::new(), text).about(mission.plan.mission.as_str()))
}

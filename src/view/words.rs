//! States and events in the operator's words.

use headland_protocol::{Notification, Phase, UnitState};
use headland_service::Instant;

use crate::commands::Outcome;
use crate::overview::{Overview, Row};

/// How many vehicles an explanation lists.
const MOST_LISTED: usize = 20;

/// Text from the bus or a file, with nothing that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars().take(500).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

pub fn clock(seconds: f64) -> String {
    let seconds = seconds as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

pub fn state_name(state: UnitState) -> &'static str {
    match state {
        UnitState::Ready => "ready",
        UnitState::Resuming => "resuming",
        UnitState::Moving => "moving",
        UnitState::PausingBySupervisor | UnitState::PausingByOperator => "pausing",
        UnitState::PausedBySupervisorStage1 | UnitState::PausedBySupervisorStage2 => "waiting",
        UnitState::PausedByOperator => "paused",
        UnitState::Stopping => "stopping",
        UnitState::Stopped => "stopped",
        UnitState::Manual => "manual",
        UnitState::Watched => "watched",
        UnitState::Finished => "finished",
    }
}

pub fn not_started(overview: &Overview) -> String {
    let unheard = overview.rows.iter().filter(|(_, row)| row.report.is_none());
    match unheard.map(|(id, _)| id.as_str()).take(MOST_LISTED).collect::<Vec<_>>() {
        ids if ids.is_empty() => {
            "the mission is planned; the console or `headland send start` begins it".into()
        }
        ids => format!("the mission is planned; not yet heard from {}", ids.join(", ")),
    }
}

pub fn notice(notice: &Notification) -> String {
    let kind = match notice {
        Notification { active: false, .. } => "cleared",
        Notification { acknowledged: true, .. } => "acknowledged",
        _ => notice.severity.name(),
    };
    let was = if notice.active { "" } else { "was: " };
    format!("{kind} [{}] {was}{}", printable(&notice.code), printable(&notice.text))
}

/// State, progress and reason, in a line.
pub fn standing(row: &Row) -> String {
    let state = row.unit.as_ref().map_or("unknown", |unit| state_name(unit.state));
    let progress = row.progress.as_ref().filter(|it| !it.finished).map(|it| {
        format!(
            ", {:.0} % done, {} left",
            (100.0 - it.remaining_pct).floor(),
            clock(it.remaining_s)
        )
    });
    let why = row.why().filter(|_| !row.is_finished()).map(|why| format!("; {}", printable(why)));
    format!("{state}{}{}", progress.unwrap_or_default(), why.unwrap_or_default())
}

pub fn summary(overview: &Overview, now: Instant) -> String {
    let name = overview.plan.as_ref().map_or("The mission".into(), |plan| printable(&plan.name));
    let time = clock(overview.elapsed_s(now));
    match overview.phase {
        Some(Phase::Completed) => format!("{name}: completed in {time}"),
        Some(Phase::Aborted) => format!("{name}: aborted after {time}"),
        Some(Phase::Running) => format!("{name}: unfinished after {time}"),
        Some(Phase::Planned) | None => format!("{name}: not started"),
    }
}

pub fn outcome_of(overview: &Overview) -> Outcome {
    if overview.phase == Some(Phase::Completed) {
        return Outcome::Done;
    }
    let unfinished = overview.rows.iter().filter(|(_, row)| !row.is_finished()).take(MOST_LISTED);
    let lines: String =
        unfinished.map(|(id, row)| format!("\n  {id}: {}", standing(row))).collect();
    Outcome::Incomplete(format!("The mission did not complete. It stood thus:{lines}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_from_the_bus_cannot_steer_the_terminal() {
        assert_eq!(printable("a\u{1b}[2J\r\nb\u{9b}c"), "a [2J  b c");
    }
}

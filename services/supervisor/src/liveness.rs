//! Whether a vehicle, and each source on board, reports as often as it should.

use headland_fleet::{Member, Sighting};
use headland_protocol::{Limits, Phase, Severity, code};
use headland_service::{Duration, Instant, seconds};

use crate::property::{Case, Property};

/// The subject for the vehicle as a whole.
const TELEMETRY: &str = "telemetry";

#[derive(Default)]
pub struct Liveness {
    /// Since when a vehicle that has never reported is expected to.
    awaited: Option<Instant>,
    is_silent: bool,
}

impl Property for Liveness {
    const NAME: &'static str = "liveness";
    const CODE: &'static str = code::SERVICE_DISRUPTION;

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        self.is_silent = false;
        let limit_s = case.member.silence_limit_s(case.mission.limits());
        let silent = seen.report.ages_ms.iter().filter(|&(_, age_ms)| age_ms / 1e3 > limit_s);
        case.clear_where(|subject| !silent.clone().any(|(source, _)| source.as_str() == subject));
        for (source, _) in silent {
            let text = format_args!("has had no reading from {source} for over {limit_s:.1} s");
            case.raise(source.as_str(), Severity::Warning, text);
        }
    }

    fn due(&self, member: &Member, limits: &Limits) -> Option<Instant> {
        let since = member.seen.as_ref().map(|seen| seen.heard).or(self.awaited)?;
        // A report that comes exactly at the limit is in time.
        let limit = seconds(member.silence_limit_s(limits)) + Duration::from_micros(1);
        (!self.is_silent).then(|| since + limit)
    }

    fn wake(&mut self, case: &mut Case<'_>) {
        let (mission, member) = (case.mission, case.member);
        let is_running = mission.is_confirmed && mission.status.phase == Phase::Running;
        self.awaited = is_running.then(|| self.awaited.unwrap_or(case.now));
        if self.due(member, mission.limits()).is_none_or(|due| case.now < due) {
            return;
        }
        self.is_silent = true;
        let limit_s = member.silence_limit_s(mission.limits());
        let text = match member.seen {
            Some(_) => format!("has been silent for over {limit_s:.1} s"),
            None => "has not reported at all".to_owned(),
        };
        case.raise(TELEMETRY, Severity::Warning, text);
    }
}

//! The user's table from alarms to actions.

use std::ops::RangeInclusive;
use std::path::Path;

use headland_protocol::{Alarm, Severity, air, cable, code};
use serde::Deserialize;
use toml::Spanned;

const BASE_CODES: [&str; 19] = [
    code::WRONG_SPEED,
    code::WRONG_POSITION,
    code::SERVICE_DISRUPTION,
    code::WRONG_IMPLEMENT_STATE,
    code::POOR_POSITION,
    code::DUPLICATE_ID,
    code::BOOM_FAULT,
    code::RECURRING_FAULT,
    code::VERY_CLOSE,
    code::COLLISION,
    code::FREE_PATH,
    code::ROUTE_BLOCKED,
    code::NO_SAFE_ORDER,
    code::MISSION_COMPLETED,
    code::MISSION_INCOMPLETE,
    code::RECORDING_FAILED,
    code::RECORDING_GAP,
    code::STORAGE_FAILED,
    code::PILOT_FLAME_OUT,
];

/// Why a table cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}: {cause}")]
pub struct StrategyError {
    file: String,
    line: usize,
    cause: String,
}

/// The content of `recovery.toml`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Strategies {
    #[serde(default)]
    needs: Vec<String>,
    #[serde(default)]
    strategies: Vec<Strategy>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Strategy {
    alarms: Vec<String>,
    severity: Option<Spanned<String>>,
    subject: Option<String>,
    /// Acts on the whole fleet, whomever the alarm concerns.
    #[serde(default)]
    everyone: bool,
    actions: Spanned<Vec<Step>>,
}

/// One thing to do while an alarm stands.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Step {
    Stop {},
    /// A drone flies back to its pad. Anything else pauses.
    Return {},
    /// A drone comes straight down. Anything else pauses.
    Land {},
    Pause {
        #[serde(default)]
        resume_after_s: f64,
    },
    SlowDown {
        to_pct: f64,
    },
    Restart {
        tries: u8,
    },
    SetPressure {
        to_pct: f64,
    },
}

impl Strategies {
    /// The text of the table that is built in.
    pub const DEFAULT: &str = include_str!("../../../configs/recovery.toml");

    /// Reads a table; `path` is for errors.
    pub fn parse(text: &str, path: &Path) -> Result<Self, StrategyError> {
        let error = |offset: usize, cause: String| StrategyError {
            file: path.display().to_string(),
            line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            cause,
        };
        let table: Self = toml::from_str(text)
            .map_err(|it| error(it.span().map_or(0, |span| span.start), it.message().to_owned()))?;
        for strategy in &table.strategies {
            if let Some(severity) = &strategy.severity
                && Severity::named(severity.get_ref()).is_none()
            {
                let cause = format!("{:?} is not info, warning or critical", severity.get_ref());
                return Err(error(severity.span().start, cause));
            }
            for step in strategy.actions.get_ref() {
                step.check().map_err(|cause| error(strategy.actions.span().start, cause))?;
            }
        }
        Ok(table)
    }

    /// The services that must be alive for anything to move.
    pub fn needs(&self) -> &[String] {
        &self.needs
    }

    /// Codes that look like a slip for one of Headland's own. Other programs may add any code, so
    /// none is refused.
    pub fn suspect_codes(&self) -> Vec<(&str, &'static str)> {
        let of_kinds = || air::CODES.into_iter().chain(cable::code::ALL);
        let known =
            || BASE_CODES.into_iter().chain(code::ON_BOARD.map(|it| it.code)).chain(of_kinds());
        let named = self.strategies.iter().flat_map(|strategy| &strategy.alarms);
        let unknown = named.filter(|name| known().all(|code| code != *name));
        let nearest = |name: &str| {
            let plain = name.to_lowercase().replace(['_', ' '], "-");
            known().find(|code| strsim::damerau_levenshtein(code, &plain) <= 2)
        };
        unknown.filter_map(|name| Some((name.as_str(), nearest(name)?))).collect()
    }

    /// What to do about an alarm, and whether to the whole fleet.
    pub(crate) fn against(&self, alarm: &Alarm) -> (&[Step], bool) {
        let found = self.strategies.iter().find(|strategy| strategy.matches(alarm));
        found.map_or((&[], false), |it| (it.actions.get_ref(), it.everyone))
    }
}

impl Strategy {
    fn matches(&self, alarm: &Alarm) -> bool {
        let least = self.severity.as_ref().and_then(|name| Severity::named(name.get_ref()));
        self.alarms.iter().any(|code| code == "*" || *code == alarm.code)
            && least.is_none_or(|least| alarm.severity >= least)
            && (self.subject.is_none() || self.subject == alarm.subject)
    }
}

impl Step {
    fn check(self) -> Result<(), String> {
        let within = |key: &str, value: f64, range: RangeInclusive<f64>| {
            let (low, high) = (range.start(), range.end());
            let cause = || format!("{key} is {value}, but must be from {low} to {high}");
            range.contains(&value).then_some(()).ok_or_else(cause)
        };
        match self {
            Self::Stop {} | Self::Return {} | Self::Land {} => Ok(()),
            Self::Pause { resume_after_s } => {
                within("resume_after_s", resume_after_s, 0.0..=3600.0)
            }
            Self::SlowDown { to_pct } => within("to_pct", to_pct, 1.0..=100.0),
            Self::Restart { tries } => within("tries", tries.into(), 1.0..=100.0),
            Self::SetPressure { to_pct } => within("to_pct", to_pct, 1.0..=300.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Strategies, StrategyError> {
        Strategies::parse(text, Path::new("recovery.toml"))
    }

    #[test]
    fn the_first_strategy_that_matches_applies() {
        let table = parse(Strategies::DEFAULT).unwrap();
        let steps = |code, severity| {
            table.against(&Alarm::new(code, severity, vec![], String::new())).0.to_vec()
        };
        assert_eq!(steps("very-close", Severity::Critical), [Step::Stop {}]);
        assert_eq!(steps("collision", Severity::Info), [Step::Pause { resume_after_s: 10.0 }]);
        assert_eq!(steps("wrong-position", Severity::Warning), [Step::SlowDown { to_pct: 50.0 }]);
        assert_eq!(steps("smoke", Severity::Critical), [Step::Pause { resume_after_s: 2.0 }]);
        assert_eq!(steps("smoke", Severity::Warning), []);
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (last_line, cause) in [
            (r#"actions = [{ do = "halt" }]"#, "unknown variant `halt`"),
            (r#"actions = [{ do = "stop", for_s = 3 }]"#, "unknown field `for_s`"),
            (r#"actions = [{ do = "slow-down", to_pct = nan }]"#, "to_pct is NaN"),
            ("severity = \"bad\"\nactions = []", "is not info, warning or critical"),
        ] {
            let text = format!("[[strategies]]\nalarms = [\"x\"]\n{last_line}\n");
            let error = parse(&text).unwrap_err().to_string();
            assert!(error.starts_with("recovery.toml:3: ") && error.contains(cause), "{error}");
        }
    }
}

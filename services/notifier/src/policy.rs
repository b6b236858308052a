//! The policy file: which alarms are shown.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use headland_protocol::{Alarm, Severity};
use serde::Deserialize;

const BUILT_IN: &str = include_str!("../../../configs/alarm-policy.toml");

/// Why a policy file was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}:{line}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    line: usize,
    cause: String,
}

/// Which alarms are shown to the operator, and which are only logged.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy(Rules);

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Rules {
    symptoms: Option<Treatment>,
    severity: BySeverity,
    code: BTreeMap<String, Treatment>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
struct BySeverity {
    info: Option<Treatment>,
    warning: Option<Treatment>,
    critical: Option<Treatment>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Treatment {
    Show,
    Log,
}

impl Default for Policy {
    /// `configs/alarm-policy.toml`, as built in.
    fn default() -> Self {
        // A test reads the built-in file. With no rules at all, everything is shown.
        Self(toml::from_str(BUILT_IN).unwrap_or_default())
    }
}

impl Policy {
    /// Reads a policy file; what it leaves out is as in the default. `path` is only for errors.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        let own: Rules = toml::from_str(text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Error { path: path.to_owned(), line, cause: error.message().to_owned() }
        })?;
        let Self(base) = Self::default();
        Ok(Self(Rules {
            symptoms: own.symptoms.or(base.symptoms),
            severity: BySeverity {
                info: own.severity.info.or(base.severity.info),
                warning: own.severity.warning.or(base.severity.warning),
                critical: own.severity.critical.or(base.severity.critical),
            },
            code: base.code.into_iter().chain(own.code).collect(),
        }))
    }

    pub(crate) fn shows(&self, alarm: &Alarm) -> bool {
        let Self(Rules { symptoms, severity, code }) = self;
        let by_severity = match alarm.severity {
            Severity::Info => severity.info,
            Severity::Warning => severity.warning,
            Severity::Critical => severity.critical,
        };
        // Behind a cause that is hidden itself, a symptom is all that the operator would learn.
        let is_told = |cause: &String| code.get(cause) != Some(&Treatment::Log);
        let as_symptom = symptoms.filter(|_| alarm.explained_by.as_ref().is_some_and(is_told));
        ![as_symptom, code.get(&alarm.code).copied().or(by_severity)]
            .contains(&Some(Treatment::Log))
    }
}

//! The policy file: which alarms are shown, and how soon.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use headland_protocol::{Alarm, Name, Severity};
use serde::Deserialize;
use toml::Spanned;

const BUILT_IN: &str = include_str!("../../../configs/alarm-policy.toml");

/// The name of the rules at the top of the file.
const NORMAL: &str = "normal";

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
pub struct Policy {
    /// `normal`, then the others by their delay.
    levels: Vec<Level>,
    first: String,
    pub(crate) max_notices: usize,
    pub(crate) escalate_after_ms: i64,
    pub(crate) shows_symptoms: bool,
}

/// One of the policies that the operator can choose among.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Level {
    #[serde(skip)]
    pub name: String,
    from_calls: Option<Within<1, 100_000>>,
    delay_s: Option<Within<0, 3600>>,
    severity: BySeverity,
    code: BTreeMap<String, Treatment>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    policy: Option<Spanned<String>>,
    max_notices: Option<Within<5, 100_000>>,
    escalate_after_s: Option<Within<1, 86_400>>,
    delay_s: Option<Within<0, 3600>>,
    symptoms: Option<Treatment>,
    severity: BySeverity,
    code: BTreeMap<String, Treatment>,
    policies: BTreeMap<Spanned<Name>, Level>,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "f64")]
struct Within<const LOW: u32, const HIGH: u32>(u32);

impl<const LOW: u32, const HIGH: u32> TryFrom<f64> for Within<LOW, HIGH> {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        match value.fract() == 0.0 && (LOW.into()..=HIGH.into()).contains(&value) {
            true => Ok(Self(value as u32)),
            false => Err(format!("{value} is not a whole number from {LOW} to {HIGH}")),
        }
    }
}

impl Default for Policy {
    /// `configs/alarm-policy.toml`, as built in.
    fn default() -> Self {
        let bare = Self {
            levels: vec![Level { name: NORMAL.to_owned(), ..Level::default() }],
            first: NORMAL.to_owned(),
            max_notices: 100_000,
            escalate_after_ms: i64::MAX,
            shows_symptoms: true,
        };
        // A test reads the built-in file. With no rules at all, everything is shown.
        bare.amended(toml::from_str(BUILT_IN).unwrap_or_default())
    }
}

impl Policy {
    /// Reads a policy file; what it leaves out is as in the default. `path` is only for errors.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        let error = |offset: usize, cause: String| {
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Error { path: path.to_owned(), line, cause }
        };
        let file: File = toml::from_str(text).map_err(|cause| {
            error(cause.span().map_or(0, |span| span.start), cause.message().to_owned())
        })?;
        if let Some(name) = file.policies.keys().find(|name| name.get_ref().as_str() == NORMAL) {
            let cause = format!("the policy {NORMAL:?} is set at the top of the file");
            return Err(error(name.span().start, cause));
        }
        let offset = file.policy.as_ref().map_or(0, |name| name.span().start);
        let policy = Self::default().amended(file);
        if policy.rank(&policy.first).is_none() {
            let (name, names) = (&policy.first, policy.names().join(", "));
            return Err(error(offset, format!("no policy is called {name:?}; there are {names}")));
        }
        Ok(policy)
    }

    fn amended(mut self, file: File) -> Self {
        let File { delay_s, severity, code, .. } = file;
        let normal = Level { name: NORMAL.to_owned(), from_calls: None, delay_s, severity, code };
        let named =
            |(name, level): (Spanned<Name>, _)| Level { name: name.get_ref().to_string(), ..level };
        for own in file.policies.into_iter().map(named).chain([normal]) {
            match self.levels.iter_mut().find(|level| level.name == own.name) {
                Some(level) => level.amend(own),
                None => self.levels.push(own),
            }
        }
        self.levels.sort_by_key(|level| (level.name != NORMAL, level.delay_ms()));
        Self {
            first: file.policy.map_or(self.first, Spanned::into_inner),
            max_notices: file.max_notices.map_or(self.max_notices, |it| it.0 as usize),
            escalate_after_ms: file
                .escalate_after_s
                .map_or(self.escalate_after_ms, |it| i64::from(it.0) * 1000),
            shows_symptoms: file.symptoms.map_or(self.shows_symptoms, |it| it == Treatment::Show),
            levels: self.levels,
        }
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.levels.iter().map(|level| level.name.clone()).collect()
    }

    /// A policy's place from the most talkative to the strictest.
    pub(crate) fn rank(&self, name: &str) -> Option<usize> {
        self.levels.iter().position(|level| level.name == name)
    }

    /// The rank of the operator's choice, or of the file's if there is none or it has gone.
    pub(crate) fn rank_of_choice(&self, choice: Option<&str>) -> usize {
        choice.and_then(|name| self.rank(name)).or(self.rank(&self.first)).unwrap_or(0)
    }

    pub(crate) fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// A stricter policy never shows a code that `normal` logs, unless it names that code.
    pub(crate) fn shows(&self, rank: usize, code: &str, severity: Severity) -> bool {
        let (normal, level) = (&self.levels[0], &self.levels[rank]);
        let by_code = |level: &Level| level.code.get(code).copied();
        let treatment = by_code(level)
            .or(by_code(normal).filter(|it| *it == Treatment::Log))
            .or(level.severity.of(severity))
            .or(by_code(normal))
            .or(normal.severity.of(severity));
        treatment != Some(Treatment::Log)
    }

    pub(crate) fn shows_alarm(&self, rank: usize, alarm: &Alarm) -> bool {
        self.shows(rank, &alarm.code, alarm.severity)
    }

    /// No policy is quicker than `normal`.
    pub(crate) fn delay_ms(&self, rank: usize) -> i64 {
        self.levels[rank].delay_ms().max(self.levels[0].delay_ms())
    }
}

impl Level {
    /// The load from which it applies by itself.
    pub fn threshold(&self) -> Option<usize> {
        self.from_calls.map(|calls| calls.0 as usize)
    }

    fn delay_ms(&self) -> i64 {
        self.delay_s.map_or(0, |delay_s| i64::from(delay_s.0) * 1000)
    }

    fn amend(&mut self, own: Self) {
        self.from_calls = own.from_calls.or(self.from_calls);
        self.delay_s = own.delay_s.or(self.delay_s);
        self.severity = BySeverity {
            info: own.severity.info.or(self.severity.info),
            warning: own.severity.warning.or(self.severity.warning),
            critical: own.severity.critical.or(self.severity.critical),
        };
        self.code.extend(own.code);
    }
}

impl BySeverity {
    fn of(&self, severity: Severity) -> Option<Treatment> {
        match severity {
            Severity::Info => self.info,
            Severity::Warning => self.warning,
            Severity::Critical => self.critical,
        }
    }
}

//! What a bridge has found out about a vehicle and its link.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::Check;

/// Sent every second for each vehicle behind a bridge.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Readiness {
    /// What only the bridge can tell: the link, the uploaded route, the failsafe.
    pub findings: Vec<Finding>,
    /// How many pieces of garbage were skipped on its link.
    #[serde(default)]
    pub garbage: u64,
}

impl Check for Readiness {}

/// The outcome of one check.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Finding {
    /// What was checked, in a word.
    pub check: String,
    /// How it went.
    pub verdict: Verdict,
    /// What was found.
    pub text: String,
    /// What to change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<String>,
}

/// How a check went, from best to worst.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// As it should be.
    Pass,
    /// It will do, but the operator should know.
    Warn,
    /// The answer has not come yet.
    Pending,
    /// It must be put right.
    Fail,
}

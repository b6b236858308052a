//! Alarms.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, on_earth};
use crate::{Id, Invalid, ServiceId, VehicleId};

/// A condition that stands, or has ended. Its source repeats it for as long as it stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Alarm {
    /// The same from raising to clearing, and at every level.
    pub id: Id,
    /// One of [`code`](crate::code), or another program's own.
    pub code: String,
    /// Whether it stands.
    pub active: bool,
    /// How much it matters.
    pub severity: Severity,
    /// Whom it concerns.
    pub vehicles: Vec<VehicleId>,
    /// When it last changed, on its source's clock.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// For the operator.
    pub text: String,
    /// The service that raised it, and repeats it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<ServiceId>,
    /// What tells it from others of its code and vehicles: a sensor, a service, a fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// The vehicles that recovery is to act on, where that is not all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub act_on: Option<Vec<VehicleId>>,
    /// The code of a standing alarm of which this one is only a symptom.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explained_by: Option<String>,
    /// Of a predicted collision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk: Option<Risk>,
    /// Where.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<LatLon>,
    /// The sections at fault, counted from 1 at the left.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<usize>,
}

impl Alarm {
    /// An active alarm. Its id, time and source are filled in when it is raised.
    pub fn new(code: &str, severity: Severity, vehicles: Vec<VehicleId>, text: String) -> Self {
        Self {
            id: Id::from(""),
            code: code.to_owned(),
            active: true,
            severity,
            vehicles,
            time_ms: 0,
            text,
            source: None,
            subject: None,
            act_on: None,
            explained_by: None,
            risk: None,
            at: None,
            sections: Vec::new(),
        }
    }

    /// The same alarm with a subject.
    pub fn about(self, subject: impl ToString) -> Self {
        Self { subject: Some(subject.to_string()), ..self }
    }

    /// The vehicles that recovery is to act on.
    pub fn targets(&self) -> &[VehicleId] {
        self.act_on.as_deref().unwrap_or(&self.vehicles)
    }
}

impl Check for Alarm {
    fn check(&self) -> Result<(), Invalid> {
        self.at.map_or(Ok(()), on_earth)
    }
}

/// How much an alarm matters. Another program's word that is none of these counts as a warning.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case", from = "String")]
pub enum Severity {
    /// Nothing is wrong.
    Info,
    /// The work suffers.
    Warning,
    /// People, machines or the crop are at risk.
    Critical,
}

impl Severity {
    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Critical => "critical",
        }
    }

    /// The inverse of [`Severity::name`].
    pub fn named(name: &str) -> Option<Self> {
        [Self::Info, Self::Warning, Self::Critical].into_iter().find(|one| one.name() == name)
    }
}

impl From<String> for Severity {
    fn from(name: String) -> Self {
        Self::named(&name).unwrap_or(Self::Warning)
    }
}

/// How soon a predicted collision would happen.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Risk {
    /// In more than 10 s.
    Low,
    /// In 5 to 10 s.
    Medium,
    /// Sooner.
    High,
}

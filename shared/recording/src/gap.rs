//! A hole in a recording that the logger knew of.

use headland_service::Instant;

use crate::format::Fields;

/// A stretch in which messages are missing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gap {
    /// The last moment before it.
    pub from: Instant,
    /// The first moment after it.
    pub to: Instant,
    /// For the operator.
    pub cause: String,
}

impl Gap {
    /// The content of its metadata record.
    pub fn entries(&self) -> [(&'static str, String); 3] {
        let nanos = |at: Instant| at.as_micros().saturating_mul(1000).to_string();
        [("from_ns", nanos(self.from)), ("to_ns", nanos(self.to)), ("cause", self.cause.clone())]
    }

    /// The inverse of [`Gap::entries`].
    pub(crate) fn parse(fields: Fields<'_>) -> Option<Self> {
        let value = |key| { fields }.lookup(key).flatten();
        let time = |key| Some(Instant::from_micros(value(key)?.parse::<u64>().ok()? / 1000));
        Some(Self { from: time("from_ns")?, to: time("to_ns")?, cause: value("cause")?.to_owned() })
    }
}

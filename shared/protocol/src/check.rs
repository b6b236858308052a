//! What a payload must satisfy beyond its shape. CBOR carries NaN and infinity without complaint.

use std::fmt;
use std::ops::RangeInclusive;

use headland_geometry::LatLon;

/// Whole numbers below this survive a language that has only floats.
pub(crate) const MAX_EXACT: u64 = 1 << 53;

/// Any distance along a route.
pub(crate) const ALONG_M: RangeInclusive<f64> = 0.0..=1e8;

/// Why a payload was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Invalid {
    /// The key at fault, where there is one.
    pub key: Option<&'static str>,
    cause: String,
}

impl Invalid {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        // The cause may quote the payload, and ends up in logs.
        let printable = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
        Self { key: None, cause: cause.to_string().chars().take(300).map(printable).collect() }
    }
}

/// A payload, with the checks that its type cannot express.
pub(crate) trait Check {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}

impl<T: Check> Check for Option<T> {
    fn check(&self) -> Result<(), Invalid> {
        self.as_ref().map_or(Ok(()), T::check)
    }
}

impl<T: Check> Check for Box<T> {
    fn check(&self) -> Result<(), Invalid> {
        T::check(self)
    }
}

/// Checks a number, or an optional one.
pub(crate) fn within(
    key: &'static str,
    value: impl Into<Option<f64>>,
    range: RangeInclusive<f64>,
) -> Result<(), Invalid> {
    match value.into() {
        Some(value) if !range.contains(&value) => {
            let (low, high) = range.into_inner();
            let cause = format!("{key} is {value}, but must be from {low} to {high}");
            Err(Invalid { key: Some(key), cause })
        }
        _ => Ok(()),
    }
}

pub(crate) fn at_most(what: &'static str, count: usize, most: usize) -> Result<(), Invalid> {
    match count <= most {
        true => Ok(()),
        false => Err(Invalid::new(format!("{count} {what} are more than the limit of {most}"))),
    }
}

pub(crate) fn on_earth(position: LatLon) -> Result<(), Invalid> {
    within("lat", position.lat, -90.0..=90.0)?;
    within("lon", position.lon, -180.0..=180.0)
}

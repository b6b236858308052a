//! The options of a receiver that speaks NMEA 0183, directly or through gpsd.

use crate::{Error, Query};

/// That of the standard.
pub(crate) const USUAL_BAUD: u32 = 4800;

/// What may follow the `?` of a `nmea+...` or `gpsd` address.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    /// Whether gpsd is at the other end.
    pub is_gpsd: bool,
}

impl Options {
    pub(crate) fn direct(_query: &mut Query) -> Result<Self, Error> {
        Ok(Self { is_gpsd: false })
    }

    /// `path` is what follows `HOST:PORT/`.
    pub(crate) fn gpsd(_path: &str, _query: &mut Query) -> Result<Self, Error> {
        Ok(Self { is_gpsd: true })
    }

    /// Why two vehicles with these options cannot share an endpoint.
    pub(crate) fn clash(&self, _other: &Self) -> Option<&'static str> {
        Some("they cannot be told apart; give each a link of its own")
    }
}

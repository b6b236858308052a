//! The options of a receiver that speaks NMEA 0183, directly or through gpsd.

use crate::{Error, Query};

/// That of the standard.
pub(crate) const USUAL_BAUD: u32 = 4800;

/// What may follow the `?` of a `nmea+...` or `gpsd` address.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    /// Whether gpsd is at the other end.
    pub is_gpsd: bool,
    /// Which of gpsd's devices is the vehicle's. Without it, the first that has a position.
    pub device: Option<String>,
    /// Where the position is taken.
    pub antenna: Antenna,
}

/// Where an antenna is, from the centre of the body.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Antenna {
    /// Negative if it is behind.
    pub ahead_m: f64,
    /// Negative if it is to the right.
    pub left_m: f64,
}

impl Options {
    pub(crate) fn direct(query: &mut Query) -> Result<Self, Error> {
        let mut offset_m = |key| query.number(key, -25.0..=25.0).map(Option::unwrap_or_default);
        let (ahead_m, left_m) = (offset_m("antenna_ahead_m")?, offset_m("antenna_left_m")?);
        Ok(Self { is_gpsd: false, device: None, antenna: Antenna { ahead_m, left_m } })
    }

    /// `path` is what follows `HOST:PORT/`.
    pub(crate) fn gpsd(path: &str, query: &mut Query) -> Result<Self, Error> {
        if !path.is_empty() {
            return Err(Error::new("name gpsd's device as an option: ?device=/dev/ttyUSB0"));
        }
        Ok(Self { is_gpsd: true, device: query.text("device"), ..Self::direct(query)? })
    }

    /// Why two vehicles with these options cannot share an endpoint.
    pub(crate) fn clash(&self, other: &Self) -> Option<&'static str> {
        match (&self.device, &other.device) {
            (Some(own), Some(other)) if own != other => None,
            _ if self.is_gpsd && other.is_gpsd => {
                Some("they cannot be told apart; give each its own ?device=")
            }
            _ => Some("they cannot be told apart; give each a link of its own"),
        }
    }
}

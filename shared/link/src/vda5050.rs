//! The options of a VDA 5050 vehicle.

use crate::{Error, Query};

/// What follows the broker in a `vda5050` address.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    /// As in its topics.
    pub manufacturer: String,
    /// As in its topics.
    pub serial: String,
}

impl Options {
    /// `path` is what follows `HOST:PORT/`.
    pub(crate) fn read(path: &str, _query: &mut Query) -> Result<Self, Error> {
        let form = "write vda5050://HOST:PORT/MANUFACTURER/SERIAL";
        let (manufacturer, serial) = path.split_once('/').ok_or(Error::new(form))?;
        Ok(Self { manufacturer: manufacturer.to_owned(), serial: serial.to_owned() })
    }

    /// Why two vehicles with these options cannot share a broker.
    pub(crate) fn clash(&self, other: &Self) -> Option<&'static str> {
        (self.manufacturer == other.manufacturer && self.serial == other.serial)
            .then_some("they cannot be told apart; give each its own serial number")
    }
}

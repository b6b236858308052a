//! The options of a VDA 5050 vehicle.

use crate::{Error, Query};

const FORM: &str = "write vda5050://HOST:PORT/MANUFACTURER/SERIAL?origin=LAT,LON";

/// What follows the broker in a `vda5050` address.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    /// As in its topics.
    pub manufacturer: String,
    /// As in its topics.
    pub serial: String,
    /// What it speaks.
    pub version: Version,
    /// The levels of its topics before the manufacturer.
    pub prefix: String,
    /// The latitude of its map's (0, 0).
    pub origin_lat: f64,
    /// The longitude of its map's (0, 0).
    pub origin_lon: f64,
    /// Of its map's y axis, clockwise from true north.
    pub rotation_deg: f64,
    /// The `mapId` that the origin is of. Without it, the first that the robot reports.
    pub map: Option<String>,
    /// The `actionType` that switches its implement, unless something else does.
    pub action: Option<String>,
}

/// The releases of the standard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version {
    /// Of 2022.
    V2_0,
    /// It adds maps and corridors.
    V2_1,
    /// It renames much.
    V3_0,
}

impl Version {
    /// As in a message's header.
    pub fn name(self) -> &'static str {
        match self {
            Self::V2_0 => "2.0.0",
            Self::V2_1 => "2.1.0",
            Self::V3_0 => "3.0.0",
        }
    }
}

impl Options {
    /// `path` is what follows `HOST:PORT/`.
    pub(crate) fn read(path: &str, query: &mut Query) -> Result<Self, Error> {
        let names = path.trim_end_matches('/').split_once('/');
        let (manufacturer, serial) = names
            .filter(|(manufacturer, serial)| is_level(manufacturer) && is_level(serial))
            .ok_or_else(|| Error::new(format!("{FORM}, with no + or # in the two names")))?;
        let all = [Version::V2_0, Version::V2_1, Version::V3_0];
        let versions = all.map(|it| [(&it.name()[..3], it), (it.name(), it)]).concat();
        let version = query.choice("version", &versions)?.unwrap_or(Version::V2_1);
        let usual_prefix = if version == Version::V3_0 { "vda5050/v3" } else { "uagv/v2" };
        let prefix = query.text("prefix").unwrap_or_else(|| usual_prefix.to_owned());
        if !prefix.split('/').all(is_level) {
            return Err(Error::new("prefix must be levels of a topic, such as uagv/v2"));
        }
        let (origin_lat, origin_lon) = origin(query)?;
        let action = query.text("action").unwrap_or_else(|| "setSections".to_owned());
        Ok(Self {
            manufacturer: manufacturer.to_owned(),
            serial: serial.to_owned(),
            version,
            prefix,
            origin_lat,
            origin_lon,
            rotation_deg: query.number("rotation_deg", -360.0..=360.0)?.unwrap_or(0.0),
            map: query.text("map"),
            action: Some(action).filter(|action| action != "none"),
        })
    }

    /// What all its topics begin with.
    pub fn root(&self) -> String {
        format!("{}/{}/{}", self.prefix, self.manufacturer, self.serial)
    }

    /// One of its topics, such as `order`.
    pub fn topic(&self, name: &str) -> String {
        format!("{}/{name}", self.root())
    }

    /// Why two vehicles with these options cannot share a broker.
    pub(crate) fn clash(&self, other: &Self) -> Option<&'static str> {
        (self.manufacturer == other.manufacturer && self.serial == other.serial)
            .then_some("they cannot be told apart; give each its own serial number")
    }
}

fn is_level(text: &str) -> bool {
    !text.is_empty() && !text.contains(['/', '+', '#'])
}

fn origin(query: &mut Query) -> Result<(f64, f64), Error> {
    let text = query.text("origin").ok_or_else(|| {
        Error::new(format!("the place of its map's (0, 0) on the Earth is missing; {FORM}"))
    })?;
    let degrees =
        |text: &str, most: f64| text.trim().parse().ok().filter(|it: &f64| it.abs() <= most);
    let origin =
        text.split_once(',').and_then(|(lat, lon)| degrees(lat, 90.0).zip(degrees(lon, 180.0)));
    origin.ok_or_else(|| {
        Error::new(format!("origin is {text:?}, but must be LAT,LON, such as 40.3142,-3.4843"))
    })
}

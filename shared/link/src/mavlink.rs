//! The options of a MAVLink vehicle.

use crate::{Error, Query};

/// That of telemetry radios.
pub(crate) const USUAL_BAUD: u32 = 57_600;

/// What may follow the `?` of a `mavlink+...` address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Options {
    /// The vehicle's system id. Without it, the first autopilot that is heard is the vehicle.
    pub system: Option<u8>,
    /// The bridge's own system id, which the autopilot's failsafe must listen for.
    pub gcs: u8,
    /// The most mission items to upload at once. Without it, as many as the autopilot takes.
    pub items: Option<u16>,
    /// How many positions a second to ask for.
    pub rate_hz: u8,
    /// How high above its take-off a multicopter flies, where its route does not say.
    pub alt_m: Option<u16>,
    /// What a `stop` means.
    pub on_stop: OnStop,
    /// What switches the implement. Without it, whatever is usual for the autopilot.
    pub switch: Option<Switch>,
}

/// What a vehicle does when it is told to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OnStop {
    /// It stands, or hovers.
    Hold,
    /// If it flies, it returns to where it took off.
    Return,
    /// If it flies, it lands where it is.
    Land,
}

/// The output of the autopilot that an implement is wired to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Switch {
    /// ArduPilot's sprayer.
    Sprayer,
    /// ArduPilot's relays, one for each section, from the first.
    Relays,
    /// PX4's first peripheral actuator.
    Actuator,
    /// Something else switches it.
    None,
}

impl Options {
    pub(crate) fn read(query: &mut Query) -> Result<Self, Error> {
        let stops = [("hold", OnStop::Hold), ("return", OnStop::Return), ("land", OnStop::Land)];
        let switches = [
            ("sprayer", Switch::Sprayer),
            ("relays", Switch::Relays),
            ("actuator", Switch::Actuator),
            ("none", Switch::None),
        ];
        let options = Self {
            system: query.number("system", 1..=255)?,
            gcs: query.number("gcs", 1..=255)?.unwrap_or(255),
            items: query.number("items", 16..=u16::MAX)?,
            rate_hz: query.number("rate_hz", 1..=20)?.unwrap_or(10),
            alt_m: query.number("alt_m", 1..=500)?,
            on_stop: query.choice("on_stop", &stops)?.unwrap_or(OnStop::Hold),
            switch: query.choice("switch", &switches)?,
        };
        match options.system == Some(options.gcs) {
            true => {
                Err(Error::new("system is the bridge's own id; give the bridge another as gcs"))
            }
            false => Ok(options),
        }
    }

    pub(crate) fn clash(&self, other: &Self) -> Option<&'static str> {
        if self.system.zip(other.system).is_none_or(|(own, other)| own == other) {
            Some("they cannot be told apart; give each its own ?system=")
        } else {
            (self.gcs != other.gcs).then_some("the bridge has one id on a link; give both one gcs")
        }
    }
}

//! The topics that only one kind of vehicle has, as a table beside that kind's payloads.

use std::cmp::Ordering;

use schemars::{Schema, SchemaGenerator};

use crate::{Invalid, Message, VehicleId, air, cable, orchard, sensing, survey};

/// The topics `vehicle/{id}/{name}`, and how they are published.
#[derive(Debug)]
pub struct Channel {
    /// The levels after the vehicle's id.
    pub name: &'static str,
    /// Who may publish.
    pub from: Sender,
    /// Whether the vehicle may read it. Services and people read everything.
    pub to_vehicle: bool,
    /// Its quality of service.
    pub carriage: Carriage,
    /// The limit for a payload.
    pub max_bytes: usize,
    /// Describes the payload.
    pub schema: fn(&mut SchemaGenerator) -> Schema,
    pub(crate) decode: fn(VehicleId, &[u8]) -> Result<Message, Invalid>,
}

/// Who publishes on a channel. The simulator may say whatever a vehicle does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sender {
    /// The vehicle that the topic names, or its bridge.
    Vehicle,
    /// The service of this name.
    Service(&'static str),
}

/// How a channel's messages travel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Carriage {
    /// QoS 0, for what is soon said again.
    Streamed,
    /// QoS 1.
    Assured,
    /// QoS 1, and the broker keeps the last.
    Retained,
}

impl Channel {
    /// Those of every kind of vehicle.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        let tables = [
            air::CHANNELS,
            survey::CHANNELS,
            sensing::CHANNELS,
            orchard::CHANNELS,
            cable::CHANNELS,
        ];
        tables.into_iter().flatten().copied()
    }
}

impl PartialEq for Channel {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Channel {}

impl PartialOrd for Channel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Channel {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name.cmp(other.name)
    }
}

/// From one row for each channel, makes its constant, the list `CHANNELS`, and the enum `Said`
/// that the named variant of [`Message`] carries.
macro_rules! channels {
    ($family:ident; $(
        $(#[$about:meta])*
        $constant:ident: $variant:ident($payload:ty) = { $($key:ident: $value:expr),* $(,)? }
    )*) => {
        $(
            $(#[$about])*
            pub const $constant: &$crate::Channel = &$crate::Channel {
                $($key: $value,)*
                schema: |schemas| schemas.subschema_for::<$payload>(),
                decode: |id, bytes| {
                    Ok($crate::Message::$family(id, Said::$variant($crate::message::read(bytes)?)))
                },
            };
        )*

        pub(crate) const CHANNELS: &[&$crate::Channel] = &[$($constant),*];

        /// A payload of one of this module's channels.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Said {
            $($(#[$about])* $variant($payload),)*
        }

        impl Said {
            pub(crate) fn channel(&self) -> &'static $crate::Channel {
                match self {
                    $(Self::$variant(_) => $constant,)*
                }
            }

            pub(crate) fn encode(&self) -> Vec<u8> {
                match self {
                    $(Self::$variant(payload) => $crate::cbor::encode(payload),)*
                }
            }
        }
    };
}

pub(crate) use channels;

//! The names that appear in topics, and the ids that appear in payloads.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MAX_NAME_CHARS: usize = 64;

/// Why some text cannot be a level of a topic.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a usable name: use 1 to {MAX_NAME_CHARS} ASCII letters, digits, - and _")]
pub struct NameError(String);

macro_rules! name {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
        #[serde(try_from = "String")]
        pub struct $name(Arc<str>);

        impl $name {
            /// The name as text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = NameError;

            fn from_str(text: &str) -> Result<Self, NameError> {
                match is_name(text) {
                    true => Ok(Self(text.into())),
                    false => Err(NameError(text.chars().take(2 * MAX_NAME_CHARS).collect())),
                }
            }
        }

        impl TryFrom<String> for $name {
            type Error = NameError;

            fn try_from(text: String) -> Result<Self, NameError> {
                text.parse()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    };
}

name! {
    /// A vehicle's name, safe in a topic, a file name and a CSV cell.
    VehicleId
}

name! {
    /// Any other level of a topic: a site, a service, an instance or a property.
    Name
}

fn is_name(text: &str) -> bool {
    (1..=MAX_NAME_CHARS).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

impl Name {
    /// A name written in the source code.
    pub fn fixed(text: &'static str) -> Self {
        debug_assert!(is_name(text), "{text:?} is no name");
        Self(text.into())
    }
}

/// One running service: `supervisor` and `speed`, or `collision` and `main`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct ServiceId {
    /// What kind of service it is.
    pub name: Name,
    /// Which of that kind.
    pub instance: Name,
    /// Which of several that share its work or stand by for it; `None` for the first. It shows in
    /// the topic of its heartbeat, as `speed.2`, and in no payload.
    #[serde(skip)]
    pub replica: Option<u16>,
}

impl ServiceId {
    const ONLY: &str = "main";

    /// A service of which a site has one.
    pub fn only(name: &'static str) -> Self {
        Self::part(name, Self::ONLY)
    }

    /// One part of a service that has several.
    pub fn part(name: &'static str, instance: &'static str) -> Self {
        Self { name: Name::fixed(name), instance: Name::fixed(instance), replica: None }
    }

    /// What all its replicas have in common.
    pub fn role(&self) -> Self {
        self.numbered(1)
    }

    /// One of its replicas, counted from 1.
    pub fn numbered(&self, number: u16) -> Self {
        Self { replica: Some(number).filter(|&number| number > 1), ..self.clone() }
    }

    /// From the two levels of a topic.
    pub(crate) fn parse(name: &str, instance: &str) -> Option<Self> {
        let (instance, replica) = match instance.split_once('.') {
            Some((instance, digits)) => {
                let number = digits.parse().ok().filter(|&it: &u16| it > 1);
                (instance, Some(number.filter(|it| it.to_string() == digits)?))
            }
            None => (instance, None),
        };
        Some(Self { name: name.parse().ok()?, instance: instance.parse().ok()?, replica })
    }

    pub(crate) fn write_replica(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.replica.map_or(Ok(()), |number| write!(f, ".{number}"))
    }
}

impl fmt::Display for ServiceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instance.as_str() {
            Self::ONLY => write!(f, "{}", self.name)?,
            instance => write!(f, "{}-{instance}", self.name)?,
        }
        self.write_replica(f)
    }
}

/// The identity of a mission, route, alarm, request or hold. Ours are UUIDs; others' are any text.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct Id(Arc<str>);

impl Id {
    /// A version 4 UUID.
    pub fn from_random_bytes(bytes: [u8; 16]) -> Self {
        uuid::Builder::from_random_bytes(bytes).into_uuid().to_string().as_str().into()
    }

    /// The id as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Id {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.escape_debug())
    }
}

//! The names that appear in topics, and the ids that appear in payloads.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

const MAX_NAME_CHARS: usize = 64;

/// Why some text cannot be a level of a topic.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a usable name: use 1 to {MAX_NAME_CHARS} ASCII letters, digits, - and _")]
pub struct NameError(String);

macro_rules! name {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ServiceId {
    /// What kind of service it is.
    pub name: Name,
    /// Which of that kind.
    pub instance: Name,
}

impl ServiceId {
    const ONLY: &str = "main";

    /// A service of which a site has one.
    pub fn only(name: &'static str) -> Self {
        Self::part(name, Self::ONLY)
    }

    /// One part of a service that has several.
    pub fn part(name: &'static str, instance: &'static str) -> Self {
        Self { name: Name::fixed(name), instance: Name::fixed(instance) }
    }
}

impl fmt::Display for ServiceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instance.as_str() {
            Self::ONLY => write!(f, "{}", self.name),
            instance => write!(f, "{}-{instance}", self.name),
        }
    }
}

/// The identity of a mission, route, alarm, request or hold. Ours are UUIDs; others' are any text.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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

//! The addresses of the links to vehicles.
//!
//! An [`Address`] such as `mavlink+udp://0.0.0.0:14550?system=2` names an [`Endpoint`], which
//! several vehicles may share, and a [`Protocol`] with one vehicle's options. The mission file
//! parses it to refuse mistakes, and the bridge parses it again to open it.

mod address;
mod endpoint;
pub mod mavlink;
pub mod nmea;
mod query;
pub mod vda5050;

pub use address::{Address, Protocol};
pub use endpoint::{Endpoint, Entry, HostPort};
pub use query::Query;

/// What is wrong with an address.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    /// The cause, and what to write instead.
    pub fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    /// A word that is none of the known ones.
    pub(crate) fn unknown(noun: &str, word: &str, known: &[&str]) -> Self {
        let distance = |name: &str| strsim::damerau_levenshtein(word, name);
        let hint = match known.iter().min_by_key(|name| distance(name)) {
            Some(name) if distance(name) <= name.len().div_ceil(3) => {
                format!("did you mean {name:?}?")
            }
            Some(_) => format!("use one of {}", known.join(", ")),
            None => "this link has none".to_owned(),
        };
        Self(format!("unknown {noun} {word:?}; {hint}"))
    }
}

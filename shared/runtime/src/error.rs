//! What can go wrong around a service.

use std::io;
use std::path::{Path, PathBuf};

use headland_protocol::ServiceId;

use crate::BrokerUrl;

/// A failure, worded for the person who ran the command.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each text says what its fields are")]
pub enum Error {
    #[error("{text:?} is not a broker's address: {cause}; write mqtt://HOST:PORT")]
    Url { text: String, cause: &'static str },
    #[error(transparent)]
    Access(#[from] headland_access::Error),
    #[error("{origin}: {cause}")]
    Setting { origin: String, cause: String },
    #[error("{}: cannot {action}: {cause}", path.display())]
    File { path: PathBuf, action: &'static str, cause: io::Error },
    #[error("{}: {cause}; --fresh discards the stored state and begins anew", path.display())]
    State { path: PathBuf, cause: String },
    #[error(
        "{}: another headland is running on this data folder; stop it, or choose another --data",
        path.display()
    )]
    Locked { path: PathBuf },
    #[error("cannot reach the broker at {broker}: {cause}")]
    Unreachable { broker: BrokerUrl, cause: String },
    #[error("the broker at {broker} has not acknowledged what was sent")]
    Unacknowledged { broker: BrokerUrl },
    #[error("{0:?} is not a topic filter: + stands for one whole level, and # for all the last")]
    Filter(String),
    #[error("the service {service} has failed: {cause}")]
    Service { service: ServiceId, cause: String },
    #[error("the recording's time leaps by {leap_s} s, and the limit is {limit_s} s")]
    Leap { leap_s: u64, limit_s: u64 },
}

impl Error {
    /// For `map_err`, after an operation on a file.
    pub(crate) fn file(path: &Path, action: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { path: path.to_owned(), action, cause }
    }

    pub(crate) fn service(service: &ServiceId, cause: impl ToString) -> Self {
        Self::Service { service: service.clone(), cause: cause.to_string() }
    }
}

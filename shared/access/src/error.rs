//! What can go wrong with credentials.

use std::io;
use std::path::{Path, PathBuf};

/// A failure, worded for the person who ran the command. It never holds a password.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each text says what its fields are")]
pub enum Error {
    #[error("{}: cannot {action}: {cause}", path.display())]
    File { path: PathBuf, action: &'static str, cause: io::Error },
    #[error("{}: {cause}", path.display())]
    Content { path: PathBuf, cause: String },
    #[error(
        "{0} holds no credentials; make them with `headland credentials init --credentials {0}`"
    )]
    NoCredentials(String),
    #[error("there is no user {0:?}; `headland credentials list` names them")]
    NoSuchUser(String),
    #[error("the user {name:?} exists already, as {role}; remove it first, or choose another name")]
    Taken { name: String, role: String },
    #[error("{0:?} is neither a host name nor an IP address")]
    Host(String),
    #[error("a password of your own needs at least {0} characters")]
    ShortPassword(usize),
    #[error("the operating system gives no random numbers")]
    Random,
    #[error("cannot make a certificate: {0}")]
    Certificate(#[from] rcgen::Error),
    #[error("cannot set up TLS: {0}")]
    Tls(#[from] rustls::Error),
}

impl Error {
    /// For `map_err`, after an operation on a file.
    pub(crate) fn file(path: &Path, action: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { path: path.to_owned(), action, cause }
    }

    pub(crate) fn content(path: &Path, cause: impl ToString) -> Self {
        Self::Content { path: path.to_owned(), cause: cause.to_string() }
    }
}

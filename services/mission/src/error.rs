//! Why a mission cannot be read, planned or written.

use std::fmt;
use std::path::Path;

use headland_traffic::Cause;

/// Shown as `path:line: cause; remedy`, with as much of the place as is known.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct Error {
    text: String,
    /// The text without the file and the line.
    cause: String,
    refusal: Option<Cause>,
}

impl Error {
    /// Why right of way refused the mission, where that and not bad input is the trouble.
    pub fn refusal(&self) -> Option<Cause> {
        self.refusal
    }

    pub(crate) fn new(text: impl fmt::Display) -> Self {
        Self { text: text.to_string(), cause: text.to_string(), refusal: None }
    }

    pub(crate) fn at(path: &Path, line: usize, cause: impl fmt::Display) -> Self {
        let text = headland_formats::Error::new(path, &cause).at_line(line).to_string();
        Self { text, ..Self::new(cause) }
    }

    pub(crate) fn refused(text: String, cause: Cause) -> Self {
        Self { refusal: Some(cause), ..Self::new(text) }
    }

    /// The same error, as one about a whole file.
    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { text: headland_formats::Error::new(path, &self.cause).to_string(), ..self }
    }
}

impl From<headland_formats::Error> for Error {
    fn from(error: headland_formats::Error) -> Self {
        Self::new(error)
    }
}

/// A piece of a user's file, fit to stand in a message: quoted, short and on one line.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(70).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}

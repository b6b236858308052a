//! What is wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// Shown as `path:line: cause; remedy`, with the line where it is known.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    path: PathBuf,
    line: Option<usize>,
    cause: String,
}

impl Error {
    /// A fault of a whole file. The cause ends with its remedy, after a semicolon.
    pub fn new(path: impl AsRef<Path>, cause: impl fmt::Display) -> Self {
        Self { path: path.as_ref().to_owned(), line: None, cause: cause.to_string() }
    }

    /// The same fault at a line, counted from 1.
    #[must_use]
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn near(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    pub(crate) fn damaged(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(path, format!("{cause}; export the file again"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = printable(&self.path.to_string_lossy());
        match self.line {
            Some(line) => write!(f, "{path}:{line}: {}", printable(&self.cause)),
            None => write!(f, "{path}: {}", printable(&self.cause)),
        }
    }
}

impl std::error::Error for Error {}

/// The text without the characters that would steer a terminal, or that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    let is_unsafe = |c: char| {
        (c.is_control() && c != '\n')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    text.replace('\t', " ").replace(is_unsafe, "\u{fffd}")
}

/// A piece of a user's file, fit to stand in a message: quoted, short and on one line.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    let more = if start.len() < text.len() { "..." } else { "" };
    format!("\"{}{more}\"", printable(&start.replace('\n', " ")))
}

/// The first few items of a list, and how many more there are.
pub(crate) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let hidden = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
    if hidden == 0 { shown } else { format!("{shown} and {hidden} more") }
}

/// "1 hole", "2 holes".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

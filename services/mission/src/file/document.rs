//! The text of a mission file, and the places in it.

use std::cell::RefCell;
use std::fmt;
use std::path::{Path, PathBuf};

use toml::de::DeTable;

use crate::Error;

/// Room for 10,000 vehicles and 100,000 faults, with comments.
const MAX_BYTES: usize = 16 << 20;

pub(super) struct Document<'a> {
    path: &'a Path,
    text: &'a str,
    line_starts: Vec<usize>,
    warnings: RefCell<Vec<String>>,
}

impl<'a> Document<'a> {
    pub fn new(path: &'a Path, text: &'a str) -> Result<Self, Error> {
        if text.len() > MAX_BYTES {
            let cause = format!("larger than the limit of {} MiB for a mission", MAX_BYTES >> 20);
            return Err(Error::new(cause).in_file(path));
        }
        let after_breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        Ok(Self { path, text, line_starts, warnings: RefCell::default() })
    }

    pub fn parse(&self) -> Result<DeTable<'a>, Error> {
        DeTable::parse(self.text).map(toml::Spanned::into_inner).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = self.text.lines().nth(self.line(offset) - 1).unwrap_or_default();
            let cause = format!("this is not valid TOML: {}; {}", error.message(), remedy(line));
            self.error(offset, cause)
        })
    }

    /// Counted from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn error(&self, offset: usize, cause: impl fmt::Display) -> Error {
        Error::at(self.path, self.line(offset), cause)
    }

    /// Where a file that the mission names is. One written on Windows may name it with `\`.
    pub fn resolve(&self, name: &str) -> PathBuf {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let as_written = folder.join(name);
        if as_written.exists() { as_written } else { folder.join(name.replace('\\', "/")) }
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.borrow_mut().extend(warnings);
    }

    pub fn take_warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.take();
        warnings.dedup();
        warnings
    }
}

/// The parser says what it expected; this says what people most often did instead.
fn remedy(line: &str) -> String {
    let is_decimal_comma =
        |it: &[u8]| it[0].is_ascii_digit() && it[1] == b',' && it[2].is_ascii_digit();
    let code = line.split('#').next().unwrap_or_default();
    if code.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes (\"), not typographic ones".into()
    } else if code.contains('\\') {
        "write paths with /".into()
    } else if code.as_bytes().windows(3).any(is_decimal_comma) {
        "write decimals with a point, as in 1.5".into()
    } else if code.contains(|c: char| (c.is_whitespace() && !c.is_ascii()) || c == '\u{200b}') {
        "the line holds a no-break or invisible space: type it again".into()
    } else {
        format!("correct {}", crate::error::quoted(line.trim()))
    }
}

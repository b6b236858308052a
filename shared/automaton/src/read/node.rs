//! A TOML value that knows its line.

use std::ops::RangeInclusive;

use toml::de::DeValue;

use crate::error::{Flaw, unknown};

/// Where each line of a text begins.
pub(super) struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset + 1).collect())
    }

    pub fn at(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|start| *start <= offset)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub key: &'a str,
    pub line: usize,
    pub value: &'a DeValue<'a>,
    pub lines: &'a Lines,
}

impl<'a> Node<'a> {
    pub fn flaw(self, cause: impl Into<String>) -> Flaw {
        Flaw { line: self.line, cause: cause.into() }
    }

    fn wants(self, kind: &str) -> Flaw {
        self.flaw(format!("{:?} must be {kind}, not {}", self.key, self.value.type_str()))
    }

    /// A table's entries, in the file's order.
    pub fn entries(self) -> Result<Vec<Self>, Flaw> {
        let mut all: Vec<_> =
            self.value.as_table().ok_or_else(|| self.wants("a table"))?.iter().collect();
        all.sort_by_key(|(key, _)| key.span().start);
        let nodes = all.into_iter().map(|(key, value)| Self {
            key: key.get_ref(),
            line: self.lines.at(key.span().start),
            value: value.get_ref(),
            lines: self.lines,
        });
        Ok(nodes.collect())
    }

    /// The entries of a table that may have these keys and no others.
    pub fn fields<const N: usize>(self, keys: [&str; N]) -> Result<[Option<Self>; N], Flaw> {
        let mut fields = [None; N];
        for entry in self.entries()? {
            let place = keys.iter().position(|key| *key == entry.key);
            fields[place.ok_or_else(|| entry.flaw(unknown("key", entry.key, &keys)))?] =
                Some(entry);
        }
        Ok(fields)
    }

    /// A list's items; anything else is a list of one.
    pub fn items(self) -> Vec<Self> {
        let Some(list) = self.value.as_array() else { return vec![self] };
        let nodes = list.iter().map(|item| Self {
            line: self.lines.at(item.span().start),
            value: item.get_ref(),
            ..self
        });
        nodes.collect()
    }

    pub fn flag(self) -> Result<bool, Flaw> {
        self.value.as_bool().ok_or_else(|| self.wants("true or false"))
    }

    pub fn number(self, range: &RangeInclusive<f64>) -> Result<f64, Flaw> {
        let number = match self.value {
            DeValue::Integer(it) => {
                i64::from_str_radix(it.as_str(), it.radix()).map_or(f64::INFINITY, |it| it as f64)
            }
            DeValue::Float(it) => it.as_str().parse().unwrap_or(f64::NAN),
            _ => return Err(self.wants("a number")),
        };
        let (key, low, high) = (self.key, range.start(), range.end());
        let flaw = || self.flaw(format!("{key} is {number}, but must be from {low} to {high}"));
        range.contains(&number).then_some(number).ok_or_else(flaw)
    }

    /// The place of its word among the known ones, which are each a `what`.
    pub fn one_of(self, what: &str, known: &[&str]) -> Result<usize, Flaw> {
        let word = match self.value {
            DeValue::String(word) => word,
            DeValue::Boolean(true) => "true",
            DeValue::Boolean(false) => "false",
            _ => return Err(self.wants(&format!("one of {}", known.join(", ")))),
        };
        known.iter().position(|it| *it == word).ok_or_else(|| self.flaw(unknown(what, word, known)))
    }

    /// The same for its key.
    pub fn key_among(self, what: &str, known: &[&str]) -> Result<usize, Flaw> {
        let place = known.iter().position(|it| *it == self.key);
        place.ok_or_else(|| self.flaw(unknown(what, self.key, known)))
    }
}

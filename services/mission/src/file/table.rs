//! Typed values out of a TOML table, with errors that name the line, the owner and the key.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use headland_protocol::Invalid;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::Document;
use crate::Error;
use crate::error::{listed, quoted};

/// Each getter gives `None` for a key that is absent.
#[derive(Clone)]
pub(super) struct Table<'a> {
    pub document: &'a Document<'a>,
    entries: &'a DeTable<'a>,
    offset: usize,
    /// What messages start with, such as `vehicle "t2": `.
    owner: String,
}

impl<'a> Table<'a> {
    pub fn root(document: &'a Document<'a>, entries: &'a DeTable<'a>) -> Self {
        Self { document, entries, offset: 0, owner: String::new() }
    }

    pub fn called(self, owner: impl fmt::Display) -> Self {
        Self { owner: format!("{owner}: "), ..self }
    }

    /// The line of a key, or of the table when it lacks the key.
    pub fn line(&self, key: &str) -> usize {
        self.document.line(self.offset_of(key))
    }

    pub fn error(&self, key: &str, cause: impl fmt::Display) -> Error {
        self.document.error(self.offset_of(key), format_args!("{}{cause}", self.owner))
    }

    pub fn warn(&self, key: &str, cause: impl fmt::Display) {
        self.document.warn([self.error(key, cause).to_string()]);
    }

    /// Places what one of the protocol's checks found.
    pub fn invalid(&self, invalid: &Invalid) -> Error {
        self.error(invalid.key.unwrap_or_default(), invalid)
    }

    pub fn missing(&self, key: &str, example: &str) -> Error {
        self.error(key, format!("{key} is missing; add a line such as {key} = {example}"))
    }

    /// Refuses the first key that is not listed.
    pub fn only(&self, known: &[&str]) -> Result<(), Error> {
        let unknown = self.entries.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        match unknown.min_by_key(|key| key.span().start).map(Spanned::get_ref) {
            Some(key) => {
                let cause = format!("unknown key {}; {}", quoted(key), suggestion(key, known));
                Err(self.error(key, cause))
            }
            None => Ok(()),
        }
    }

    pub fn value(&self, key: &str) -> Option<&'a DeValue<'a>> {
        self.entries.get(key).map(Spanned::get_ref)
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>, Error> {
        self.typed(key, "a number", |value| match value {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => whole(value).map(|whole| whole as f64),
        })
    }

    pub fn number_in(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, Error> {
        match (self.number(key)?, range.start(), range.end()) {
            (Some(value), low, high) if !range.contains(&value) => {
                Err(self.error(key, format!("{key} is {value}, but must be from {low} to {high}")))
            }
            (value, ..) => Ok(value),
        }
    }

    pub fn count(&self, key: &str) -> Result<Option<usize>, Error> {
        self.typed(key, "a whole number that is not negative", count)
    }

    pub fn counts(&self, key: &str) -> Result<Option<Vec<usize>>, Error> {
        self.typed(key, "a list of whole numbers, such as [3, 4]", |value| {
            value.as_array()?.iter().map(|item| count(item.get_ref())).collect()
        })
    }

    pub fn text(&self, key: &str) -> Result<Option<&'a str>, Error> {
        self.typed(key, "text in quotes", DeValue::as_str)
    }

    pub fn choice<T: Clone>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>, Error> {
        let Some(word) = self.text(key)? else { return Ok(None) };
        match choices.iter().find(|(name, _)| *name == word) {
            Some((_, choice)) => Ok(Some(choice.clone())),
            None => {
                let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
                let cause = format!("unknown {key} {}; {}", quoted(word), suggestion(word, &names));
                Err(self.error(key, cause))
            }
        }
    }

    /// What `read` makes of the file that a key names.
    pub fn file<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Path) -> Result<T, headland_formats::Error>,
    ) -> Result<Option<T>, Error> {
        let read = |name: &str| match name.trim() {
            "" => Err(self.error(key, format!("{key} is empty; name a file"))),
            _ => read(&self.document.resolve(name))
                .map_err(|error| self.error(key, format!("{key}: {error}"))),
        };
        self.text(key)?.map(read).transpose()
    }

    pub fn table(&self, key: &str) -> Result<Option<Self>, Error> {
        let (expected, owner) = match self.owner.as_str() {
            "" => (format!("a table, headed [{key}]"), format!("[{key}]: ")),
            owner => (format!("a table, as in {key} = {{ ... }}"), format!("{owner}{key}: ")),
        };
        let (document, offset) = (self.document, self.offset_of(key));
        let entries = self.typed(key, &expected, DeValue::as_table)?;
        Ok(entries.map(|entries| Self { document, entries, offset, owner }))
    }

    /// The tables of a list, each called by `noun` and its number.
    pub fn tables(&self, key: &str, noun: &str, most: usize) -> Result<Vec<Self>, Error> {
        let table = |(number, item): (usize, &'a Spanned<DeValue<'a>>)| {
            let (entries, offset) = (item.get_ref().as_table()?, item.span().start);
            Some(Self { entries, offset, ..self.clone() }.called(format_args!("{noun} {number}")))
        };
        let expected = format!("a list of tables, each headed [[{key}]]");
        let all = |value: &'a DeValue<'a>| (1..).zip(value.as_array()?.iter()).map(table).collect();
        let tables: Vec<_> = self.typed(key, &expected, all)?.unwrap_or_default();
        match tables.get(most) {
            Some(extra) => Err(extra.error("", format!("the limit is {most} {key}"))),
            None => Ok(tables),
        }
    }

    pub fn typed<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a DeValue<'a>) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let wrong = |value| format!("{key} must be {expected}, but is {}", described(value));
        let convert = |value| convert(value).ok_or_else(|| self.error(key, wrong(value)));
        self.value(key).map(convert).transpose()
    }

    fn offset_of(&self, key: &str) -> usize {
        self.entries.get_key_value(key).map_or(self.offset, |(key, _)| key.span().start)
    }
}

fn whole(value: &DeValue) -> Option<i64> {
    let integer = value.as_integer()?;
    i64::from_str_radix(integer.as_str(), integer.radix()).ok()
}

/// Programs that have only floats write `12.0`.
pub(super) fn count(value: &DeValue) -> Option<usize> {
    match value {
        DeValue::Float(float) => float.as_str().strip_suffix(".0")?.parse().ok(),
        _ => whole(value)?.try_into().ok(),
    }
}

fn described(value: &DeValue) -> String {
    match value {
        DeValue::String(text) => format!("the text {}", quoted(text)),
        DeValue::Integer(number) => format!("the number {:.40}", number.to_string()),
        DeValue::Float(number) => format!("the number {:.40}", number.as_str()),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Datetime(_) => "a date or time".into(),
        DeValue::Array(_) => "a list".into(),
        DeValue::Table(_) => "a table".into(),
    }
}

/// The known word that is most like an unknown one, with the likeness from 0 to 1.
pub(super) fn nearest<'k>(word: &str, known: &[&'k str]) -> Option<(&'k str, f64)> {
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |known: &str| {
        // A unit left off is as common as a slip of the finger.
        let is_part = word.len() > 2 && known.contains(&word);
        strsim::normalized_damerau_levenshtein(&word, known).max(if is_part { 0.7 } else { 0.0 })
    };
    known.iter().rev().map(|&known| (known, likeness(known))).max_by(|a, b| a.1.total_cmp(&b.1))
}

pub(super) fn suggestion(word: &str, known: &[&str]) -> String {
    match nearest(word, known) {
        Some((near, likeness)) if likeness >= 0.5 => format!("did you mean {}?", quoted(near)),
        _ if known.len() > 20 => "check its spelling".into(),
        _ => format!("use {}", listed(known.iter().copied().map(quoted), "or")),
    }
}

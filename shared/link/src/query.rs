//! The options after an address's `?`.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::Error;

/// Each reader takes the options that it knows. One that nobody asks for is an error.
#[derive(Debug)]
pub struct Query {
    pairs: Vec<(String, String)>,
    known: Vec<&'static str>,
}

impl Query {
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let mut pairs: Vec<(String, String)> = Vec::new();
        for pair in text.split('&').filter(|pair| !pair.is_empty()) {
            let Some((key, value)) = pair.split_once('=').filter(|(_, value)| !value.is_empty())
            else {
                return Err(Error::new(format!(
                    "the option {pair:?} has no value; write KEY=VALUE"
                )));
            };
            if pairs.iter().any(|(other, _)| other == key) {
                return Err(Error::new(format!("the option {key:?} is given twice")));
            }
            pairs.push((key.to_owned(), unescaped(value)?));
        }
        Ok(Self { pairs, known: Vec::new() })
    }

    /// An option as it is written, with escapes such as `%20` undone.
    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.known.push(key);
        let index = self.pairs.iter().position(|(name, _)| name == key)?;
        Some(self.pairs.remove(index).1)
    }

    /// A whole or decimal number within a range.
    pub fn number<T: FromStr + PartialOrd + Display>(
        &mut self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> Result<Option<T>, Error> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let (least, most) = (range.start(), range.end());
        let refusal = || format!("{key} is {text:?}, but must be a number from {least} to {most}");
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.map(Some).ok_or_else(|| Error::new(refusal()))
    }

    /// One of some words.
    pub fn choice<T: Clone>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, Error> {
        self.text(key).map(|word| chosen(key, &word, choices)).transpose()
    }

    /// Refuses what is left.
    pub(crate) fn finish(self) -> Result<(), Error> {
        let unknown = |(key, _): &(String, String)| Error::unknown("option", key, &self.known);
        self.pairs.first().map(unknown).map_or(Ok(()), Err)
    }
}

pub(crate) fn chosen<T: Clone>(noun: &str, word: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    let names = || Vec::from_iter(choices.iter().map(|(name, _)| *name));
    let found = choices.iter().find(|(name, _)| *name == word);
    found.map(|(_, choice)| choice.clone()).ok_or_else(|| Error::unknown(noun, word, &names()))
}

/// Undoes percent-encoding.
pub(crate) fn unescaped(text: &str) -> Result<String, Error> {
    let refusal = || Error::new(format!("{text:?} has a broken escape; write a % as %25"));
    let mut parts = text.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        let (digits, rest) = part.split_at_checked(2).ok_or_else(refusal)?;
        let is_hex = digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        bytes.push(u8::from_str_radix(digits, 16).ok().filter(|_| is_hex).ok_or_else(refusal)?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok().filter(|it| !it.contains(char::is_control)).ok_or_else(refusal)
}

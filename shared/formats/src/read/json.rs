//! JSON within the limits, forgiving what hands and Python add to it: comments, a comma before a
//! closing bracket, and `NaN`.

use std::path::Path;

use serde_json::{Deserializer, Value};

use crate::Error;
use crate::content::check_tree;

const NOT_NUMBERS: [&[u8]; 3] = [b"NaN", b"Infinity", b"-Infinity"];

/// An object or a list of objects, and not a title in square brackets.
pub(super) fn starts(text: &str) -> bool {
    let mut text = text.trim_start();
    while let length @ 1.. = comment_length(text.as_bytes()) {
        text = text[length..].trim_start();
    }
    text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{')
        || text.starts_with("[[")
}

/// One document, or several in a row as a list.
pub(super) fn parse(path: &Path, text: &str) -> Result<Value, Error> {
    let strict = strict(path, text.as_bytes())?;
    let documents: Result<Vec<Value>, _> = Deserializer::from_slice(&strict).into_iter().collect();
    let mut documents = documents.map_err(|error| {
        let cause = format!("not valid JSON: {error}; correct it there, or export the file again");
        Error::new(path, cause).at_line(error.line())
    })?;
    Ok(if documents.len() == 1 { documents.remove(0) } else { Value::Array(documents) })
}

/// The text as standard JSON with the same lines, if it is within the limits.
fn strict(path: &Path, mut rest: &[u8]) -> Result<Vec<u8>, Error> {
    let mut strict = Vec::with_capacity(rest.len());
    let (mut depth, mut values, mut last_comma) = (0_usize, 0, None);
    while let Some(&byte) = rest.first() {
        let mut length = comment_length(rest);
        if length > 0 || byte.is_ascii_whitespace() {
            length = length.max(1);
            strict.extend(rest[..length].iter().map(|&b| if b == b'\n' { b } else { b' ' }));
        } else if let Some(word) = NOT_NUMBERS.iter().find(|word| rest.starts_with(word)) {
            (length, last_comma) = (word.len(), None);
            strict.extend(b"null");
        } else {
            match byte {
                b'[' | b'{' => (depth, values) = (depth + 1, values + 1),
                b']' | b'}' => depth = depth.saturating_sub(1),
                b',' => values += 1,
                _ => {}
            }
            check_tree(path, depth, values)?;
            if let (b']' | b'}', Some(comma)) = (byte, last_comma) {
                strict[comma] = b' ';
            }
            last_comma = (byte == b',').then_some(strict.len());
            length = if byte == b'"' { string_length(rest) } else { 1 };
            strict.extend(&rest[..length]);
        }
        rest = &rest[length..];
    }
    Ok(strict)
}

/// Zero where no comment starts.
fn comment_length(text: &[u8]) -> usize {
    let end = match text {
        [b'/', b'/', ..] => text.iter().position(|&byte| byte == b'\n'),
        [b'/', b'*', rest @ ..] => rest.windows(2).position(|two| two == b"*/").map(|at| at + 4),
        _ => Some(0),
    };
    end.unwrap_or(text.len())
}

fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() && text[at] != b'"' {
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}

//! JSON within the limits.

use std::path::Path;

use serde_json::{Deserializer, Value};

use crate::Error;
use crate::content::check_tree;

/// An object or a list of objects, and not a title in square brackets.
pub(super) fn starts(text: &str) -> bool {
    text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{')
        || text.starts_with("[[")
}

/// One document, or several in a row as a list.
pub(super) fn parse(path: &Path, text: &str) -> Result<Value, Error> {
    check_limits(path, text)?;
    let documents: Result<Vec<Value>, _> = Deserializer::from_str(text).into_iter().collect();
    let mut documents = documents.map_err(|error| {
        let cause = format!("not valid JSON: {error}; correct it there, or export the file again");
        Error::new(path, cause).at_line(error.line())
    })?;
    Ok(if documents.len() == 1 { documents.remove(0) } else { Value::Array(documents) })
}

fn check_limits(path: &Path, text: &str) -> Result<(), Error> {
    let (mut depth, mut values, mut in_string) = (0_usize, 0, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'[' | b'{' => (depth, values) = (depth + 1, values + 1),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => values += 1,
            _ => {}
        }
        check_tree(path, depth, values)?;
    }
    Ok(())
}

//! Tells a file's format, and hands it to its reader.

mod geojson;
mod wkt;

use std::path::Path;

use crate::content::{Content, Purpose};
use crate::{Error, limits, text};

pub(crate) fn content(path: &Path, _purpose: Purpose) -> Result<Content, Error> {
    let decoded = text::decode(path, &text::read_bytes(path)?)?;
    let text = decoded.text;
    let mut content = if text.trim_start().starts_with('{') {
        if text.matches(',').count() > limits::NODES {
            return Err(Error::damaged(path, "too many values"));
        }
        let value =
            serde_json::from_str(&text).map_err(|e| Error::damaged(path, &e).at_line(e.line()))?;
        geojson::read(path, &value)?
    } else {
        wkt::read(path, &text)?
    };
    if decoded.guessed {
        content.warnings.push("the text is not UTF-8, and was read as Windows-1252".into());
    }
    content.check_vertices(path)?;
    Ok(content)
}

//! One table for a spreadsheet, in which no text can become a formula.

use serde_json::Value;

use super::{Shape, VERSION, records};
use crate::facts::Facts;
use crate::words::{MAX_WORD_CHARS, excerpt};

const COLUMNS: [&str; 17] = [
    "mission",
    "record",
    "time_utc",
    "time_s",
    "vehicle",
    "code",
    "severity",
    "state",
    "duration_s",
    "area_m2",
    "distance_m",
    "count",
    "lat",
    "lon",
    "by",
    "text",
    "version",
];

/// These follow where a mission has drones, orchard tractors or agribots.
const MORE_COLUMNS: [&str; 8] =
    ["number", "value", "unit", "route", "alt_m", "heading_deg", "used_wh", "solar_wh"];

pub fn write(facts: &Facts) -> String {
    // Without this mark, Excel reads the file in the computer's own code page.
    let mut table = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
    let mission = inert(&excerpt(facts.plan.mission.as_str(), MAX_WORD_CHARS));
    let more = MORE_COLUMNS.into_iter().filter(|_| !facts.has_only_tractors());
    let columns = Vec::from_iter(COLUMNS.into_iter().chain(more));
    let rows = records(facts).map(|record| {
        Vec::from_iter(columns.iter().map(|&column| {
            match (column, &record.shape, record.values.get(column)) {
                ("mission", ..) => mission.clone(),
                ("version", ..) => VERSION.to_string(),
                ("lat", Shape::Point(at), _) => format!("{:.7}", at.lat),
                ("lon", Shape::Point(at), _) => format!("{:.7}", at.lon),
                (.., Some(Value::String(text))) => inert(text),
                (.., value) => value.map(Value::to_string).unwrap_or_default(),
            }
        }))
    });
    for row in std::iter::once(columns.iter().map(|it| (*it).to_owned()).collect()).chain(rows) {
        // Rows of one length cannot fail to go into memory.
        let _ = table.write_record(row);
    }
    String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into_owned()
}

/// An apostrophe goes before whatever would begin a formula. Where the decimal mark is a comma, a
/// spreadsheet splits at semicolons instead, so a cell may begin after one.
fn inert(text: &str) -> String {
    let guard = |part: &str| {
        let bare = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = bare.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    Vec::from_iter(text.split(';').map(guard)).join(";")
}

#[cfg(test)]
#[test]
fn no_text_begins_a_formula_with_either_separator() {
    let texts = ["=1+1", " @SUM(A1)", "-t1", "a;=cmd|x", "a;\"+1", "a = b; c - d"];
    let inert = texts.map(inert);
    assert_eq!(inert, ["'=1+1", "' @SUM(A1)", "'-t1", "a;'=cmd|x", "a;'\"+1", "a = b; c - d"]);
}

//! The settings `rotate` and `retention`.

use std::str::FromStr;

use headland_service::Duration;

/// Below this, a folder would fill with files of a few seconds each.
const MIN_PART_BYTES: u64 = 10_000;

/// How a folder of recordings is kept in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Keeping {
    /// The size at which a recording goes on in a new file.
    pub part_bytes: u64,
    /// What is kept of past missions.
    pub retention: Retention,
}

impl Default for Keeping {
    /// One file for each mission, kept for ever.
    fn default() -> Self {
        Self { part_bytes: u64::MAX, retention: Retention::default() }
    }
}

/// A past mission is removed when it breaks either limit. The default has none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Retention {
    /// How long after its last message.
    pub age: Option<Duration>,
    /// How much all of the site's recordings may take together.
    pub bytes: Option<u64>,
}

impl FromStr for Retention {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut retention = Self::default();
        if text.trim().eq_ignore_ascii_case("forever") {
            return Ok(retention);
        }
        for limit in text.split(',') {
            let is_repeated = match (amount(limit, bytes_in), amount(limit, seconds_in)) {
                (Some(bytes), _) => retention.bytes.replace(bytes).is_some(),
                (_, Some(age_s)) => retention.age.replace(Duration::from_secs(age_s)).is_some(),
                _ => {
                    return Err(format!(
                        "{:?} is neither an age nor a size above zero; write \"forever\", \
                         \"90 days\", \"20 GB\" or \"90 days, 20 GB\"",
                        limit.trim()
                    ));
                }
            };
            if is_repeated {
                return Err("give at most one age and one size".to_owned());
            }
        }
        Ok(retention)
    }
}

/// Reads a size such as `256 MB`, or `never`. The error says what to write instead.
pub fn parse_part_size(text: &str) -> Result<u64, String> {
    match amount(text, bytes_in) {
        None if text.trim().eq_ignore_ascii_case("never") => Ok(u64::MAX),
        Some(bytes @ MIN_PART_BYTES..) => Ok(bytes),
        Some(_) => Err("a part must have at least 10 kB".to_owned()),
        None => Err("write a size in kB, MB or GB, such as \"256 MB\", or \"never\"".to_owned()),
    }
}

/// A number and its unit, in the smallest unit; never zero.
fn amount(text: &str, unit_of: fn(&str) -> Option<f64>) -> Option<u64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let amount = number.trim().parse::<f64>().ok()? * unit_of(&unit.trim().to_lowercase())?;
    (amount >= 1.0).then_some(amount as u64)
}

fn bytes_in(unit: &str) -> Option<f64> {
    let decimal = ["b", "kb", "mb", "gb", "tb"].map(|name| (name, 1000_f64));
    let binary = ["b", "kib", "mib", "gib", "tib"].map(|name| (name, 1024_f64));
    let mut units = decimal.into_iter().zip(0..).chain(binary.into_iter().zip(0..));
    units.find(|((name, _), _)| *name == unit).map(|((_, base), power)| base.powi(power))
}

/// No `m`, which could be minutes, months or megabytes.
fn seconds_in(unit: &str) -> Option<f64> {
    let days = match unit.strip_suffix('s').unwrap_or(unit) {
        "h" | "hour" => return Some(3600.0),
        "d" | "day" => 1.0,
        "w" | "week" => 7.0,
        "month" => 31.0,
        "y" | "year" => 366.0,
        _ => return None,
    };
    Some(days * 86_400.0)
}

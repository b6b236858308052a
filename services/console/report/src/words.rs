//! Figures and texts, as a grower reads them.

use std::time::{Duration, UNIX_EPOCH};

use headland_service::Instant;

/// A longer text is cut. The recording has all of it.
pub const MAX_TEXT_CHARS: usize = 400;

/// The same for a code or a person's name.
pub const MAX_WORD_CHARS: usize = 80;

/// Clocks before 2001 are virtual, and RFC 3339 ends with the year 9999.
const CALENDAR_S: std::ops::Range<u64> = 1_000_000_000..250_000_000_000;

/// Someone else's text on one line, without the marks that would reverse the text around it.
pub fn excerpt(text: &str, most: usize) -> String {
    let is_mark = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let plain = |c: char| if c.is_control() || is_mark(c) { ' ' } else { c };
    let mut chars = text.chars().map(plain);
    let mut kept: String = chars.by_ref().take(most).collect();
    kept.extend(chars.next().map(|_| '…'));
    kept
}

/// `2026-05-01T12:00:00Z`; nothing in virtual time.
pub fn utc(at: Instant) -> Option<String> {
    let whole_s = Some(at.as_micros() / 1_000_000).filter(|it| CALENDAR_S.contains(it))?;
    Some(humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs(whole_s)).to_string())
}

/// `1:02:03`, or `2:03`.
pub fn clock(time_s: f64) -> String {
    let (sign, whole) = (if time_s <= -1.0 { "−" } else { "" }, time_s.abs() as u64);
    match (whole / 3600, whole / 60 % 60, whole % 60) {
        (0, minutes, seconds) => format!("{sign}{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{sign}{hours}:{minutes:02}:{seconds:02}"),
    }
}

pub fn duration(length_s: f64) -> String {
    match length_s.round() as u64 {
        _ if (0.05..0.95).contains(&length_s) => format!("{length_s:.1} s"),
        whole @ ..60 => format!("{whole} s"),
        whole @ ..3600 if whole % 60 == 0 => format!("{} min", whole / 60),
        whole @ ..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

/// `12,345`.
pub fn number(value: u64) -> String {
    match value {
        ..1000 => value.to_string(),
        _ => format!("{},{:03}", number(value / 1000), value % 1000),
    }
}

pub fn area(area_m2: f64) -> String {
    match area_m2.round() as u64 {
        whole @ ..10_000 => format!("{} m²", number(whole)),
        _ => format!("{:.2} ha", area_m2 / 1e4),
    }
}

pub fn distance(length_m: f64) -> String {
    match length_m.round() as u64 {
        whole @ ..1000 => format!("{whole} m"),
        _ => format!("{:.1} km", length_m / 1e3),
    }
}

pub fn energy(energy_wh: f64) -> String {
    match energy_wh.round() as u64 {
        ..1000 => format!("{energy_wh:.1} Wh"),
        whole => format!("{} Wh", number(whole)),
    }
}

/// Rounding never makes all or nothing of what is not.
pub fn share(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        pct if !pct.is_finite() => "–".to_owned(),
        pct if pct > 0.0 && pct < 0.05 => "< 0.1 %".to_owned(),
        pct if (99.95..100.0 - 1e-9).contains(&pct) => "> 99.9 %".to_owned(),
        pct => format!("{pct:.1} %"),
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// The first few of some names.
pub fn listed(names: &[impl ToString]) -> String {
    let shown = Vec::from_iter(names.iter().take(6).map(ToString::to_string));
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_round_without_losing_a_carry() {
        assert_eq!([59.6, 3599.7, 0.4].map(duration), ["1 min", "1 h 0 min", "0.4 s"]);
        assert_eq!([9999.6, 1005.0].map(area), ["1.00 ha", "1,005 m²"]);
        assert_eq!([-61.0, -0.2, 3723.9].map(clock), ["−1:01", "0:00", "1:02:03"]);
        let shares = [0.0, 0.01, 99.99, 100.0].map(|part| share(part, 100.0));
        assert_eq!(shares, ["0.0 %", "< 0.1 %", "> 99.9 %", "100.0 %"]);
    }

    #[test]
    fn virtual_time_and_the_far_future_have_no_date() {
        let dates = [60, 1_777_636_800, u64::MAX / 1_000_000];
        let dates = dates.map(|at_s| utc(Instant::from_micros(at_s * 1_000_000)));
        assert_eq!(dates, [None, Some("2026-05-01T12:00:00Z".to_owned()), None]);
    }

    #[test]
    fn an_excerpt_is_one_line_that_reads_forwards() {
        assert_eq!(excerpt("a\r\nb\u{202e}çde", 6), "a  b ç…");
    }
}

//! A notice as JSON that chat services can show, and programs can read.

use headland_protocol::{Notification, Site};
use serde_json::json;

use crate::excerpt;

/// Discord takes 2,000 characters, and escaping can double a text.
const MAX_TEXT_CHARS: usize = 700;

/// A notice that is older than this says so.
const LATE_MS: i64 = 60_000;

/// `text` is for Slack, Mattermost and their like, `content` for Discord, `notice` for programs.
pub fn body(notice: &Notification, site: &Site, now_ms: i64, skipped: u64) -> String {
    let kind = match notice {
        Notification { active: false, .. } => "Ended".to_owned(),
        Notification { safety: true, .. } => "SAFETY".to_owned(),
        Notification { escalated: true, .. } => "STILL STANDING".to_owned(),
        _ => notice.severity.name().to_uppercase(),
    };
    let what = excerpt(&notice.text, MAX_TEXT_CHARS).replace(char::is_control, " ");
    let mut line = format!("{kind} at {}: {what}", site.0);
    let age_ms = now_ms.saturating_sub(notice.time_ms);
    if age_ms >= LATE_MS {
        line.push_str(&format!(" ({} min ago)", age_ms / 60_000));
    }
    if notice.active && !notice.advice.is_empty() {
        line.push_str(&format!("\n{}", excerpt(&notice.advice, 200)));
    }
    if skipped > 0 {
        line.push_str(&format!("\n{skipped} other notices could not be delivered."));
    }
    let body = json!({
        "text": for_slack(&line),
        "content": for_discord(&line),
        "allowed_mentions": { "parse": [] },
        "site": site,
        "notice": notice,
    });
    body.to_string()
}

/// A space of no width keeps `@channel` from calling everybody, and `[a](b)` from being a link.
fn for_slack(line: &str) -> String {
    let escaped = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    escaped.replace('@', "@\u{200b}").replace("](", "]\u{200b}(")
}

fn for_discord(line: &str) -> String {
    let escape = |c: char| "\\*_~`|[]<>#".contains(c).then_some('\\').into_iter().chain([c]);
    line.chars().flat_map(escape).take(2000).collect()
}

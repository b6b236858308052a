//! The operator's requests, with who asked.

use super::markup::{Html, html};
use super::table::{cell, table};
use crate::facts::Facts;
use crate::facts::actions::{Action, Halt};
use crate::words::{clock, utc};

/// Who did what is the part of a report that gets asked about. Acknowledgements give way first.
const MAX_LISTED: usize = 200;

pub fn section(facts: &Facts) -> Option<Html> {
    if facts.actions.count == 0 {
        return Some(html!("<p>The recording holds no request from an operator.</p>"));
    }
    let row = |action: &Action| {
        let hour = utc(action.at).map(|it| html!(" <small>{} UTC</small>", it[11..19]));
        let is_about_vehicles = action.notification.is_none() && action.policy.is_none();
        let whom = action.vehicle.as_ref().map(|id| id.as_str());
        let answer = action.halt.map(|halt| match halt {
            Halt::After(after_s) => format!("standing after {after_s:.1} s"),
            Halt::Unseen => "not seen to stand".to_owned(),
        });
        [
            html!("{}{}", clock(facts.span.at_s(action.at)), hour),
            action.by.as_ref().map_or(html!("<i>not named</i>"), |by| html!("<bdi>{}</bdi>", by)),
            cell(action.action.replace('-', " ")),
            cell(whom.unwrap_or(if is_about_vehicles { "all" } else { "–" })),
            html!("<bdi>{}</bdi>{}", action.detail(&facts.notices), answer),
        ]
    };
    let headings = ["#Time", "Asked by", "Request", "Vehicle", "*Detail"];
    let mut listed = Vec::from_iter(&facts.actions.kept);
    listed.sort_by_key(|action| action.action == "acknowledge");
    listed.truncate(MAX_LISTED);
    listed.sort_by_key(|action| action.at);
    Some(table(headings, listed.into_iter().map(row), facts.actions.count))
}

//! Raw alarms against notices.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::markup::{Html, html};
use super::table::{MAX_ROWS, cell, severity, table};
use crate::facts::Facts;
use crate::facts::alarms::Tally;
use crate::words::{clock, counted, number};

/// Of the longest bar.
const BAR: f64 = 156.0;

pub fn section(facts: &Facts) -> Option<Html> {
    let (raised, told) = (&facts.alarms.raised, &facts.notices.told);
    let lead = format!(
        "{} became {}, at most {} in any ten minutes. A notice can stand for several alarms, and \
         the end of a fault is a notice too.",
        counted(raised.total(), "raw alarm"),
        counted(told.total(), "notice"),
        number(facts.notices.peak as u64)
    );
    let mut listed = Vec::from_iter(&facts.notices.kept);
    listed.sort_by_key(|it| (it.news == "ended", Reverse(it.said.severity)));
    listed.truncate(MAX_ROWS);
    listed.sort_by_key(|it| it.at);
    let rows = listed.into_iter().map(|it| {
        let (time, text) = (clock(facts.span.at_s(it.at)), html!("<bdi>{}</bdi>", it.said.text));
        [cell(time), severity(it.said.severity), cell(it.news), text]
    });
    let notices = table(["#Time", "Severity", "News", "*Notice"], rows, told.total());
    (raised.total() + told.total() > 0).then(|| {
        let notices = Some(notices).filter(|_| told.total() > 0);
        html!("<p class=lead>{}</p>{}{}", lead, by_code(raised, told), notices)
    })
}

fn by_code(raised: &Tally, told: &Tally) -> Html {
    let count = |tally: &Tally, code: &String| tally.0.get(code).copied().unwrap_or(0);
    let mut codes = Vec::from_iter(BTreeSet::from_iter(raised.0.keys().chain(told.0.keys())));
    codes.sort_by_key(|code| Reverse(count(raised, code)));
    let most = raised.0.values().chain(told.0.values()).max().map_or(1.0, |most| *most as f64);
    let rows = codes.iter().take(MAX_ROWS).map(|code| {
        let counts = [count(raised, code), count(told, code)];
        let [alarms, notices] = counts.map(|count| BAR * count as f64 / most);
        let bars = html!(
            "<svg class=bars viewBox='0 0 {} 12' aria-hidden=true><rect class=driving width={} \
             height=7 /><rect class=moment y=8 width={} height=3 /></svg>",
            BAR,
            alarms,
            notices
        );
        [html!("<bdi>{}</bdi>", code), cell(number(counts[0])), cell(number(counts[1])), bars]
    });
    table(["*Code", "#Raw alarms", "#Notices", "Alarms (grey), notices"], rows, codes.len() as u64)
}

//! What a reader needs who reads no further.

use headland_protocol::{Phase, Severity};

use super::markup::{Html, html};
use crate::facts::Facts;
use crate::facts::timesheet::Activity;
use crate::words::{area, counted, duration, listed, number, share, utc};

pub fn header(facts: &Facts) -> Html {
    let when = utc(facts.span.from).map(|it| format!("{} at {} UTC · ", &it[..10], &it[11..16]));
    let fleet = counted(facts.vehicles.len() as u64, "vehicle");
    let simulated = match facts.simulated() {
        0 => None,
        all if all == facts.vehicles.len() => Some("Simulated: no real vehicle drove".to_owned()),
        some => Some(format!("Partly simulated: {some} of {fleet}")),
    };
    let flaws = facts.flaws.sentences(&facts.span);
    let flaws = (!flaws.is_empty()).then(|| {
        html!(
            "<div class=flaws><b>The recording is incomplete.</b> Work that it lacks counts as \
             missed, and alarms and actions may be absent.<ul>{}</ul></div>",
            Html::from_iter(flaws.iter().map(|flaw| html!("<li>{}</li>", flaw)))
        )
    });
    let tiles = tiles(facts).into_iter().map(|(label, figure, more)| {
        html!("<div><dt>{}</dt><dd><b>{}</b>{}</dd></div>", label, figure, more)
    });
    html!(
        "<header><p class=kicker>Mission report{}</p><h1><bdi>{}</bdi></h1>\
         <p class=note>{}Site {} · {}</p>\n<p class=outcome>{}</p>{}\
         <dl class=tiles>{}</dl></header>\n",
        simulated.map(|text| html!("<strong>{}</strong>", text)),
        facts.name,
        when,
        facts.site,
        fleet,
        outcome(facts),
        flaws,
        Html::from_iter(tiles)
    )
}

fn outcome(facts: &Facts) -> Html {
    let length = duration(facts.span.length_s());
    let (word, rest) = match facts.status.phase {
        Phase::Planned => return html!("<b>Not started</b> when the recording ends."),
        Phase::Completed => ("Completed", format!("in {length}.")),
        Phase::Aborted => ("Aborted", format!("after {length}, with work left.")),
        Phase::Running => ("Unfinished", format!("after {length}, when the recording ends.")),
    };
    let named = |outcome: &str, words: &str| {
        let these = facts.vehicles.iter().filter(|it| it.outcome() == outcome);
        let ids = Vec::from_iter(these.map(|it| &it.vehicle.id));
        (!ids.is_empty()).then(|| format!(" {words}: {}.", listed(&ids)))
    };
    let (retired, short) = (named("retired", "Retired"), named("unfinished", "Not at the end"));
    html!("<b>{}</b> {}{}{}", word, rest, retired, short)
}

/// A label, a figure, and what qualifies it.
fn tiles(facts: &Facts) -> Vec<(&'static str, String, String)> {
    let mut tiles = Vec::new();
    if let Some(applied) = &facts.applied {
        let target_m2 = applied.target.area_m2();
        let parts =
            [("Treated", &applied.treated), ("Missed", &applied.missed), ("Twice", &applied.twice)];
        for (label, region) in parts {
            tiles.push((label, share(region.area_m2(), target_m2), area(region.area_m2())));
        }
    }
    let waited_s = facts.vehicles.iter().map(|it| it.spent_s(Activity::Waiting)).sum();
    let at_work_s = facts.vehicles.iter().map(|it| it.at_work_s()).sum();
    tiles.push(("Waiting", share(waited_s, at_work_s), format!("{} in all", duration(waited_s))));
    let critical = number(facts.alarms.counts[Severity::Critical as usize]);
    tiles.push((
        "Fault alarms",
        number(facts.alarms.fault_count()),
        format!("{critical} critical"),
    ));
    tiles
}

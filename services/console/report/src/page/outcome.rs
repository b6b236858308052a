//! What a reader needs who reads no further.

use headland_protocol::{Phase, Severity};

use super::markup::{Html, html};
use crate::facts::Facts;
use crate::facts::shift::Shift;
use crate::facts::timesheet::Activity;
use crate::ground::Region;
use crate::ground::trees::LEEWAY_M;
use crate::words::{area, counted, duration, energy, listed, number, share, utc};

pub fn header(facts: &Facts) -> Html {
    let when = utc(facts.span.from).map(|it| format!("{} at {} UTC · ", &it[..10], &it[11..16]));
    let fleet = counted(facts.vehicles.len() as u64, "vehicle");
    let simulated = match facts.simulated() {
        0 => None,
        all if all == facts.vehicles.len() => {
            let verb = if facts.flights().next().is_some() { "moved" } else { "drove" };
            Some(format!("Simulated: no real vehicle {verb}"))
        }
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
    html!("<b>{}</b> {}{}{}{}", word, rest, retired, named("dropped out", "Dropped out"), short)
}

/// A label, a figure, and what qualifies it.
type Tile = (&'static str, String, String);

/// Of drones, orchard tractors and agribots.
fn other_work(facts: &Facts) -> Vec<Tile> {
    let mut tiles = Vec::new();
    if let Some(coverage) = &facts.coverage {
        let [covered_m2, all_m2] = [&coverage.covered, &coverage.ground].map(Region::area_m2);
        tiles.push(("Covered", share(covered_m2, all_m2), format!("of {}", area(all_m2))));
    }
    if let Some(fleet) = facts.fleet_metrics() {
        let sorties = format!("in {}", counted(fleet.sorties, "sortie"));
        tiles.push(("Photographs", number(facts.photos.count()), sorties));
    }
    if let Some(it) = &facts.sprayed {
        let [sprayed_m2, all_m2, astray_m2] =
            [&it.sprayed, &it.zones, &it.astray].map(Region::area_m2);
        tiles.push(("Zones sprayed", share(sprayed_m2, all_m2), format!("of {}", area(all_m2))));
        tiles.push(("Sprayed astray", area(astray_m2), format!("over {LEEWAY_M} m outside")));
    }
    if facts.shifts().next().is_some() {
        let sum = |part: fn(&Shift) -> f64| facts.shifts().map(|(_, it)| part(it)).sum::<f64>();
        let (done, rows) = (sum(|it| it.rows_done as f64), sum(|it| it.rows.len() as f64));
        tiles.push(("Rows done", number(done as u64), format!("of {}", number(rows as u64))));
        let (solar_wh, used_wh) = (sum(|it| it.spent().solar_wh), sum(|it| it.spent().used_wh));
        tiles.push(("Solar share", share(solar_wh, used_wh), format!("of {}", energy(used_wh))));
    }
    tiles
}

fn tiles(facts: &Facts) -> Vec<Tile> {
    let mut tiles = Vec::new();
    if let Some(applied) = &facts.applied {
        let target_m2 = applied.target.area_m2();
        let parts =
            [("Treated", &applied.treated), ("Missed", &applied.missed), ("Twice", &applied.twice)];
        for (label, region) in parts {
            tiles.push((label, share(region.area_m2(), target_m2), area(region.area_m2())));
        }
    }
    tiles.extend(other_work(facts));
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

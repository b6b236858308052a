//! The metrics of Barrientos et al., J. Field Robotics 2011, and each sortie.

use super::markup::{Html, html};
use super::table::{MAX_ROWS, cell, table};
use super::{foremost_of, selection_of};
use crate::facts::Facts;
use crate::facts::flight::{Metrics, Sortie};
use crate::facts::logbook::Logbook;
use crate::facts::trace::Spread;
use crate::words::{clock, distance, number};

/// A drone's name or the fleet's, with its metrics and its photographs.
type Line = (Html, Metrics, u64);

pub fn section(facts: &Facts) -> Option<Html> {
    let fleet = facts.fleet_metrics()?;
    if fleet.sorties == 0 {
        return Some(html!("<p>No drone was seen to take off.</p>"));
    }
    let shown = foremost_of(facts.flights().collect(), MAX_ROWS, |it| it.1.metrics.path_m);
    let mut lines = Vec::from_iter(shown.iter().map(|(logbook, flight)| {
        let id = &logbook.vehicle.id;
        (cell(id.as_str()), flight.metrics, facts.photos.count_of(id))
    }));
    if lines.len() > 1 {
        lines.push((html!("<b>Fleet</b>"), fleet, facts.photos.count()));
    }
    let sorties =
        facts.flights().flat_map(|(logbook, it)| it.sorties.iter().map(move |it| (logbook, it)));
    let mut sorties = Vec::from_iter(sorties);
    sorties.sort_by_key(|(_, sortie)| sortie.took_off);
    let rows = sorties.iter().take(MAX_ROWS).map(|(logbook, it)| sortie(facts, logbook, it));
    let headings = ["*Drone", "#Took off", "#Landed", "#Flown", "#Highest", "#Battery"];
    Some(html!(
        "<p class=lead>The metrics are those of Barrientos et al., J. Field Robotics 2011, Tables \
         III and IV.{}</p>{}{}<h3>Sorties</h3>{}",
        selection_of(facts.flights().count(), shown.len(), "that flew furthest"),
        during(&lines),
        after(&lines),
        table(headings, rows, fleet.sorties)
    ))
}

fn during(lines: &[Line]) -> Html {
    let spread = |spread: Spread, decimals: usize, unit: &str| {
        let both = spread.mean().zip(spread.greatest());
        cell(both.map_or("–".to_owned(), |(mean, most)| {
            format!("{mean:.decimals$} ({most:.decimals$}) {unit}")
        }))
    };
    let rows = lines.iter().map(|(name, it, _)| {
        [
            name.clone(),
            spread(it.position_error_m, 2, "m"),
            spread(it.altitude_error_m, 2, "m"),
            spread(it.altitude_error_pct, 1, "%"),
            spread(it.wind_mps, 1, "m/s"),
        ]
    });
    let headings =
        ["*Drone", "#Position error, PE", "#Altitude error, HE", "#HE, of the height", "#Wind, VW"];
    html!(
        "<h3>During the flights: the mean, and the worst</h3>{}<p class=note>Errors are of the \
         reported position against the route, and of the height while photographing. The wind is \
         the drone’s own estimate.</p>",
        table(headings, rows, 0)
    )
}

fn after(lines: &[Line]) -> Html {
    let rows = lines.iter().map(|(name, it, photos)| {
        let time = |time_s: f64| cell(clock(time_s.round()));
        [
            name.clone(),
            time(it.mission_s),
            time(it.grounded_s),
            time(it.effective_s + it.hovering_s),
            time(it.effective_s),
            time(it.hovering_s),
            cell(format!("{} m", number(it.path_m.round() as u64))),
            cell(number(*photos)),
        ]
    });
    let headings = [
        "*Drone",
        "#Mission, TM",
        "#Grounded, TL",
        "#Flight, TC",
        "#Moving, TE",
        "#Hovering, T̄E",
        "#Path, P",
        "#Photos",
    ];
    let unreported = lines
        .iter()
        .any(|(_, it, _)| it.mission_s - it.grounded_s - it.effective_s - it.hovering_s >= 2.0);
    html!(
        "<h3>After the flights</h3>{}<p class=note>TM runs from the start to the last landing or \
         report, and is TL and TC together{}. TL takes in the talks and changes of battery. \
         The fleet’s TM is the longest, and its other figures are sums.</p>",
        table(headings, rows, 0),
        unreported.then_some(", but for the time without reports")
    )
}

fn sortie(facts: &Facts, logbook: &Logbook, sortie: &Sortie) -> [Html; 6] {
    let battery = match sortie.battery_pct {
        [Some(from), Some(to)] => format!("{from:.0} to {to:.0} %"),
        _ => "–".to_owned(),
    };
    [
        logbook.vehicle.id.to_string(),
        clock(facts.span.at_s(sortie.took_off)),
        sortie.landed.map_or("not seen".to_owned(), |at| clock(facts.span.at_s(at))),
        distance(sortie.path_m),
        sortie.highest_m.map_or("–".to_owned(), distance),
        battery,
    ]
    .map(cell)
}

//! What the drones covered, and where each photograph was taken.

use std::collections::BTreeSet;

use super::map::Map;
use super::markup::{Html, html};
use super::table::{area_row, cell, keys, stroke, swatch, table};
use crate::facts::Facts;
use crate::facts::photos::MAX_PHOTOS;
use crate::ground::cover::Coverage;
use crate::words::{counted, listed, number};

/// Photographs nearer than this on the map share a dot.
const DOT: f64 = 2.5;

pub fn section(facts: &Facts) -> Option<Html> {
    facts.flights().next().filter(|_| facts.coverage.is_some() || facts.photos.count() > 0)?;
    let map = Map::of_survey(facts, 430.0);
    let tracks = facts.flights().flat_map(|(logbook, _)| &logbook.trail.track.lines);
    let (fence, coverage) = (facts.local(facts.plan.fence()), facts.coverage.as_ref());
    let layers = [
        map.rings("obstacle", fence.iter().skip(1)),
        coverage.map(|it| map.region("covered", &it.covered)).unwrap_or_default(),
        coverage.map(|it| map.region("missed", &it.uncovered)).unwrap_or_default(),
        map.rings("boundary", &fence),
        map.lines("track", tracks),
        dots(facts, &map),
        pads(facts, &map),
    ];
    let keys = keys([
        (coverage.is_some(), swatch("covered"), "covered"),
        (coverage.is_some(), swatch("missed"), "not covered"),
        (fence.len() > 1, swatch("obstacle"), "no-fly zone"),
        (true, stroke("track"), "flown"),
        (facts.photos.count() > 0, stroke("photos dotted"), "photographs"),
        (facts.flights().any(|it| it.0.vehicle.start.is_some()), swatch("pad"), "pad"),
    ]);
    let label = "Map of the ground that was covered, the flights and the photographs";
    Some(html!(
        "<figure>{}{}</figure>{}<p class=note>{}</p>",
        map.finish(label, Html::from_iter(layers)),
        keys,
        coverage.map(areas),
        remarks(facts)
    ))
}

fn areas(coverage: &Coverage) -> Html {
    let row = |label, region| area_row(label, region, &coverage.ground);
    let rows = [
        row(html!("<b>To be photographed</b>"), &coverage.ground),
        row(cell("Covered: within half a swath of a camera that was on"), &coverage.covered),
        row(cell("Not covered"), &coverage.uncovered),
    ];
    let pictured = coverage.pictured.iter();
    let pictured = pictured.map(|it| row(cell("In at least one recorded photograph"), it));
    table(["*Ground", "#Area", "#Share"], rows.into_iter().chain(pictured), 0)
}

fn dots(facts: &Facts, map: &Map) -> Html {
    let mut taken = BTreeSet::new();
    let places = facts.photos.kept.iter().map(|it| facts.frame.to_local(it.photo.position()));
    let places = places.map(|at| map.place(at)).filter(|at| map.shows(*at));
    let places = places.filter(|(x, y)| taken.insert([(x / DOT) as i32, (y / DOT) as i32]));
    let dots = Html::from_iter(places.map(|(x, y)| html!("M{} {}h0", x, y)));
    html!("<path class=photos d='{}'/>\n", dots)
}

fn pads(facts: &Facts, map: &Map) -> Html {
    let pads = facts.flights().filter_map(|(logbook, _)| logbook.vehicle.start);
    let places = pads.map(|pad| map.place(facts.frame.to_local(pad.position())));
    let squares = places.map(|(x, y)| html!("M{} {}h7v7h-7z", x - 3.5, y - 3.5));
    html!("<path class=pad d='{}'/>\n", Html::from_iter(squares))
}

fn remarks(facts: &Facts) -> String {
    let (count, unrecorded) = (facts.photos.count(), facts.photos.unrecorded());
    let mut said = vec![match count {
        0 => "No photograph was reported.".to_owned(),
        _ if count > MAX_PHOTOS as u64 => format!(
            "Of {}, the map and the records have the first {}.",
            counted(count, "photograph"),
            number(MAX_PHOTOS as u64)
        ),
        _ => format!("The CSV and GeoJSON records list {}.", counted(count, "photograph")),
    }];
    if unrecorded > 0 {
        said.push(format!("By their numbers, the recording lacks {} more.", number(unrecorded)));
    }
    let presumed = facts.flights().filter(|(_, flight)| flight.is_camera_presumed);
    let presumed = Vec::from_iter(presumed.map(|(logbook, _)| &logbook.vehicle.id));
    if !presumed.is_empty() {
        said.push(format!(
            "No state of the camera came from {}; it is taken to be on where the route has it on.",
            listed(&presumed)
        ));
    }
    said.push("Nothing here says whether a picture is sharp or well exposed.".to_owned());
    said.join(" ")
}

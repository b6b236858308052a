//! How the drones divided the field.

use geo::{Area, InteriorPoint, MultiPolygon};
use headland_protocol::VehicleId;
use headland_protocol::survey::{Agreement, Portion, Stage, Survey};

use super::WIDTH;
use super::chart::{LEFT, round_step};
use super::map::Map;
use super::markup::{Html, html};
use super::table::{MAX_ROWS, cell, keys, stroke, swatch, table};
use crate::facts::Facts;
use crate::facts::talks::Attempt;
use crate::words::{area, clock, counted, duration, excerpt, listed, number};

/// The style sheet has so many, as `tint0` and so on.
const TINTS: usize = 6;

/// So many agreements get a map.
const MAX_MAPS: usize = 3;

pub fn section(facts: &Facts) -> Option<Html> {
    let survey = facts.plan.survey.as_ref().filter(|it| !it.layers.is_empty())?;
    let unsettled = facts.talks.unsettled(survey).map(|(called, attempts)| {
        let (called, attempts) =
            (clock(facts.span.at_s(called)), counted(attempts.into(), "attempt"));
        html!("<p>Talks that were called at {} reached no agreement in {}.</p>", called, attempts)
    });
    if survey.agreements.is_empty() {
        return Some(unsettled.unwrap_or(html!("<p>The drones held no talks.</p>")));
    }
    let numbered = || survey.agreements.iter().enumerate();
    let rows = numbered().take(MAX_ROWS).map(|(place, it)| row(facts, place, it));
    let headings = ["#No.", "#Agreed", "#Took", "#Attempt", "#Rounds", "*Shares"];
    let maps = numbered().filter(|(_, it)| !it.portions.is_empty()).take(MAX_MAPS);
    let maps = maps.map(|(place, agreement)| map(facts, survey, place, agreement));
    Some(html!(
        "{}{}{}{}",
        table(headings, rows, survey.agreements.len() as u64),
        unsettled,
        Html::from_iter(maps),
        facts.talks.reaching(survey, 0).and_then(|attempt| claims(survey, attempt))
    ))
}

fn row(facts: &Facts, place: usize, agreement: &Agreement) -> [Html; 6] {
    let (called, agreed) = (facts.talks.called.get(&place), facts.talks.agreed.get(&place));
    let took = called.zip(agreed).map(|(called, agreed)| duration(agreed.since_s(*called)));
    let relieved = Vec::from_iter(agreement.relieves.iter().map(|it| &it.drone));
    let relieved =
        (!relieved.is_empty()).then(|| html!("<div><b>What {} left</b></div>", listed(&relieved)));
    let shares = agreement.portions.iter().map(|Portion { drone, area_m2, finish_s, .. }| {
        let (size, time) = (area(*area_m2), duration(*finish_s));
        html!("<div>{}: {}, to be flown in {}</div>", drone.as_str(), size, time)
    });
    [
        cell(number(place as u64 + 1)),
        cell(agreed.map_or("–".to_owned(), |at| clock(facts.span.at_s(*at)))),
        cell(took.as_deref().unwrap_or("–")),
        cell(number(agreement.attempt.into())),
        cell(number(agreement.rounds.into())),
        relieved.into_iter().chain(shares).collect(),
    ]
}

fn tint(survey: &Survey, drone: &VehicleId) -> String {
    let place = survey.layers.iter().position(|layer| layer.drone == *drone);
    format!("tint{}", place.unwrap_or(0) % TINTS)
}

fn map(facts: &Facts, survey: &Survey, place: usize, agreement: &Agreement) -> Html {
    let map = Map::of_survey(facts, if place == 0 { 300.0 } else { 230.0 });
    let fence = facts.local(facts.plan.fence());
    let mut layers =
        html!("{}{}", map.rings("field", &fence), map.rings("obstacle", fence.iter().skip(1)));
    let mut names = Html::default();
    for portion in &agreement.portions {
        let region: MultiPolygon = portion.region.to_local(&facts.frame);
        layers.add(map.polygons(&format!("share {}", tint(survey, &portion.drone)), &region));
        let largest = region.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
        if let Some((x, y)) = largest.and_then(|it| it.interior_point()).map(|at| map.pin(at.0)) {
            let name = portion.drone.as_str();
            names.add(html!("<text class='halo tag middle' x={} y={}>{}</text>", x, y + 3.5, name));
        }
    }
    let caption = format!("The shares of agreement {}", place + 1);
    let layers = html!("{}{}{}", layers, map.rings("boundary", &fence), names);
    html!("<figure>{}<figcaption>{}.</figcaption></figure>", map.finish(&caption, layers), caption)
}

/// What each drone claimed in each round, with its name at the end of its line.
fn claims(survey: &Survey, attempt: &Attempt) -> Option<Html> {
    let (top, bottom, right) = (8.0, 128.0, WIDTH - 110.0);
    let claims_m2 = attempt.rounds.values().flat_map(|round| round.claims_m2.values().copied());
    let most_m2 = claims_m2.reduce(f64::max).filter(|it| *it > 0.0)?;
    let (last, step_m2) = (*attempt.rounds.keys().last()?, round_step(most_m2 / 4.0));
    let steps = (most_m2 / step_m2).ceil();
    let pitch = (right - LEFT) / f64::from(last);
    let x = |round: u32| LEFT + pitch * (f64::from(round) - 0.5);
    let y = |area_m2: f64| bottom - (bottom - top) * area_m2 / (steps * step_m2);
    let mut drawn = Html::default();
    for (&number, round) in &attempt.rounds {
        if round.stage == Some(Stage::Divide) {
            let left = x(number) - pitch / 2.0;
            drawn.add(html!(
                "<path class=band d='M{} {}H{}V{}H{}z'/>",
                left,
                top,
                left + pitch,
                bottom,
                left
            ));
        }
        if last <= 20 || number % 5 == 0 {
            let label = number.to_string();
            drawn.add(html!(
                "<text class=middle x={} y={}>{}</text>",
                x(number),
                bottom + 14.0,
                label
            ));
        }
    }
    for area_m2 in (0..=steps as u32).map(|step| f64::from(step) * step_m2) {
        drawn.add(html!("<path class=grid d='M{} {}H{}'/>", LEFT, y(area_m2), right));
        drawn.add(html!(
            "<text class=end x={} y={}>{}</text>",
            LEFT - 8.0,
            y(area_m2) + 3.5,
            area(area_m2)
        ));
    }
    let mut ends = Vec::new();
    for drone in survey.layers.iter().map(|layer| &layer.drone) {
        let own =
            attempt.rounds.iter().filter_map(|(at, it)| Some((*at, *it.claims_m2.get(drone)?)));
        let points = Vec::from_iter(own.map(|(round, area_m2)| (x(round), y(area_m2))));
        let Some(&end) = points.last() else { continue };
        let path = Html::from_iter(points.iter().map(|(x, y)| html!("{} {} ", x, y)));
        drawn.add(html!("<path class='claim {}' d='M{}'/>", tint(survey, drone), path));
        ends.push((end, drone));
    }
    let (names, lowest) = names(ends, right);
    let keys = keys([
        (
            true,
            stroke("claim tint0"),
            "the area that a drone claimed, in each round of agreement 1",
        ),
        (true, swatch("band"), "rounds in which claims may not overlap"),
    ]);
    Some(html!(
        "<figure><svg class=chart viewBox='0 0 {} {}' role=img aria-label='{}'>{}{}</svg>\
         {}</figure>",
        WIDTH,
        lowest.max(bottom + 20.0),
        "The area that each drone claimed in each round",
        drawn,
        names,
        keys
    ))
}

/// One under the other, each with a leader to its line. Returns how far down they reach too.
fn names(mut ends: Vec<((f64, f64), &VehicleId)>, right: f64) -> (Html, f64) {
    ends.sort_by(|a, b| a.0.1.total_cmp(&b.0.1));
    let (mut names, mut free) = (Html::default(), 8.0_f64);
    for ((x, y), drone) in ends {
        let level = free.max(y - 11.0);
        names.add(html!("<path class=track d='M{} {}L{} {}'/>", x, y, right + 8.0, level));
        let name = excerpt(drone.as_str(), 15);
        names.add(html!("<text x={} y={}>{}</text>", right + 11.0, level + 3.5, name));
        free = level + 11.0;
    }
    (names, free)
}

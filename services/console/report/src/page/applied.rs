//! The as-applied map, and its areas.

use headland_protocol::Phase;

use super::map::Map;
use super::markup::{Html, html};
use super::table::{area_row, cell, keys, part, stroke, swatch, table};
use crate::facts::Facts;
use crate::ground::{Aim, Applied, Region};
use crate::words::{area, distance, share};

pub fn section(facts: &Facts) -> Option<Html> {
    let applied = facts.applied.as_ref()?;
    // The first printed page holds the map and its table, under a warning too.
    let map = Map::of_field(
        facts,
        if facts.flaws.sentences(&facts.span).is_empty() { 430.0 } else { 310.0 },
    );
    let patches = Vec::from_iter(facts.plan.treat.iter().flat_map(|rings| facts.local(rings)));
    let layers = [
        map.land(facts),
        map.region("outside", &applied.off_target),
        map.region("treated", &applied.treated),
        map.region("twice", &applied.twice),
        map.region("missed", &applied.missed),
        map.rings("patch", &patches),
        map.rings("boundary", &facts.local(&facts.plan.field)),
    ];
    let legend = [
        (true, swatch("treated"), "treated once"),
        (true, swatch("twice"), "twice or more"),
        (true, swatch("missed"), "missed"),
        (true, swatch("outside"), "treated off target"),
        (facts.plan.field.len() > 1, swatch("obstacle"), "obstacle"),
        (!patches.is_empty(), stroke("patch"), "weed map"),
    ];
    let rows = rows(applied);
    Some(html!(
        "<figure>{}{}</figure>{}{}",
        map.finish(
            "Map of the ground that was treated, missed and treated twice",
            Html::from_iter(layers)
        ),
        keys(legend),
        table(["*Ground", "#Area", "#Of the target"], rows, 0),
        remarks(facts, applied)
    ))
}

fn rows(applied: &Applied) -> Vec<[Html; 3]> {
    let target = match applied.aim {
        Aim::Field => "Target: the whole field",
        Aim::WeedMap => "Target: the patches of the weed map",
        Aim::Routes => "Target: what the routes were to treat",
    };
    let row = |label, region| area_row(label, region, &applied.target);
    let part = |label: &str, region| row(part(label), region);
    let mut rows = vec![
        row(html!("<b>{}</b>", target), &applied.target),
        row(cell("Treated"), &applied.treated),
        part("of that, twice or more", &applied.twice),
        row(cell("Missed"), &applied.missed),
    ];
    if applied.aim != Aim::Routes {
        rows.push(part("of that, on no vehicle’s route", &applied.unplanned));
    }
    rows.push(row(cell("Treated off target"), &applied.off_target));
    if applied.aim == Aim::WeedMap && applied.field.is_some() {
        rows.push(part("of that, beyond the boundary or in an obstacle", &applied.off_field));
    }
    rows
}

fn remarks(facts: &Facts, applied: &Applied) -> Html {
    let field = applied
        .field
        .as_ref()
        .filter(|_| applied.aim == Aim::WeedMap && facts.status.phase == Phase::Completed);
    let spared = field.map(|field| {
        let field_m2 = field.area_m2();
        let sprayed = [&applied.treated, &applied.off_target].map(Region::area_m2);
        let left =
            share(field_m2 - sprayed[0] - sprayed[1] + applied.off_field.area_m2(), field_m2);
        format!("Spot treatment left {left} of the field’s {} untouched. ", area(field_m2))
    });
    let unreported_m: f64 = facts
        .vehicles
        .iter()
        .filter(|it| it.diary.senses().is_none() || facts.sprayed.is_none())
        .map(|it| it.trail.unreported_m)
        .sum();
    let unreported = (unreported_m >= 0.5).then(|| {
        format!(
            "Vehicles drove {} without usable reports after last reporting a section open. That \
             ground counts as missed, but may have been treated.",
            distance(unreported_m)
        )
    });
    match spared.is_some() || unreported.is_some() {
        true => html!("<p>{}{}</p>", spared, unreported),
        false => Html::default(),
    }
}

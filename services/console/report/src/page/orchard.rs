//! What was sprayed, against the orchard's rows and zones.

use headland_protocol::orchard::{Map as OrchardMap, ZoneKind};

use super::map::Map;
use super::markup::{Html, html};
use super::table::{area_row, cell, keys, part, stroke, swatch, table};
use crate::facts::Facts;
use crate::ground::trees::{LEEWAY_M, Sprayed, zones};
use crate::words::{counted, distance};

pub fn section(facts: &Facts) -> Option<Html> {
    let (orchard, sprayed) = facts.plan.orchard.as_ref().zip(facts.sprayed.as_ref())?;
    let map = Map::of_orchard(facts, orchard, 430.0);
    let zone = |class, kind| map.polygons(class, &zones(orchard, &facts.frame, |it| it == kind));
    let has = |kind| orchard.zones.iter().any(|zone| zone.kind == kind);
    let tracks = facts.senses().flat_map(|(logbook, _)| &logbook.trail.track.lines);
    let layers = [
        zone("headland", ZoneKind::Headland),
        zone("open", ZoneKind::OpenField),
        map.region("outside", &sprayed.outside),
        map.region("treated", &sprayed.sprayed),
        map.region("again", &sprayed.twice),
        map.region("missed", &sprayed.unsprayed.without(&sprayed.gaps)),
        map.region("between", &sprayed.gaps),
        map.region("critical", &sprayed.astray),
        zone("dense", ZoneKind::DenseTrees),
        zone("sparse", ZoneKind::SparseTrees),
        map.lines("row", &facts.local(&orchard.rows)),
        map.lines("track", tracks),
    ];
    let keys = keys([
        (true, swatch("treated"), "sprayed once"),
        (true, swatch("again"), "twice or more"),
        (true, swatch("missed"), "not sprayed"),
        (has(ZoneKind::SparseTrees), swatch("between"), "not sprayed, among sparse trees"),
        (true, swatch("outside"), "sprayed outside the trees"),
        (sprayed.astray.area_m2() > 0.0, swatch("critical"), "far outside"),
        (true, stroke("row"), "row"),
        (has(ZoneKind::DenseTrees), stroke("dense"), "dense trees"),
        (has(ZoneKind::SparseTrees), stroke("sparse"), "sparse trees"),
        (has(ZoneKind::Headland), swatch("headland"), "headland"),
        (has(ZoneKind::OpenField), swatch("open"), "road or open field"),
        (true, stroke("track"), "driven"),
    ]);
    let label = "Map of the orchard’s rows and zones, and of what was sprayed";
    Some(html!(
        "<figure>{}{}</figure>{}<p class=note>{}</p>",
        map.finish(label, Html::from_iter(layers)),
        keys,
        areas(sprayed),
        remarks(facts, orchard)
    ))
}

fn areas(sprayed: &Sprayed) -> Html {
    let row = |label, region| area_row(label, region, &sprayed.zones);
    let rows = [
        row(html!("<b>The map’s tree zones</b>"), &sprayed.zones),
        row(cell("Sprayed"), &sprayed.sprayed),
        row(part("of that, twice or more"), &sprayed.twice),
        row(cell("Not sprayed"), &sprayed.unsprayed),
        row(part("of that, among sparse trees, which are sprayed one by one"), &sprayed.gaps),
        row(part("of that, on no vehicle’s route"), &sprayed.unplanned),
        row(cell("Sprayed outside them"), &sprayed.outside),
        row(part(&format!("of that, more than {LEEWAY_M} m outside")), &sprayed.astray),
    ];
    table(["*Ground", "#Area", "#Of the zones"], rows, 0)
}

fn remarks(facts: &Facts, orchard: &OrchardMap) -> String {
    let unreported_m: f64 = facts.senses().map(|(it, _)| it.trail.unreported_m).sum();
    let unreported = (unreported_m >= 0.5).then(|| {
        format!(
            " Tractors drove {} without usable reports after last reporting the sprayer on; that \
             counts as not sprayed.",
            distance(unreported_m)
        )
    });
    format!(
        "Sprayed is the ground from a sprayer to the row on each side that was reported on, at the \
         fused positions; beside no row, the machine’s own width. The gaps between sparse trees \
         and the outer faces of outer rows are part of the zones. Those and the {} are the map’s: \
         where it is wrong, so are these areas.{}",
        counted(orchard.rows.len() as u64, "row"),
        unreported.unwrap_or_default()
    )
}

//! The records of drones.

use super::{Record, Shape};
use crate::facts::Facts;
use crate::facts::flight::Metrics;

pub fn records(facts: &Facts) -> impl Iterator<Item = Record<'_>> {
    let mut all = Vec::new();
    let regions = facts.coverage.iter().flat_map(|coverage| coverage.regions());
    all.extend(regions.map(|(code, region)| Record::area(code, region)));
    if let Some(fleet) = facts.fleet_metrics() {
        all.push(Record::total("photos", facts.photos.count()));
        all.push(Record::total("unrecorded-photos", facts.photos.unrecorded()));
        all.push(Record::total("sorties", fleet.sorties));
        all.extend(metrics(None, &fleet));
    }
    for (logbook, flight) in facts.flights() {
        let id = &logbook.vehicle.id;
        all.extend(metrics(Some(id.as_str()), &flight.metrics));
        all.extend(facts.talks.turns.get(id).map(|turns| {
            Record::of("metric", logbook).with("code", "planned-turns").with("value", *turns)
        }));
        all.extend(flight.sorties.iter().map(|it| {
            let used_pct = it.battery_pct[0].zip(it.battery_pct[1]).map(|(from, to)| from - to);
            Record::of("sortie", logbook)
                .when(facts, it.took_off)
                .with("state", if it.landed.is_some() { "landed" } else { "not seen to land" })
                .with("duration_s", it.landed.map(|landed| landed.since_s(it.took_off)))
                .with("distance_m", it.path_m)
                .with("alt_m", it.highest_m)
                .with("value", used_pct)
                .with("unit", used_pct.map(|_| "%"))
        }));
    }
    let photos = facts.photos.kept.iter().map(|it| {
        Record::new("photo")
            .when(facts, it.heard)
            .with("vehicle", it.drone.as_str())
            .with(
                "route",
                crate::words::excerpt(it.photo.route.as_str(), crate::words::MAX_WORD_CHARS),
            )
            .with("number", it.photo.number)
            .with("alt_m", it.photo.alt_m)
            .with("heading_deg", it.photo.heading_deg)
            .at(Shape::Point(it.photo.position()))
    });
    all.into_iter().chain(agreements(facts)).chain(photos)
}

/// Without a drone, they are the fleet's.
fn metrics<'a>(drone: Option<&str>, it: &Metrics) -> Vec<Record<'a>> {
    let spreads = [
        ("position-error", it.position_error_m, "m"),
        ("altitude-error", it.altitude_error_m, "m"),
        ("relative-altitude-error", it.altitude_error_pct, "%"),
        ("wind", it.wind_mps, "m/s"),
    ];
    let spreads = spreads.into_iter().flat_map(|(name, spread, unit)| {
        [
            (format!("{name}-mean"), spread.mean(), unit),
            (format!("{name}-max"), spread.greatest(), unit),
        ]
    });
    let sums = [
        ("mission-time", it.mission_s, "s"),
        ("grounded-time", it.grounded_s, "s"),
        ("flight-time", it.effective_s + it.hovering_s, "s"),
        ("effective-time", it.effective_s, "s"),
        ("hovering-time", it.hovering_s, "s"),
        ("path", it.path_m, "m"),
        ("path-photographing", it.lanes_m, "m"),
    ];
    let all = spreads.chain(sums.map(|(code, value, unit)| (code.to_owned(), Some(value), unit)));
    let record = |(code, value, unit): (String, Option<f64>, &str)| {
        let record = Record::new("metric").with("vehicle", drone).with("code", code);
        Some(record.with("value", value?).with("unit", unit))
    };
    all.filter_map(record).collect()
}

fn agreements(facts: &Facts) -> Vec<Record<'_>> {
    let mut all = Vec::new();
    for (place, it) in facts.plan.survey.iter().flat_map(|it| &it.agreements).enumerate() {
        let (called, agreed) = (facts.talks.called.get(&place), facts.talks.agreed.get(&place));
        let new = |kind| {
            let record = Record::new(kind).with("number", place + 1);
            agreed.into_iter().fold(record, |record, at| record.when(facts, *at))
        };
        let relieved = Vec::from_iter(it.relieves.iter().map(|it| it.drone.as_str())).join(" ");
        all.push(
            new("agreement")
                .with("vehicle", Some(relieved).filter(|it| !it.is_empty()))
                .with("count", it.rounds)
                .with("duration_s", called.zip(agreed).map(|(from, to)| to.since_s(*from))),
        );
        all.extend(it.portions.iter().map(|portion| {
            new("share")
                .with("vehicle", portion.drone.as_str())
                .with("area_m2", portion.area_m2)
                .with("duration_s", portion.finish_s)
                .at(Shape::Polygons(&portion.region))
        }));
    }
    all
}

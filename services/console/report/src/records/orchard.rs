//! The records of orchard tractors.

use headland_protocol::orchard::SemanticState;
use headland_protocol::sensing::Instrument;

use super::{LEAST_S, Record};
use crate::facts::Facts;
use crate::facts::senses::{FIRED, Health, belief};

pub fn records(facts: &Facts) -> Vec<Record<'_>> {
    let regions = facts.sprayed.iter().flat_map(|sprayed| sprayed.regions());
    let mut all = Vec::from_iter(regions.map(|(code, region)| Record::area(code, region)));
    for (logbook, senses) in facts.senses() {
        let lasting = |kind, code: &str, state: &str, spent_s: f64| {
            let record = Record::of(kind, logbook).with("code", code).with("state", state);
            (spent_s >= LEAST_S).then(|| record.with("duration_s", spent_s))
        };
        for sensor in Instrument::ALL {
            all.extend(Health::ALL.into_iter().filter_map(|health| {
                let spent_s = senses.health.spent_s(health.of_sensor(sensor));
                lasting("sensor", sensor.name(), health.name(), spent_s)
            }));
        }
        all.extend(senses.drops.iter().map(|it| {
            Record::of("sensor-drop", logbook)
                .when(facts, it.from)
                .with("code", it.sensor.name())
                .with("state", it.health.name())
                .with("duration_s", it.to.map(|to| to.since_s(it.from)))
                .with("text", it.cause.as_deref())
        }));
        all.extend(senses.residuals.iter().map(|(name, it)| {
            Record::of("residual", logbook)
                .with("code", name.as_str())
                .with("value", it.peak())
                .with("duration_s", it.fired.spent_s(FIRED))
        }));
        for mapped in SemanticState::ALL.map(Some).into_iter().chain([None]) {
            all.extend(SemanticState::ALL.into_iter().filter_map(|believed| {
                let spent_s = senses.beliefs.spent_s(belief(believed, mapped));
                lasting(
                    "belief",
                    mapped.map_or("no-pose", |it| it.name()),
                    believed.name(),
                    spent_s,
                )
            }));
        }
    }
    all
}

//! The report for the farm's records. Both formats hold the same records, under the same keys.

mod agribot;
mod air;
pub mod csv;
pub mod geojson;
mod orchard;

use headland_geometry::LatLon;
use headland_protocol::survey;
use headland_service::Instant;
use serde_json::{Map, Value, json};

use crate::facts::Facts;
use crate::facts::actions::Halt;
use crate::facts::alarms::Saying;
use crate::facts::logbook::Logbook;
use crate::facts::timesheet::Activity;
use crate::ground::Region;
use crate::words::utc;

/// Raise it with any change but a new kind of record, or a new column at the end.
const VERSION: u32 = 1;

/// A shorter time would be written as zero.
const LEAST_S: f64 = 0.005;

/// Where a record is.
pub enum Shape<'a> {
    Nowhere,
    Point(LatLon),
    Area(&'a Region),
    Line(&'a [LatLon]),
    Polygons(&'a survey::Region),
    Track(&'a Logbook),
    /// The boundary and the obstacles, as the plan has them.
    Field,
}

/// One row, or one feature.
pub struct Record<'a> {
    pub values: Map<String, Value>,
    pub shape: Shape<'a>,
}

impl<'a> Record<'a> {
    fn new(kind: &str) -> Self {
        Self { values: Map::new(), shape: Shape::Nowhere }.with("record", kind)
    }

    fn of(kind: &str, logbook: &Logbook) -> Self {
        Self::new(kind).with("vehicle", logbook.vehicle.id.as_str())
    }

    fn total(code: &str, count: u64) -> Self {
        Self::new("total").with("code", code).with("count", count)
    }

    fn area(code: &str, region: &'a Region) -> Self {
        let record = Self::new("area").with("code", code).with("area_m2", region.area_m2());
        record.at(Shape::Area(region))
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        let value = match value.into() {
            Value::Null => return self,
            Value::Number(it) if it.is_f64() => json!(it.as_f64().map(|it| rounded(it, 2))),
            value => value,
        };
        self.values.insert(key.to_owned(), value);
        self
    }

    fn when(self, facts: &Facts, at: Instant) -> Self {
        self.with("time_utc", utc(at)).with("time_s", facts.span.at_s(at))
    }

    fn saying(self, said: &Saying) -> Self {
        let vehicles = Vec::from_iter(said.vehicles.iter().map(|id| id.as_str())).join(" ");
        self.with("vehicle", vehicles)
            .with("code", &*said.code)
            .with("severity", said.severity.name())
            .with("text", &*said.text)
    }

    fn at(self, shape: Shape<'a>) -> Self {
        Self { shape, ..self }
    }
}

/// Adding zero takes the sign off a zero.
fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}

pub fn records(facts: &Facts) -> impl Iterator<Item = Record<'_>> {
    let vehicles = facts.vehicles.iter().flat_map(of_vehicle);
    of_mission(facts)
        .into_iter()
        .chain(vehicles)
        .chain(events(facts))
        .chain(orchard::records(facts))
        .chain(agribot::records(facts))
        .chain(air::records(facts))
}

fn of_mission(facts: &Facts) -> Vec<Record<'_>> {
    let mission = Record::new("mission").when(facts, facts.span.from);
    let mission = mission.with("state", facts.status.phase.name()).with("text", &*facts.name);
    let mut all = vec![mission.with("duration_s", facts.span.length_s())];
    let totals = [
        ("vehicles", facts.vehicles.len() as u64),
        ("simulated-vehicles", facts.simulated() as u64),
        ("alarms", facts.alarms.raised.total()),
        ("notices", facts.notices.told.total()),
        ("most-notices-in-ten-minutes", facts.notices.peak as u64),
        ("actions", facts.actions.count),
    ];
    all.extend(totals.map(|(code, count)| Record::total(code, count)));
    let flaws = facts.flaws.sentences(&facts.span).into_iter();
    all.extend(flaws.map(|text| Record::new("flaw").with("text", text)));
    if !facts.plan.field.is_empty() {
        let field = facts.applied.as_ref().and_then(|applied| applied.field.as_ref());
        let record = Record::new("area").with("code", "field").at(Shape::Field);
        all.push(record.with("area_m2", field.map(Region::area_m2)));
    }
    for (code, region) in facts.applied.iter().flat_map(|applied| applied.regions()) {
        all.push(Record::area(code, region));
    }
    all
}

fn of_vehicle(logbook: &Logbook) -> Vec<Record<'_>> {
    let new = |kind| Record::of(kind, logbook);
    let vehicle = new("vehicle").with("state", logbook.outcome()).at(Shape::Track(logbook));
    let applied_m2 = logbook.vehicle.implement.map(|_| logbook.trail.applied_m2);
    let mut all =
        vec![vehicle.with("distance_m", logbook.trail.distance_m).with("area_m2", applied_m2)];
    if logbook.trail.unreported_m > 0.0 {
        all.push(new("unreported").with("distance_m", logbook.trail.unreported_m));
    }
    let spent = Activity::ALL.map(|it| (it.name(), logbook.spent_s(it)));
    for (code, spent_s) in spent.into_iter().filter(|(_, spent_s)| *spent_s >= LEAST_S) {
        all.push(new("time").with("code", code).with("duration_s", spent_s));
    }
    let waits = logbook.timesheet.iter().flat_map(|sheet| &sheet.waits);
    for (cause, waited) in waits.filter(|(_, waited)| waited.total_s >= LEAST_S) {
        let record = new("waiting").with("code", &*cause.code).with("text", &*cause.text);
        all.push(record.with("duration_s", waited.total_s).with("count", waited.times));
    }
    all
}

fn events(facts: &Facts) -> impl Iterator<Item = Record<'_>> {
    let new = move |kind, at| Record::new(kind).when(facts, at);
    let alarms = facts.alarms.episodes.iter().map(move |it| {
        new("alarm", it.raised)
            .saying(&it.said)
            .with("state", if it.cleared.is_some() { "cleared" } else { "standing" })
            .with("duration_s", it.cleared.map(|cleared| cleared.since_s(it.raised)))
            .at(it.at.map_or(Shape::Nowhere, Shape::Point))
    });
    let notices = facts.notices.kept.iter();
    let notices =
        notices.map(move |it| new("notice", it.at).saying(&it.said).with("state", it.news));
    let actions = facts.actions.kept.iter().map(move |it| {
        let (state, after_s) = match it.halt {
            Some(Halt::After(after_s)) => (Some("stood"), Some(after_s)),
            Some(Halt::Unseen) => (Some("not seen to stand"), None),
            None => (None, None),
        };
        new("action", it.at)
            .with("vehicle", it.vehicle.as_ref().map(|id| id.as_str()))
            .with("code", &*it.action)
            .with("by", it.by.as_deref())
            .with("text", it.detail(&facts.notices))
            .with("state", state)
            .with("duration_s", after_s)
    });
    let gaps = facts.flaws.gaps().into_iter().map(move |it| {
        new("gap", it.from).with("duration_s", it.to.since_s(it.from)).with("text", it.cause)
    });
    alarms.chain(notices).chain(actions).chain(gaps)
}

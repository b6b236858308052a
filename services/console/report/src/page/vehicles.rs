//! What each vehicle did.

use headland_protocol::{ImplementKind, Vehicle, VehicleKind};

use super::foremost;
use super::markup::Html;
use super::table::{MAX_ROWS, cell, table};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::timesheet::Activity;
use crate::words::{area, distance, duration, number};

pub fn section(facts: &Facts) -> Option<Html> {
    let faults = facts.alarms.faults_by_vehicle();
    let faults = |it: &Logbook| faults.get(&it.vehicle.id).copied().unwrap_or(0);
    let row = |it: &Logbook| {
        let left = it.progress.as_ref().filter(|_| !it.has_finished);
        let left = left.map(|it| format!(", {:.0} % left", it.remaining_pct.ceil()));
        [
            it.vehicle.id.to_string(),
            equipment(&it.vehicle),
            format!("{}{}", it.outcome(), left.unwrap_or_default()),
            distance(it.distance_m),
            it.vehicle.implement.map_or("–".to_owned(), |_| area(it.applied_m2)),
            duration(it.spent_s(Activity::Treating)),
            duration(it.spent_s(Activity::Waiting)),
            number(faults(it)),
        ]
        .map(cell)
    };
    let headings = [
        "Vehicle",
        "*Implement",
        "Route",
        "#Driven",
        "#Applied to",
        "#Treating",
        "#Waiting",
        "#Faults",
    ];
    let weight = |it: &Logbook| faults(it) as f64 + if it.has_finished { 0.0 } else { 1e9 };
    let rows = foremost(facts, MAX_ROWS, weight).into_iter().map(row);
    Some(table(headings, rows, facts.vehicles.len() as u64))
}

fn equipment(vehicle: &Vehicle) -> String {
    let Some(implement) = vehicle.implement else {
        return if vehicle.kind == VehicleKind::Person { "a person" } else { "none" }.to_owned();
    };
    let kind = match implement.kind {
        ImplementKind::SprayerBoom => "boom",
        ImplementKind::Flamer => "flamer",
        ImplementKind::AirBlast => "air-blast sprayer",
    };
    format!("{} m {kind}", (implement.width_m * 100.0).round() / 100.0)
}

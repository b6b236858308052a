//! What each vehicle did.

use headland_protocol::{ImplementKind, Vehicle, VehicleKind};

use super::foremost;
use super::markup::{Html, html};
use super::table::{MAX_ROWS, cell, table};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::timesheet::Activity;
use crate::words::{area, counted, distance, duration, number};

pub fn section(facts: &Facts) -> Option<Html> {
    let faults = facts.alarms.faults_by_vehicle();
    let faults = |it: &Logbook| faults.get(&it.vehicle.id).copied().unwrap_or(0);
    let row = |it: &Logbook| {
        [
            cell(it.vehicle.id.as_str()),
            cell(equipment(&it.vehicle)),
            outcome(it),
            cell(distance(it.trail.distance_m)),
            cell(it.vehicle.implement.map_or("–".to_owned(), |_| area(it.trail.applied_m2))),
            cell(duration(it.spent_s(Activity::Treating) + it.spent_s(Activity::Working))),
            cell(duration(it.spent_s(Activity::Waiting))),
            cell(number(faults(it))),
        ]
    };
    let [carried, come, working] = match facts.has_only_tractors() {
        true => ["*Implement", "#Driven", "#Treating"],
        false => ["*Equipment", "#Travelled", "#Working"],
    };
    let headings =
        ["Vehicle", carried, "Route", come, "#Applied to", working, "#Waiting", "#Faults"];
    let weight = |it: &Logbook| faults(it) as f64 + if it.has_finished() { 0.0 } else { 1e9 };
    let rows = foremost(facts, MAX_ROWS, weight).into_iter().map(row);
    Some(table(headings, rows, facts.vehicles.len() as u64))
}

fn outcome(it: &Logbook) -> Html {
    let left = it.progress.as_ref().filter(|_| !it.has_finished());
    let left = left.map(|it| format!("{:.0} % left", it.remaining_pct.ceil()));
    let more = match (it.diary.shift(), it.routes, left) {
        (Some(shift), ..) => {
            let rows = (shift.rows.len() - shift.rows_done) as u64;
            (rows > 0).then(|| format!("{} left", counted(rows, "row")))
        }
        (_, 0 | 1, Some(left)) if !it.vehicle.flies() => {
            return html!("{}, {}", it.outcome(), left);
        }
        (_, 0 | 1, left) => left,
        (_, routes, Some(left)) => Some(format!("route {routes}: {left}")),
        (_, routes, None) => Some(format!("{routes} routes")),
    };
    html!("{}{}", it.outcome(), more.map(|more| html!("<br><small>{}</small>", more)))
}

fn equipment(vehicle: &Vehicle) -> String {
    let Some(implement) = vehicle.implement else {
        return match vehicle.kind {
            VehicleKind::Person => "a person",
            VehicleKind::Drone => "camera",
            VehicleKind::Agribot => "light cart",
            VehicleKind::Tractor | VehicleKind::OrchardTractor => "none",
        }
        .to_owned();
    };
    let kind = match implement.kind {
        ImplementKind::SprayerBoom => "boom",
        ImplementKind::Flamer => "flamer",
        ImplementKind::AirBlast => "air-blast sprayer",
    };
    format!("{} m {kind}", (implement.width_m * 100.0).round() / 100.0)
}

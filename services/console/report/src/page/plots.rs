//! Speed, track error and sections against time, like Figures 7 to 9 of Conesa-Muñoz et al.,
//! Sensors 2015. Under each stand the alarms that it led to.

use headland_protocol::{Vehicle, air, code};

use super::chart::Chart;
use super::markup::{Html, html};
use super::panel::Panel;
use super::table::{legend, stroke, swatch};
use super::{foremost_of, selection_of, timeline};
use crate::facts::Facts;
use crate::facts::flight::Flight;
use crate::facts::logbook::Logbook;

const MAX_PLOTTED: usize = 8;

const KMH_PER_MPS: f64 = 3.6;

pub fn section(facts: &Facts) -> Option<Html> {
    let counts = facts.alarms.faults_by_vehicle();
    let weight = |it: &Logbook| counts.get(&it.vehicle.id).map_or(0.0, |count| *count as f64);
    // An agribot works while its position stands still, and has a section of its own.
    let all = Vec::from_iter(facts.vehicles.iter().filter(|it| it.vehicle.cable.is_none()));
    let (count, shown) = (all.len(), foremost_of(all, MAX_PLOTTED, |it| weight(it)));
    let figures = Vec::from_iter(shown.iter().filter_map(|logbook| figure(facts, logbook)));
    figures.first()?;
    let has_drones = shown.iter().any(|it| it.vehicle.flies());
    let has_sections = !has_drones || shown.iter().any(|it| it.vehicle.implement.is_some());
    let labels = match has_drones {
        true => {
            ["planned; speed 0 while held", "tolerance, reserve or limit", "camera or section on"]
        }
        false => ["planned speed, 0 while held", "track tolerance", "section open"],
    };
    let keys = [
        (stroke("reported"), "reported"),
        (stroke("planned"), labels[0]),
        (stroke("limit"), labels[1]),
        (swatch("treating"), labels[2]),
        (swatch("warned"), "alarm"),
    ];
    Some(html!(
        "<p class=lead>Under each plot are the alarms about it.{}{}</p>{}{}",
        has_sections.then_some(" The leftmost section is at the top."),
        selection_of(count, shown.len(), "with the most faults"),
        legend(keys.map(|(key, label)| html!("{}{}", key, label))),
        Html::from_iter(figures)
    ))
}

fn figure(facts: &Facts, logbook: &Logbook) -> Option<Html> {
    let (series, vehicle) = (&logbook.timesheet.as_ref()?.series, &logbook.vehicle);
    series.slices.iter().find(|slice| slice.reports > 0)?;
    let mut chart = Chart::new(facts);
    let alarms = |chart: &mut Chart, codes: &[&str]| alarms(chart, facts, vehicle, codes);
    if let Some(flown) = logbook.diary.flight() {
        flight(&mut chart, facts, vehicle, flown);
    }
    let kmh = |speed_mps: f32| f64::from(speed_mps) * KMH_PER_MPS;
    let fastest = series.slices.iter().map(|it| kmh(it.fastest_mps)).fold(0.0, f64::max);
    let panel =
        Panel::new(&mut chart, "speed, km/h", fastest.max(vehicle.work_speed_mps * KMH_PER_MPS));
    panel.line(&mut chart, "planned", series, |it| it.planned_mps.map(|it| [kmh(it); 2]));
    panel
        .line(&mut chart, "reported", series, |it| Some([it.slowest_mps, it.fastest_mps].map(kmh)));
    alarms(&mut chart, &[code::WRONG_SPEED]);
    if let Some(furthest_m) = series.slices.iter().filter_map(|it| it.off_m).reduce(f32::max) {
        let own_m = vehicle.airframe.as_ref().map(|it| it.track_tolerance_m);
        let tolerance_m = own_m.unwrap_or(facts.plan.limits.track_tolerance_m);
        let panel = Panel::new(&mut chart, "off route, m", f64::from(furthest_m).max(tolerance_m));
        chart.rule("limit", panel.y(tolerance_m));
        panel.line(&mut chart, "reported", series, |it| it.off_m.map(|it| [it.into(); 2]));
        alarms(&mut chart, &[code::WRONG_POSITION, code::POOR_POSITION, air::OUTSIDE_FENCE]);
    }
    if let Some(implement) = vehicle.implement {
        let (top, row) = (chart.lane("sections", 36.0), 36.0 / implement.sections as f64);
        for section in 0..implement.sections {
            let times_s = series.when(|slice| slice.open >> section & 1 == 1);
            chart.bars("treating", (top + section as f64 * row, row * 0.85), times_s);
        }
        alarms(&mut chart, &[code::WRONG_IMPLEMENT_STATE, code::BOOM_FAULT]);
    }
    let mut what = "Speed, distance from the route and sections";
    if vehicle.flies() {
        let top = chart.lane("camera", 10.0);
        chart.bars("treating", (top, 10.0), series.when(|slice| slice.open != 0));
        what = "Height, battery, wind, speed, distance from the route and camera";
    }
    let label = format!("{what} of {}", vehicle.id);
    Some(html!("<figure><h3>{}</h3>{}</figure>\n", vehicle.id.as_str(), chart.finish(&label)))
}

/// A strip of a vehicle's alarms with some codes.
fn alarms(chart: &mut Chart, facts: &Facts, vehicle: &Vehicle, codes: &[&str]) {
    let middle = chart.lane("", 16.0) + 7.0;
    timeline::bars(chart, facts, middle, |it| {
        codes.contains(&&*it.said.code) && it.said.vehicles.contains(&vehicle.id)
    });
}

/// Height and battery, like Figure 13 of Barrientos et al., and the wind.
fn flight(chart: &mut Chart, facts: &Facts, vehicle: &Vehicle, flight: &Flight) {
    let Some(airframe) = &vehicle.airframe else { return };
    if let Some(highest_m) = flight.height_m.peak() {
        let planned_m = flight.planned_height_m.peak().unwrap_or(0.0);
        let panel = Panel::new(chart, "height, m", highest_m.max(planned_m).max(1.0));
        panel.trace(chart, "planned", &flight.planned_height_m);
        panel.trace(chart, "reported", &flight.height_m);
        alarms(chart, facts, vehicle, &[air::WRONG_ALTITUDE]);
    }
    if flight.battery_pct.peak().is_some() {
        let panel = Panel::up_to(chart, "battery, %", 100.0);
        chart.rule("limit", panel.y(airframe.reserve_pct));
        panel.trace(chart, "reported", &flight.battery_pct);
        alarms(chart, facts, vehicle, &[air::LOW_BATTERY, air::BATTERY_CRITICAL]);
    }
    if let Some(most_mps) = flight.wind_mps.peak() {
        let panel = Panel::new(chart, "wind, m/s", most_mps.max(airframe.max_wind_mps));
        chart.rule("limit", panel.y(airframe.max_wind_mps));
        panel.trace(chart, "reported", &flight.wind_mps);
        alarms(chart, facts, vehicle, &[air::HIGH_WIND]);
    }
}

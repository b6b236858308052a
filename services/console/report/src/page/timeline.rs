//! Faults, notices and the operator's actions against time.

use headland_protocol::Severity;
use headland_service::Instant;

use super::chart::{Chart, MAX_LANES};
use super::markup::{Html, html};
use super::table::{legend, swatch};
use super::{foremost, selection};
use crate::facts::Facts;
use crate::facts::alarms::Episode;

const LANE: f64 = 17.0;

pub fn figure(facts: &Facts) -> Option<Html> {
    facts.alarms.faults().next()?;
    let counts = facts.alarms.faults_by_vehicle();

    let shown =
        foremost(facts, MAX_LANES, |it| counts.get(&it.vehicle.id).map_or(0.0, |n| *n as f64));
    let mut chart = Chart::new(facts);
    for id in shown.iter().map(|logbook| &logbook.vehicle.id) {
        faults(&mut chart, facts, id.as_str(), |it| it.said.vehicles.contains(id));
    }
    if facts.alarms.faults().any(|it| it.said.vehicles.is_empty()) {
        faults(&mut chart, facts, "the station", |it| it.said.vehicles.is_empty());
    }
    chart.top += 6.0;
    moments(&mut chart, facts, "notices", facts.notices.kept.iter().map(|it| it.at));
    moments(&mut chart, facts, "actions", facts.actions.kept.iter().map(|it| it.at));
    let keys = [("warned", "warning (low bar)"), ("critical", "critical (tall bar)")];
    Some(html!(
        "<figure>{}{}<figcaption>How long each fault stood, and when the operator was told \
         something or acted.{}</figcaption></figure>",
        chart.finish("Timeline of alarms, notices and actions"),
        legend(keys.map(|(class, label)| html!("{}{}", swatch(class), label))),
        selection(facts, shown.len(), "with the most faults")
    ))
}

/// Bars for the faults that `is_wanted` picks, about a middle line.
pub fn bars(chart: &mut Chart, facts: &Facts, middle: f64, is_wanted: impl Fn(&Episode) -> bool) {
    for (severity, class, height) in
        [(Severity::Warning, "warned", 6.0), (Severity::Critical, "critical", 13.0)]
    {
        let these =
            facts.alarms.faults().filter(|it| it.said.severity == severity && is_wanted(it));
        let times_s = these.map(|it| {
            (facts.span.at_s(it.raised), facts.span.at_s(it.cleared.unwrap_or(facts.span.to)))
        });
        chart.bars(class, (middle - height / 2.0, height), times_s);
    }
}

fn faults(chart: &mut Chart, facts: &Facts, label: &str, is_wanted: impl Fn(&Episode) -> bool) {
    let middle = chart.lane(label, LANE) + LANE / 2.0;
    chart.rule("grid", middle);
    bars(chart, facts, middle, is_wanted);
}

fn moments(chart: &mut Chart, facts: &Facts, label: &str, all: impl Iterator<Item = Instant>) {
    let top = chart.lane(label, LANE);
    chart.rule("grid", top + LANE / 2.0);
    let times_s = all.map(|at| (facts.span.at_s(at), facts.span.at_s(at)));
    chart.bars("moment", (top + 3.0, LANE - 6.0), times_s);
}

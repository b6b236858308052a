//! How each vehicle spent its time, and why it stood.

use super::chart::{Chart, MAX_LANES};
use super::markup::{Html, html};
use super::table::{cell, legend, swatch, table};
use super::{foremost, selection};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::timesheet::Activity;
use crate::words::{duration, number, share};

/// A cause that held a vehicle for less than this in all is not named.
const LEAST_S: f64 = 1.0;

const MAX_CAUSES: usize = 5;

pub fn section(facts: &Facts) -> Option<Html> {
    facts.vehicles.iter().find(|logbook| logbook.timesheet.is_some())?;
    let lost_s = |it: &Logbook| it.spent_s(Activity::Waiting) + it.spent_s(Activity::Silent);
    let (shown, mut chart) = (foremost(facts, MAX_LANES, lost_s), Chart::new(facts));
    let mut is_drawn = [false; Activity::ALL.len()];
    for logbook in &shown {
        let top = chart.lane(logbook.vehicle.id.as_str(), 18.0);
        let Some(series) = logbook.timesheet.as_ref().map(|it| &it.series) else { continue };
        for activity in Activity::ALL {
            // Height tells them apart where colour does not.
            let height = match activity {
                Activity::Done => 1.0,
                Activity::Driving => 5.0,
                Activity::Treating | Activity::Working => 9.0,
                _ => 14.0,
            };
            let mut times_s = series.when(|slice| slice.activity() == Some(activity)).peekable();
            is_drawn[activity as usize] |= times_s.peek().is_some();
            chart.bars(activity.name(), (top + 9.0 - height / 2.0, height), times_s);
        }
    }
    let driving = if facts.flights().next().is_some() { "on the way" } else { "driving" };
    let working = match (facts.flights().next(), facts.shifts().next()) {
        (Some(_), None) => "photographing",
        (None, _) => "working a row",
        _ => "photographing, or working a row",
    };
    let labels = ["treating", working, driving, "waiting", "silent", "done", "not recorded"];
    let keys = Activity::ALL.into_iter().zip(labels);
    let keys = keys.filter(|(activity, _)| is_drawn[*activity as usize]);
    let keys = keys.map(|(activity, label)| html!("{}{}", swatch(activity.name()), label));
    let headings = ["Vehicle", "#Waiting", "#Share", "#Silent", "*Why it waited"];
    Some(html!(
        "<figure>{}{}<figcaption>What each vehicle was doing, by the time since the \
         start.{}</figcaption></figure>{}",
        chart.finish("Timeline of what each vehicle was doing"),
        legend(keys),
        selection(facts, shown.len(), "that waited longest"),
        table(headings, shown.iter().map(|it| row(it)), facts.vehicles.len() as u64)
    ))
}

fn row(logbook: &Logbook) -> [Html; 5] {
    let mut waits = Vec::from_iter(logbook.timesheet.iter().flat_map(|sheet| &sheet.waits));
    waits.sort_by(|a, b| b.1.total_s.total_cmp(&a.1.total_s));
    let named = waits.iter().take(MAX_CAUSES).take_while(|(_, it)| it.total_s >= LEAST_S).count();
    let causes = waits[..named].iter().map(|(cause, it)| {
        let times = (it.times > 1).then(|| format!(", {} times", number(it.times)));
        html!("<div><bdi>{}</bdi>: {}{}</div>", cause.text, duration(it.total_s), times)
    });
    let rest_s: f64 = waits[named..].iter().map(|(_, it)| it.total_s).sum();
    let rest = (rest_s >= LEAST_S).then(|| html!("<div>other causes: {}</div>", duration(rest_s)));
    let waited_s = logbook.spent_s(Activity::Waiting);
    [
        cell(logbook.vehicle.id.as_str()),
        cell(duration(waited_s)),
        cell(share(waited_s, logbook.at_work_s())),
        cell(duration(logbook.spent_s(Activity::Silent))),
        causes.chain(rest).collect(),
    ]
}

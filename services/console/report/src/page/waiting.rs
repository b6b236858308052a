//! How each vehicle spent its time, and why it stood.

use super::chart::{Chart, MAX_LANES};
use super::markup::{Html, html};
use super::table::{cell, legend, swatch, table};
use super::{foremost, selection};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::timesheet::Activity;
use crate::words::{duration, number, share};

/// A cause that held a vehicle for less than this in all is left to the CSV.
const LEAST_S: f64 = 1.0;

pub fn section(facts: &Facts) -> Option<Html> {
    facts.vehicles.iter().find(|logbook| logbook.timesheet.is_some())?;
    let lost_s = |it: &Logbook| it.spent_s(Activity::Waiting) + it.spent_s(Activity::Silent);
    let (shown, mut chart) = (foremost(facts, MAX_LANES, lost_s), Chart::new(facts));
    for logbook in &shown {
        let top = chart.lane(logbook.vehicle.id.as_str(), 18.0);
        let Some(series) = logbook.timesheet.as_ref().map(|it| &it.series) else { continue };
        for activity in Activity::ALL {
            // Height tells them apart where colour does not.
            let height = match activity {
                Activity::Done => 1.0,
                Activity::Driving => 5.0,
                Activity::Treating => 9.0,
                _ => 14.0,
            };
            let times_s = series.when(|slice| slice.activity() == Some(activity));
            chart.bars(activity.name(), (top + 9.0 - height / 2.0, height), times_s);
        }
    }
    let labels = ["treating", "driving", "waiting", "out of contact", "done", "not recorded"];
    let keys = Activity::ALL.into_iter().zip(labels);
    let keys = keys.filter(|(activity, _)| shown.iter().any(|it| it.spent_s(*activity) >= LEAST_S));
    let keys = keys.map(|(activity, label)| html!("{}{}", swatch(activity.name()), label));
    Some(html!(
        "<figure>{}{}<figcaption>What each vehicle was doing, by the time since the \
         start.{}</figcaption></figure>{}",
        chart.finish("Timeline of what each vehicle was doing"),
        legend(keys),
        selection(facts, shown.len(), "that waited longest"),
        causes(facts)
    ))
}

fn causes(facts: &Facts) -> Html {
    let mut all = Vec::new();
    for (index, logbook) in facts.vehicles.iter().enumerate() {
        let waits = logbook.timesheet.iter().flat_map(|sheet| &sheet.waits);
        all.extend(waits.map(|(cause, it)| (index, &*cause.text, Some(it.times), it.total_s)));
        all.push((index, "out of contact", None, logbook.spent_s(Activity::Silent)));
    }
    all.retain(|(.., total_s)| *total_s >= LEAST_S);
    if all.is_empty() {
        return html!("<p>Nothing held a vehicle for as much as a second.</p>");
    }
    let total = all.len() as u64;
    all.sort_by(|a, b| b.3.total_cmp(&a.3));
    all.truncate(super::table::MAX_ROWS);
    all.sort_by_key(|(index, ..)| *index);
    let rows = all.into_iter().map(|(index, text, times, total_s)| {
        let id = facts.vehicles[index].vehicle.id.to_string();
        let times = times.map_or("–".to_owned(), number);
        [id, text.to_owned(), times, duration(total_s), share(total_s, facts.span.length_s())]
            .map(cell)
    });
    table(["Vehicle", "*Cause", "#Times", "#In all", "#Of the mission"], rows, total)
}

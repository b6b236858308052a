//! Where the faults were, when, and what they said.

use std::cmp::Reverse;

use headland_protocol::Severity;

use super::map::Map;
use super::markup::{Html, html};
use super::table::{MAX_ROWS, cell, legend, mark, severity, stroke, table};
use super::{agribot, timeline};
use crate::facts::Facts;
use crate::facts::alarms::Episode;
use crate::words::{clock, counted, duration, number};

/// Alarms nearer than this on the map share a mark.
const CROWD: f64 = 22.0;

/// With more vehicles than this, the names at the tracks' ends would hide the map.
const MAX_NAMED: usize = 12;

pub fn section(facts: &Facts) -> Option<Html> {
    let [info, warning, critical] = facts.alarms.counts;
    let (warnings, criticals) = (counted(warning, "warning"), counted(critical, "critical alarm"));
    let lead = match (warning, critical) {
        (0, 0) => "No fault was raised.".to_owned(),
        (_, 0) => format!("{warnings}, and nothing critical."),
        (0, _) => format!("{criticals}."),
        _ => format!("{criticals} and {warnings}."),
    };
    let info =
        (info > 0).then(|| format!(" Not shown: {} for information only.", counted(info, "alarm")));
    let listed = listed(facts);
    let rows = listed.iter().zip(1..).map(|(it, place)| {
        let lasted = it.cleared.map(|cleared| duration(cleared.since_s(it.raised)));
        [
            cell(number(place)),
            cell(clock(facts.span.at_s(it.raised))),
            cell(lasted.as_deref().unwrap_or("to the end")),
            severity(it.said.severity),
            html!("<bdi>{}</bdi> <code>{}</code>", it.said.text, it.said.code),
        ]
    });
    let headings = ["#No.", "#Raised", "#Lasted", "Severity", "*Alarm"];
    let table = (!listed.is_empty()).then(|| table(headings, rows, warning + critical));
    let timeline = timeline::figure(facts);
    Some(html!("<p class=lead>{}{}</p>{}{}{}", lead, info, map(facts, &listed), timeline, table))
}

/// The gravest and longest that a table has room for, in order of time.
fn listed(facts: &Facts) -> Vec<&Episode> {
    let mut all = Vec::from_iter(facts.alarms.faults());
    all.sort_by_key(|it| {
        Reverse((it.said.severity, it.cleared.unwrap_or(facts.span.to) - it.raised))
    });
    all.truncate(MAX_ROWS);
    all.sort_by_key(|it| it.raised);
    all
}

/// Alarms in one place.
struct Crowd {
    at: (f64, f64),
    gravest: Severity,
    count: u64,
    /// Of those that the table lists.
    numbers: Vec<usize>,
}

fn map(facts: &Facts, listed: &[&Episode]) -> Html {
    let map = Map::of(facts, 340.0);
    let tracks = facts.vehicles.iter().flat_map(|logbook| &logbook.trail.track.lines);
    let mut layers = map.land(facts);
    layers.add(map.rings("boundary", &facts.local(&facts.plan.field)));
    layers.add(other_ground(facts, &map));
    layers.add(map.lines("track", tracks));
    for logbook in facts.vehicles.iter().filter(|_| facts.vehicles.len() <= MAX_NAMED) {
        let Some(last) = logbook.trail.track.lines.iter().flatten().last() else { continue };
        let ((x, y), id) = (map.pin(*last), logbook.vehicle.id.as_str());
        layers.add(html!("<circle cx={} cy={} r=2.5 />", x, y));
        layers.add(html!("<text class='halo middle' x={} y={}>{}</text>", x, y + 13.0, id));
    }
    let crowds = crowds(facts, &map, listed);
    for Crowd { at: (x, y), gravest, count, numbers } in &crowds {
        let label = match (numbers.first(), count) {
            (Some(first), 1) => first.to_string(),
            (Some(first), _) => format!("{first}+{}", count - 1),
            (None, _) => String::new(),
        };
        let label = html!("<text class='halo tag middle' x={} y={}>{}</text>", x, y - 8.0, label);
        layers.add(html!("{}{}", mark(*gravest, *x, *y), label));
    }
    let keys = [Severity::Warning, Severity::Critical].into_iter();
    let keys = keys.filter(|key| crowds.iter().any(|it| it.gravest == *key)).map(severity);
    let caption = "Each mark is where an alarm was raised, with its number if the table lists it.";
    let crowded = crowds
        .iter()
        .any(|it| it.count > 1)
        .then_some(" After a + stands how many more were raised nearby.");
    html!(
        "<figure>{}{}{}</figure>",
        map.finish("Map of the tracks and the alarms", layers),
        legend(
            [html!("{}reported track, with a dot at its end", stroke("track"))]
                .into_iter()
                .chain(keys)
        ),
        (!crowds.is_empty()).then(|| html!("<figcaption>{}{}</figcaption>", caption, crowded))
    )
}

/// What drones, orchard tractors and agribots work on.
fn other_ground(facts: &Facts, map: &Map) -> Html {
    let plan = &facts.plan;
    let survey =
        plan.survey.iter().map(|it| map.polygons("boundary", &it.ground.to_local(&facts.frame)));
    let trees = plan.orchard.iter().map(|it| map.lines("row", &facts.local(&it.rows)));
    let rows = facts.shifts().map(|(it, _)| map.lines("row", &agribot::rows(facts, it)));
    survey.chain(trees).chain(rows).collect()
}

fn crowds(facts: &Facts, map: &Map, listed: &[&Episode]) -> Vec<Crowd> {
    let mut crowds = Vec::<Crowd>::new();
    // The gravest come first, so that their marks stand where they were.
    let mut faults = Vec::from_iter(facts.alarms.faults());
    faults.sort_by_key(|it| Reverse(it.said.severity));
    for episode in faults {
        let Some(at) = episode.at.map(|at| map.pin(facts.frame.to_local(at))) else { continue };
        let is_near = |it: &Crowd| (it.at.0 - at.0).abs().max((it.at.1 - at.1).abs()) < CROWD;
        let index = crowds.iter().position(is_near).unwrap_or_else(|| {
            let gravest = episode.said.severity;
            crowds.push(Crowd { at, gravest, count: 0, numbers: Vec::new() });
            crowds.len() - 1
        });
        let place = listed.iter().position(|it| std::ptr::eq(*it, episode));
        crowds[index].count += 1;
        crowds[index].numbers.extend(place.map(|place| place + 1));
    }
    crowds
}

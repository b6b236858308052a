//! The page. A section is a file, and a line in [`SECTIONS`].

mod actions;
mod agribot;
mod alarms;
mod applied;
mod beliefs;
mod chart;
mod flights;
mod map;
mod markup;
mod method;
mod notices;
mod orchard;
mod outcome;
mod panel;
mod plots;
mod sensors;
mod survey;
mod table;
mod talks;
mod timeline;
mod vehicles;
mod waiting;

use self::markup::{Html, html};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;

/// Of every drawing. At this width a unit is about a pixel, and a quarter of a millimetre in print.
const WIDTH: f64 = 700.0;

/// One that has nothing to say about a mission is left out.
type Section = fn(&Facts) -> Option<Html>;

const SECTIONS: [(&str, Section); 15] = [
    ("As applied", applied::section),
    ("Survey", survey::section),
    ("How the drones shared the field", talks::section),
    ("Flights", flights::section),
    ("Orchard", orchard::section),
    ("Sensors", sensors::section),
    ("Surroundings, as believed and as mapped", beliefs::section),
    ("Agribot", agribot::section),
    ("Vehicles", vehicles::section),
    ("Waiting", waiting::section),
    ("Alarms", alarms::section),
    ("What the operator was told", notices::section),
    ("What the operator did", actions::section),
    ("Each vehicle against its plan", plots::section),
    ("About this report", method::section),
];

/// Fills that tell areas apart without colour.
const HATCHES: [(&str, &str, &str, &str); 4] = [
    ("missed", "#f6a79b", "#a8101c", "45"),
    ("outside", "#f3e3b3", "#9a7b22", "-45"),
    ("silent", "#f6c9c2", "#a8101c", "45"),
    ("blank", "#fff", "#8a938d", "-45"),
];

pub fn write(facts: &Facts) -> String {
    let sections = SECTIONS.iter().filter_map(|(title, section)| {
        Some(html!("<section><h2>{}</h2>\n{}</section>\n", title, section(facts)?))
    });
    let hatches = HATCHES.iter().map(|(id, ground, line, angle)| {
        html!(
            "<pattern id={} width=4 height=4 patternUnits=userSpaceOnUse \
             patternTransform='rotate({})'><path d='M0 0h4v4H0z' fill='{}'/>\
             <path d='M0 0h1v4H0z' fill='{}'/></pattern>",
            id,
            angle,
            ground,
            line
        )
    });
    let page = html!(
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\n\
         <meta http-equiv=Content-Security-Policy \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=viewport content='width=device-width, initial-scale=1'>\n\
         <title>{}: mission report</title>\n<style>\n{}</style></head>\n\
         <body><svg class=hatches aria-hidden=true>{}</svg>\n<main>{}{}</main></body></html>\n",
        facts.name,
        Html::trusted(style(facts)),
        Html::from_iter(hatches),
        outcome::header(facts),
        Html::from_iter(sections)
    );
    page.to_string()
}

fn style(facts: &Facts) -> String {
    let more = if facts.has_only_tractors() { "" } else { include_str!("kinds.css") };
    [include_str!("style.css"), more].concat()
}

/// At most so many vehicles, those of the greatest weight, in the plan's order.
fn foremost(facts: &Facts, most: usize, weight: impl Fn(&Logbook) -> f64) -> Vec<&Logbook> {
    foremost_of(facts.vehicles.iter().collect(), most, |it| weight(it))
}

/// The same of any list, in its order.
fn foremost_of<T>(all: Vec<T>, most: usize, weight: impl Fn(&T) -> f64) -> Vec<T> {
    let mut all = Vec::from_iter(all.into_iter().map(|it| (weight(&it), it)).enumerate());
    all.sort_by(|(_, a), (_, b)| b.0.total_cmp(&a.0));
    all.truncate(most);
    all.sort_by_key(|(index, _)| *index);
    all.into_iter().map(|(_, (_, it))| it).collect()
}

/// Says so where a drawing shows only some of the vehicles.
fn selection(facts: &Facts, shown: usize, which: &str) -> Option<String> {
    selection_of(facts.vehicles.len(), shown, which)
}

fn selection_of(count: usize, shown: usize, which: &str) -> Option<String> {
    let all = crate::words::number(count as u64);
    (shown < count).then(|| format!(" Shown are the {shown} of {all} vehicles {which}."))
}

//! Each orchard tractor's sensors against time, and the residuals that they were judged by.

use headland_protocol::sensing::Instrument;

use super::chart::{Chart, LEFT, RIGHT};
use super::markup::{Html, html};
use super::panel::Panel;
use super::table::{MAX_ROWS, cell, keys, stroke, swatch, table};
use super::{foremost_of, selection_of};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::senses::{Drop, FIRED, Health, Senses};
use crate::words::{clock, duration, excerpt, number, share};

const MAX_PLOTTED: usize = 3;

/// A residual is drawn up to this many thresholds.
const MAX_RATIO: f64 = 2.0;

/// The class and the height of each health's bars. Height tells them apart where colour does not.
const BARS: [(&str, f64); 4] =
    [("treating", 3.0), ("warned", 8.0), ("silent", 13.0), ("critical", 13.0)];

pub fn section(facts: &Facts) -> Option<Html> {
    let heard = Vec::from_iter(facts.senses().filter(|it| it.1.health.spent_s(!0) > 0.0));
    let (count, _) = (heard.len(), heard.first()?);
    let shown = foremost_of(heard, MAX_PLOTTED, |it| it.1.drop_counts.iter().sum::<u64>() as f64);
    let figures = shown.iter().map(|(logbook, senses)| {
        html!(
            "{}{}{}",
            health(facts, logbook, senses),
            summary(senses),
            residuals(facts, logbook, senses)
        )
    });
    let drops =
        facts.senses().flat_map(|(logbook, it)| it.drops.iter().map(move |it| (logbook, it)));
    let length_s = |it: &(&Logbook, &Drop)| it.1.to.unwrap_or(facts.span.to).since_s(it.1.from);
    let mut drops = foremost_of(drops.collect(), MAX_ROWS, length_s);
    drops.sort_by_key(|(_, drop)| drop.from);
    let total: u64 = facts.senses().flat_map(|(_, senses)| senses.drop_counts).sum();
    let rows = drops.iter().map(|(logbook, drop)| row(facts, logbook, drop));
    let drops = (total > 0).then(|| {
        let headings = ["#Dropped", "#For", "Tractor", "Sensor", "*Why"];
        html!("<h3>Each time that a sensor was dropped</h3>{}", table(headings, rows, total))
    });
    Some(html!(
        "<p class=lead>A sensor that disagrees with the others is dropped from the position until \
         it has proved sound again.{}</p>{}{}",
        selection_of(count, shown.len(), "that dropped the most"),
        Html::from_iter(figures),
        drops
    ))
}

fn health(facts: &Facts, logbook: &Logbook, senses: &Senses) -> Html {
    let mut chart = Chart::new(facts);
    for sensor in Instrument::ALL {
        let middle = chart.lane(sensor.name(), 17.0) + 8.5;
        for (health, (class, height)) in Health::ALL.into_iter().zip(BARS) {
            let times_s = senses.health.when(health.of_sensor(sensor));
            chart.bars(class, (middle - height / 2.0, height), times_s);
        }
    }
    if let Some(worst_m) = senses.across_m.peak() {
        chart.top += 10.0;
        Panel::new(&mut chart, "accuracy, m", worst_m).trace(
            &mut chart,
            "reported",
            &senses.across_m,
        );
    }
    let [trusted, probation, silent, isolated] = BARS.map(|(class, _)| swatch(class));
    let keys = keys([
        (true, trusted, "trusted"),
        (true, isolated, "isolated"),
        (true, probation, "on probation"),
        (true, silent, "silent"),
        (true, stroke("reported"), "the accuracy claimed across the row"),
    ]);
    let id = logbook.vehicle.id.as_str();
    let chart = chart.finish(&format!("The health of each sensor of {id}"));
    html!("<figure><h3>{}: health</h3>{}{}</figure>", id, chart, keys)
}

fn summary(senses: &Senses) -> Html {
    let rows = Instrument::ALL.map(|sensor| {
        let spent_s = Health::ALL.map(|health| senses.health.spent_s(health.of_sensor(sensor)));
        let [trusted_s, probation_s, silent_s, isolated_s] = spent_s;
        [
            sensor.name().to_owned(),
            share(trusted_s, spent_s.iter().sum()),
            number(senses.drop_counts[sensor as usize]),
            duration(isolated_s),
            duration(probation_s),
            duration(silent_s),
        ]
        .map(cell)
    });
    let headings =
        ["*Sensor", "#Trusted", "#Times dropped", "#Isolated", "#On probation", "#Silent"];
    table(headings, rows, 0)
}

fn residuals(facts: &Facts, logbook: &Logbook, senses: &Senses) -> Option<Html> {
    senses.residuals.first_key_value()?;
    let mut chart = Chart::new(facts);
    for (name, ratios) in &senses.residuals {
        let level = chart.lane("", 20.0) + 17.0;
        let fired_s = ratios.fired.spent_s(FIRED);
        let verdict = match ratios.peak() {
            peak if peak > 1.0 => format!("above for {}, up to {peak:.1}", duration(fired_s)),
            peak => format!("up to {peak:.2}"),
        };
        chart.draw(html!(
            "<text class='halo tag' x={} y={}>{}</text><text class=end x={} y={}>{}</text>",
            LEFT,
            level,
            excerpt(name.as_str(), 40),
            RIGHT,
            level,
            verdict
        ));
        let panel = Panel::bare(&mut chart, 22.0, MAX_RATIO);
        chart.bars("fired", (panel.y(MAX_RATIO), 22.0), ratios.fired.when(FIRED));
        chart.rule("limit", panel.y(1.0));
        chart.label("1", panel.y(1.0));
        panel.trace(&mut chart, "testing", &ratios.testing);
        panel.trace(&mut chart, "reported", &ratios.active);
    }
    let keys = keys([
        (true, stroke("reported"), "size over threshold, cut off at 2"),
        (true, stroke("limit"), "threshold"),
        (true, swatch("fired"), "above it"),
        (true, stroke("testing"), "only testing a dropped sensor"),
    ]);
    let id = logbook.vehicle.id.as_str();
    let chart = chart.finish(&format!("The residuals of {id} against their thresholds"));
    Some(html!("<figure><h3>{}: residuals</h3>{}{}</figure>", id, chart, keys))
}

fn row(facts: &Facts, logbook: &Logbook, drop: &Drop) -> [Html; 5] {
    [
        cell(clock(facts.span.at_s(drop.from))),
        cell(drop.to.map_or("to the end".to_owned(), |to| duration(to.since_s(drop.from)))),
        cell(logbook.vehicle.id.as_str()),
        cell(drop.sensor.name()),
        html!("<bdi>{}</bdi>", drop.cause.as_deref().unwrap_or(drop.health.name())),
    ]
}

//! Each agribot's rows, its time and energy against the forecast, and its stops.

use geo::LineString;
use headland_protocol::cable::{Rig, code};

use super::chart::Chart;
use super::map::Map;
use super::markup::{Html, html};
use super::panel::Panel;
use super::table::{MAX_ROWS, cell, keys, stroke, table};
use super::{foremost_of, selection_of};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::shift::{Cost, STOPPED, Shift, Stop, TASKS};
use crate::words::{MAX_WORD_CHARS, clock, counted, duration, energy, excerpt, number, share};

const MAX_SHOWN: usize = 4;

pub fn section(facts: &Facts) -> Option<Html> {
    let count = facts.shifts().next().map(|_| facts.shifts().count())?;
    let shown = foremost_of(facts.shifts().collect(), MAX_SHOWN, |it| it.1.stop_count as f64);
    let each = shown.iter().map(|(logbook, shift)| {
        let (done, rows) =
            (number(shift.rows_done as u64), counted(shift.rows.len() as u64, "row"));
        let (id, stopped) = (logbook.vehicle.id.as_str(), counted(shift.stop_count, "stop"));
        let title = html!("<h3>{}: {} of {} done, with {}</h3>", id, done, rows, stopped);
        match shift.accounts.is_empty() {
            true => html!("<p>The recording has nothing from the sequencer of {}.</p>", id),
            false => html!(
                "<figure>{}{}</figure>{}{}{}",
                title,
                timeline(facts, id, shift),
                accounts(shift),
                stops(facts, shift),
                logbook.vehicle.cable.as_ref().and_then(|rig| rows_done(facts, rig, shift))
            ),
        }
    });
    let selection = selection_of(count, shown.len(), "that stopped most often");
    Some(html!(
        "{}{}{}",
        map(facts),
        selection.map(|it| html!("<p>{}</p>", it)),
        Html::from_iter(each)
    ))
}

/// The rows of an agribot, in working order.
pub fn rows(facts: &Facts, logbook: &Logbook) -> Vec<LineString> {
    let rows = logbook.vehicle.cable.iter().flat_map(|rig| &rig.rows);
    rows.map(|row| row.ends.iter().map(|end| facts.frame.to_local(*end)).collect()).collect()
}

fn map(facts: &Facts) -> Html {
    let all = Vec::from_iter(facts.shifts().map(|(logbook, shift)| (rows(facts, logbook), shift)));
    let map = Map::around(all.iter().flat_map(|it| &it.0).flatten().copied(), 280.0);
    let mut layers = map.land(facts);
    layers.add(map.rings("boundary", &facts.local(&facts.plan.field)));
    for (rows, shift) in &all {
        let (done, left) = rows.split_at(shift.rows_done.min(rows.len()));
        layers.add(html!("{}{}", map.lines("worked", done), map.lines("unworked", left)));
        let mut last = None::<(f64, f64)>;
        for (row, number) in rows.iter().zip(1_u32..) {
            let [(x, y), far] = [row[0], row[1]].map(|end| map.place(end));
            if last.is_none_or(|it| (it.0 - x).abs() > 24.0 || (it.1 - y).abs() > 11.0) {
                let out = 10.0 / (x - far.0).hypot(y - far.1).max(1e-6);
                let at = (x + (x - far.0) * out, y + (y - far.1) * out + 3.5);
                let label = number.to_string();
                layers.add(html!(
                    "<text class='halo middle' x={} y={}>{}</text>",
                    at.0,
                    at.1,
                    label
                ));
                last = Some((x, y));
            }
        }
    }
    let is_left = all.iter().any(|(rows, shift)| shift.rows_done < rows.len());
    let keys = keys([
        (true, stroke("worked"), "row done, numbered at the coordinator’s end"),
        (is_left, stroke("unworked"), "not done"),
    ]);
    html!("<figure>{}{}</figure>", map.finish("Map of the agribots’ rows", layers), keys)
}

fn timeline(facts: &Facts, id: &str, shift: &Shift) -> Html {
    let mut chart = Chart::new(facts);
    let tasks = TASKS.into_iter().zip(0..).map(|(task, bit)| (task, "treating", 1 << bit));
    for (label, class, states) in tasks.chain([("stopped", "critical", STOPPED)]) {
        if shift.tasks.spent_s(states) > 0.0 {
            let top = chart.lane(label, 15.0);
            chart.rule("grid", top + 7.5);
            chart.bars(class, (top + 2.5, 10.0), shift.tasks.when(states));
        }
    }
    let [one, other] = &shift.battery_wh;
    if let Some(fullest_wh) = one.peak().into_iter().chain(other.peak()).reduce(f64::max) {
        chart.top += 12.0;
        let panel = Panel::new(&mut chart, "battery, Wh", fullest_wh);
        panel.trace(&mut chart, "planned", other);
        panel.trace(&mut chart, "reported", one);
    }
    if let Some(most_n) = shift.tension_n.peak() {
        chart.top += 14.0;
        Panel::new(&mut chart, "rope pull, N", most_n).trace(
            &mut chart,
            "reported",
            &shift.tension_n,
        );
    }
    let keys = keys([
        (true, stroke("reported"), "the coordinator’s battery, and the tauter rope"),
        (true, stroke("planned"), "the participant’s battery"),
    ]);
    html!("{}{}", chart.finish(&format!("The tasks, batteries and ropes of {id}")), keys)
}

fn accounts(shift: &Shift) -> Html {
    let row = |task: Html, spent: Cost, forecast: Cost| {
        let foreseen = |text: String| html!("<span class=faint>{}</span>", text);
        [
            task,
            cell(duration(spent.time_s)),
            foreseen(duration(forecast.time_s)),
            cell(energy(spent.used_wh)),
            foreseen(energy(forecast.used_wh)),
            cell(energy(spent.solar_wh)),
            foreseen(energy(forecast.solar_wh)),
        ]
    };
    let (spent, forecast) = (shift.spent(), shift.forecast());
    let tasks = shift.accounts.iter().map(|it| {
        row(cell(excerpt(&it.task, MAX_WORD_CHARS)), Cost::of([it.spent]), Cost::of([it.forecast]))
    });
    let rows = tasks.chain([row(html!("<b>All</b>"), spent, forecast)]);
    let headings = ["*Task", "#Time", "#forecast", "#Used", "#forecast", "#Solar", "#forecast"];
    let is_short = shift.rows_done < shift.rows.len();
    html!(
        "{}<p class=note>The panels gave {} of the energy used, against a forecast of {}. Energy \
         is by the meters of both heavy carts.{}</p>",
        table(headings, rows, 0),
        share(spent.solar_wh, spent.used_wh),
        share(forecast.solar_wh, forecast.used_wh),
        is_short.then_some(" The forecast is for all rows, and not all were done.")
    )
}

fn stops(facts: &Facts, shift: &Shift) -> Option<Html> {
    let length_s = |stop: &&Stop| stop.to.unwrap_or(facts.span.to).since_s(stop.from);
    let shown = foremost_of(shift.stops.iter().collect(), MAX_ROWS, length_s);
    shown.first()?;
    let rows = shown.iter().map(|stop| {
        let hazard = |it: &String| html!("<div>{} <code>{}</code></div>", explained(it), it);
        let hold = stop.hold.iter().filter(|_| stop.hazards.is_empty());
        let hold = hold.map(|it| html!("<bdi>{}</bdi>", it.text));
        [
            cell(clock(facts.span.at_s(stop.from))),
            cell(stop.to.map_or("to the end".to_owned(), |_| duration(length_s(stop)))),
            cell(number(stop.row as u64 + 1)),
            cell(stop.task.as_deref().unwrap_or("–")),
            stop.hazards.iter().map(hazard).chain(hold).collect(),
        ]
    });
    Some(table(["#Stopped", "#For", "#Row", "Task", "*Cause"], rows, shift.stop_count))
}

fn explained(hazard: &str) -> &'static str {
    match hazard {
        code::ROPE_OBSTACLE => "something stood in the rope’s line",
        code::ROPE_MISALIGNED => "the carts were out of line",
        code::ROPE_SENSOR_FAULT => "a rope read shorter than its span",
        code::ROPE_SLACK => "a rope was slack",
        code::ROPE_OVER_TENSION => "a rope pulled too hard",
        code::WINCH_CUT_OFF => "a lifter’s sonar cut off its winch",
        code::CART_OBSTACLE => "something stood near a heavy cart",
        code::LIFTER_FAULT => "a lifter’s sensors contradicted its motor",
        code::BOARD_SILENT => "a board fell silent",
        code::CART_OFF_ROW => "a heavy cart was off its row",
        _ => "a safety rule tripped",
    }
}

fn rows_done(facts: &Facts, rig: &Rig, shift: &Shift) -> Option<Html> {
    let all = rig.rows.iter().zip(&shift.rows).zip(1..);
    let all =
        Vec::from_iter(all.filter_map(|((row, worked), place)| Some((place, row, (*worked)?))));
    let (count, _) = (all.len() as u64, all.first()?);
    let shown = foremost_of(all, MAX_ROWS, |it| it.2.cost.map_or(0.0, |cost| cost.time_s));
    let rows = shown.into_iter().map(|(place, row, worked)| {
        let cost = |words: fn(Cost) -> String| worked.cost.map_or("–".to_owned(), words);
        [
            number(place),
            format!("{:.1} m", row.span_m()),
            clock(facts.span.at_s(worked.done)),
            cost(|it| duration(it.time_s)),
            cost(|it| energy(it.used_wh)),
            cost(|it| energy(it.solar_wh)),
        ]
        .map(cell)
    });
    let headings = ["*Row, with the shift to it", "#Span", "#Done at", "#Took", "#Used", "#Solar"];
    Some(table(headings, rows, count))
}

//! The records of agribots.

use super::{Record, Shape};
use crate::facts::Facts;
use crate::facts::shift::Cost;
use crate::words::{MAX_WORD_CHARS, excerpt};

pub fn records(facts: &Facts) -> Vec<Record<'_>> {
    let mut all = Vec::new();
    for (logbook, shift) in facts.shifts() {
        let rows = logbook.vehicle.cable.iter().flat_map(|rig| &rig.rows);
        all.extend(rows.zip(&shift.rows).enumerate().map(|(place, (row, worked))| {
            let record = Record::of("row", logbook)
                .with("number", place + 1)
                .with("state", if place < shift.rows_done { "done" } else { "not done" })
                .with("distance_m", row.span_m())
                .at(Shape::Line(&row.ends));
            let record = worked.iter().fold(record, |record, it| record.when(facts, it.done));
            worked.and_then(|it| it.cost).into_iter().fold(record, costing)
        }));
        for it in &shift.accounts {
            all.extend([("spent", it.spent), ("forecast", it.forecast)].map(|(state, energy)| {
                let task = Record::of("task", logbook).with("state", state);
                costing(task.with("code", excerpt(&it.task, MAX_WORD_CHARS)), Cost::of([energy]))
            }));
        }
        all.extend(shift.stops.iter().map(|it| {
            Record::of("stop", logbook)
                .when(facts, it.from)
                .with("number", it.row + 1)
                .with("code", it.code())
                .with("state", it.task.as_deref())
                .with("duration_s", it.to.map(|to| to.since_s(it.from)))
        }));
    }
    all
}

fn costing(record: Record<'_>, cost: Cost) -> Record<'_> {
    let Cost { time_s, used_wh, solar_wh } = cost;
    record.with("duration_s", time_s).with("used_wh", used_wh).with("solar_wh", solar_wh)
}

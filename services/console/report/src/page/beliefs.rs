//! The kind of place that each orchard tractor took itself to be in, against the map's.

use headland_protocol::orchard::SemanticState;

use super::chart::Chart;
use super::markup::{Html, html};
use super::table::{cell, keys, swatch, table};
use super::{foremost_of, selection_of};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::senses::{CONTRADICTED, OBSTACLE, SPRAY_BARRED, Senses, beliefs};
use crate::facts::trace::States;
use crate::words::{duration, share};

const MAX_PLOTTED: usize = 4;

pub fn section(facts: &Facts) -> Option<Html> {
    let heard = Vec::from_iter(facts.senses().filter(|it| it.1.beliefs.spent_s(!0) > 0.0));
    let (count, _) = (heard.len(), heard.first()?);
    let shown = foremost_of(heard, MAX_PLOTTED, |it| it.1.verdicts.spent_s(CONTRADICTED));
    let spent_s = |states: States| -> f64 {
        facts.senses().map(|(_, senses)| senses.beliefs.spent_s(states)).sum()
    };
    let agreed = |among: &dyn Fn(SemanticState) -> bool| {
        let all_s = spent_s(beliefs(|_, mapped| mapped.is_some_and(among)));
        share(spent_s(beliefs(|it, mapped| mapped == Some(it) && among(it))), all_s)
    };
    let rows = SemanticState::ALL.map(|mapped| {
        let [a, b, c, d, e] = SemanticState::ALL.map(|believed| {
            match spent_s(beliefs(|one, other| (one, other) == (believed, Some(mapped)))) {
                0.0 => cell("–"),
                time_s if believed == mapped => html!("<b>{}</b>", duration(time_s)),
                time_s => cell(duration(time_s)),
            }
        });
        [cell(words(mapped)), a, b, c, d, e, cell(agreed(&|it| it == mapped))]
    });
    let headings = [
        "*Map ↓, believed →",
        "#open field",
        "#headland",
        "#dense trees",
        "#sparse trees",
        "#end of row",
        "#Agreed",
    ];
    let contradicted_s = facts.senses().map(|it| it.1.verdicts.spent_s(CONTRADICTED)).sum();
    Some(html!(
        "<p class=lead>What the laser showed agreed with the map for {} of the time. For {}, one \
         had trees where the other had none. Either can be the one that is wrong.{}</p>{}{}",
        agreed(&|_| true),
        duration(contradicted_s),
        selection_of(count, shown.len(), "that contradicted it longest"),
        Html::from_iter(shown.iter().map(|(logbook, senses)| figure(facts, logbook, senses))),
        table(headings, rows, 0)
    ))
}

fn words(state: SemanticState) -> String {
    state.name().replace('-', " ")
}

fn figure(facts: &Facts, logbook: &Logbook, senses: &Senses) -> Html {
    let mut chart = Chart::new(facts);
    for state in SemanticState::ALL {
        let top = chart.lane(&words(state), 17.0);
        let when = |states| senses.beliefs.when(states);
        chart.bars("mapped", (top + 1.5, 14.0), when(beliefs(|_, mapped| mapped == Some(state))));
        chart.bars("moment", (top + 6.0, 5.0), when(beliefs(|believed, _| believed == state)));
    }
    chart.top += 6.0;
    let middle = chart.lane("they differ", 17.0) + 8.5;
    let differ = beliefs(|believed, mapped| mapped.is_some_and(|it| it != believed));
    chart.rule("grid", middle);
    chart.bars("warned", (middle - 3.0, 6.0), senses.beliefs.when(differ));
    chart.bars("critical", (middle - 6.5, 13.0), senses.verdicts.when(CONTRADICTED));
    for (label, class, verdict) in
        [("may not spray", "driving", SPRAY_BARRED), ("obstacle", "driving", OBSTACLE)]
    {
        let top = chart.lane(label, 15.0);
        chart.rule("grid", top + 7.5);
        chart.bars(class, (top + 3.0, 9.0), senses.verdicts.when(verdict));
    }
    let keys = keys([
        (true, swatch("mapped"), "by the map"),
        (true, swatch("moment"), "believed"),
        (true, swatch("critical"), "trees against none (tall bar)"),
    ]);
    let id = logbook.vehicle.id.as_str();
    let chart = chart.finish(&format!("The state that {id} believed, and the map’s"));
    html!("<figure><h3>{}</h3>{}{}</figure>", id, chart, keys)
}

//! Tables, legends and the marks of severity.

use headland_protocol::Severity;

use super::markup::{Html, html};
use crate::ground::Region;
use crate::words::{area, number, share};

/// About a printed page.
pub const MAX_ROWS: usize = 40;

/// A heading that begins with `#` is over figures, and one with `*` over the column that may wrap.
/// With fewer rows than `total`, it says that the rest are in the CSV.
pub fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [Html; N]>,
    total: u64,
) -> Html {
    let classes = headings.map(|heading| match heading.chars().next() {
        Some('#') => "n",
        Some('*') => "long",
        _ => "word",
    });
    let head = headings.iter().zip(classes).map(|(heading, class)| {
        html!("<th scope=col class={}>{}</th>", class, heading.trim_start_matches(['#', '*']))
    });
    let row = |cells: [Html; N]| {
        let cells = cells.iter().zip(classes);
        let cells =
            cells.map(|(cell, class)| html!("<td class={}><div>{}</div></td>", class, cell));
        html!("<tr>{}</tr>\n", Html::from_iter(cells))
    };
    let rows = Vec::from_iter(rows.into_iter().map(row));
    let rest = (total > rows.len() as u64).then(|| {
        let (shown, total) = (number(rows.len() as u64), number(total));
        html!(
            "<p class=note>These are the {} of {} that matter most. See the CSV for the rest.</p>",
            shown,
            total
        )
    });
    html!(
        "<div class=table><table><thead><tr>{}</tr></thead><tbody>\n{}</tbody></table></div>{}\n",
        Html::from_iter(head),
        Html::from_iter(rows),
        rest
    )
}

pub fn cell(text: impl AsRef<str>) -> Html {
    html!("{}", text.as_ref())
}

/// A label for a part of the row above.
pub fn part(label: &str) -> Html {
    html!("<span class=part>{}</span>", label)
}

/// A region's area, and its share of a whole.
pub fn area_row(label: Html, region: &Region, whole: &Region) -> [Html; 3] {
    let area_m2 = region.area_m2();
    [label, cell(area(area_m2)), cell(share(area_m2, whole.area_m2()))]
}

/// A patch of the fill that a class gives.
pub fn swatch(class: &str) -> Html {
    key(html!("<rect class='{}' x=.5 y=.5 width=17 height=13 />", class))
}

/// A piece of the line that a class gives.
pub fn stroke(class: &str) -> Html {
    key(html!("<path class='{}' d='M0 7h18'/>", class))
}

pub fn severity(severity: Severity) -> Html {
    html!("{}{}", key(mark(severity, 9.0, 7.5)), severity.name())
}

/// Each severity has a shape of its own, for print without colour.
pub fn mark(severity: Severity, x: f64, y: f64) -> Html {
    let shape = match severity {
        Severity::Info => "m-3-3h6v6h-6z",
        Severity::Warning => "m0-6 6 10.5h-12z",
        Severity::Critical => "m0-6.5 6.5 6.5-6.5 6.5-6.5-6.5z",
    };
    html!("<path class={} d='M{} {}{}'/>", severity.name(), x, y, shape)
}

pub fn legend(entries: impl IntoIterator<Item = Html>) -> Html {
    let items = entries.into_iter().map(|entry| html!("<li>{}</li>", entry));
    html!("<ul class=legend>{}</ul>", Html::from_iter(items))
}

/// A legend of those keys that are wanted.
pub fn keys<const N: usize>(all: [(bool, Html, &str); N]) -> Html {
    legend(all.into_iter().filter(|it| it.0).map(|(_, key, text)| html!("{}{}", key, text)))
}

fn key(shape: Html) -> Html {
    html!("<svg class=key viewBox='0 0 18 14' aria-hidden=true>{}</svg>", shape)
}

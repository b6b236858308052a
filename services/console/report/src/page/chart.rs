//! Drawings against the mission's time. All share one axis, so that they line up on the page.

use super::WIDTH;
use super::markup::{Html, html};
use crate::facts::{Facts, Span};
use crate::words::{clock, excerpt};

/// Room for the labels.
pub const LEFT: f64 = 96.0;
pub const RIGHT: f64 = WIDTH - 14.0;

/// With more vehicles than this, a chart shows those that matter most.
pub const MAX_LANES: usize = 24;

pub struct Chart {
    span: Span,
    /// Where the recording lacks messages. These are hatched.
    gaps_s: Vec<(f64, f64)>,
    /// Where the next lane begins.
    pub top: f64,
    drawn: Html,
}

impl Chart {
    pub fn new(facts: &Facts) -> Self {
        let gaps = facts.flaws.gaps();
        let gaps_s = gaps.iter().map(|it| (facts.span.at_s(it.from), facts.span.at_s(it.to)));
        Self { span: facts.span, gaps_s: gaps_s.collect(), top: 4.0, drawn: Html::default() }
    }

    pub fn x(&self, time_s: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (time_s / self.span.length_s().max(1.0)).clamp(0.0, 1.0)
    }

    /// Begins a lane, and returns its top.
    pub fn lane(&mut self, label: &str, height: f64) -> f64 {
        let top = self.top;
        self.top += height;
        self.label(&excerpt(label, 13), top + height / 2.0);
        top
    }

    pub fn label(&mut self, text: &str, y: f64) {
        self.draw(html!("<text class=end x={} y={}>{}</text>", LEFT - 8.0, y + 3.5, text));
    }

    pub fn draw(&mut self, shape: Html) {
        self.drawn.add(shape);
    }

    pub fn rule(&mut self, class: &str, y: f64) {
        self.draw(html!("<path class={} d='M{} {}H{}'/>", class, LEFT, y, RIGHT));
    }

    /// Bars for stretches of time, in order. The shortest is still wide enough to see.
    pub fn bars(
        &mut self,
        class: &str,
        (top, height): (f64, f64),
        times_s: impl IntoIterator<Item = (f64, f64)>,
    ) {
        let bar = |(from, to): (f64, f64)| html!("M{} {}H{}v{}H{}z", from, top, to, height, from);
        let bars = self.stretches(times_s);
        if !bars.is_empty() {
            let bars = Html::from_iter(bars.into_iter().map(bar));
            self.draw(html!("<path class='{}' d='{}'/>\n", class, bars));
        }
    }

    pub fn finish(mut self, label: &str) -> Html {
        self.bars("gap", (0.0, self.top + 4.0), self.gaps_s.clone());
        let length_s = self.span.length_s().max(1.0);
        let steps_s = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600].map(f64::from);
        let step_s = steps_s.into_iter().find(|step_s| length_s / step_s <= 9.0);
        let step_s = step_s.unwrap_or(3600.0 * round_step(length_s / 9.0 / 3600.0));
        let ticks = (0..=(length_s / step_s) as u32).map(|tick| {
            let (x, time) = (self.x(f64::from(tick) * step_s), clock(f64::from(tick) * step_s));
            let line = html!("<path class=grid d='M{} 0V{}'/>", x, self.top + 4.0);
            html!("{}<text class=middle x={} y={}>{}</text>", line, x, self.top + 16.0, time)
        });
        let (ticks, height) = (Html::from_iter(ticks), self.top + 20.0);
        html!(
            "<svg class=chart viewBox='0 0 {} {}' role=img aria-label='{}'>{}{}</svg>",
            WIDTH,
            height,
            label,
            ticks,
            self.drawn
        )
    }

    /// In pixels, with those that touch joined, so there are never more than the axis has room for.
    fn stretches(&self, times_s: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
        let mut joined = Vec::<(f64, f64)>::new();
        for (from, to) in times_s.into_iter().map(|(from, to)| (self.x(from), self.x(to))) {
            match joined.last_mut().filter(|last| from <= last.1 + 0.01) {
                Some(last) => last.1 = last.1.max(to),
                None => joined.push((from, to.max(from + 1.0))),
            }
        }
        joined
    }
}

/// The least of 1, 2, 5, 10, 20 and so on, or their tenths, that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|it| it * decade)
        .into_iter()
        .find(|it| *it >= least)
        .unwrap_or(10.0 * decade)
}

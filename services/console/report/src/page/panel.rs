//! A lane of a chart with a scale from zero.

use super::chart::{Chart, round_step};
use super::markup::{Html, html};
use crate::facts::series::{Series, Slice};
use crate::facts::trace::Trace;

const HEIGHT: f64 = 42.0;

pub struct Panel {
    bottom: f64,
    height: f64,
    most: f64,
}

impl Panel {
    pub fn new(chart: &mut Chart, label: &str, highest: f64) -> Self {
        let step = round_step(highest.max(1e-3) / 5.0);
        Self::up_to(chart, label, ((highest / step + 1e-6).floor() + 1.0) * step)
    }

    pub fn up_to(chart: &mut Chart, label: &str, most: f64) -> Self {
        let panel = Self { bottom: chart.lane(label, HEIGHT) + HEIGHT, height: HEIGHT, most };
        for value in [0.0, most] {
            chart.rule("grid", panel.y(value));
            chart.label(&((value * 1e3).round() / 1e3).to_string(), panel.y(value));
        }
        panel
    }

    /// One without figures, that cuts off what is above `most`.
    pub fn bare(chart: &mut Chart, height: f64, most: f64) -> Self {
        let panel = Self { bottom: chart.lane("", height) + height, height, most };
        chart.rule("grid", panel.bottom);
        panel
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom - self.height * (value / self.most).clamp(0.0, 1.0)
    }

    pub fn line(
        &self,
        chart: &mut Chart,
        class: &str,
        series: &Series,
        extremes: impl Fn(&Slice) -> Option<[f64; 2]>,
    ) {
        let slices = series.slices.iter().map(|it| extremes(it).filter(|_| it.reports > 0));
        self.draw(chart, class, series.slice_s, slices);
    }

    pub fn trace(&self, chart: &mut Chart, class: &str, trace: &Trace) {
        self.draw(chart, class, trace.slicing.slice_s, trace.extremes());
    }

    /// Through the least and the greatest value of each slice, and broken where there is none.
    fn draw(
        &self,
        chart: &mut Chart,
        class: &str,
        slice_s: f64,
        slices: impl Iterator<Item = Option<[f64; 2]>>,
    ) {
        let (mut path, mut last) = (Html::default(), None::<(f64, f64)>);
        for (index, extremes) in slices.enumerate() {
            let Some(mut ys) = extremes.map(|it| it.map(|it| self.y(it))) else { continue };
            let time_s = (index as f64 + 0.5) * slice_s;
            let from = last.filter(|(last_s, _)| time_s - last_s < 2.0 + 1.5 * slice_s);
            if from.is_some_and(|(_, y)| (y - ys[1]).abs() < (y - ys[0]).abs()) {
                ys.reverse();
            }
            let pen = if from.is_some() { "L" } else { "M" };
            path.add(html!("{}{} {}V{}", pen, chart.x(time_s), ys[0], ys[1]));
            last = Some((time_s, ys[1]));
        }
        chart.draw(html!("<path class={} d='{}'/>\n", class, path));
    }
}

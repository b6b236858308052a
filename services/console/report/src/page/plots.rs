//! Speed, track error and sections against time, like Figures 7 to 9 of Conesa-Muñoz et al.,
//! Sensors 2015. Under each stand the alarms that it led to.

use headland_protocol::code;

use super::chart::{Chart, round_step};
use super::markup::{Html, html};
use super::table::{legend, stroke, swatch};
use super::{foremost, selection, timeline};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::facts::series::{Series, Slice};

const MAX_PLOTTED: usize = 8;

const KMH_PER_MPS: f64 = 3.6;

pub fn section(facts: &Facts) -> Option<Html> {
    let counts = facts.alarms.faults_by_vehicle();
    let weight = |it: &Logbook| counts.get(&it.vehicle.id).map_or(0.0, |count| *count as f64);
    let shown = foremost(facts, MAX_PLOTTED, weight);
    let figures = Vec::from_iter(shown.iter().filter_map(|logbook| figure(facts, logbook)));
    figures.first()?;
    let keys = [
        (stroke("reported"), "reported"),
        (stroke("planned"), "planned speed, 0 while held"),
        (stroke("limit"), "track tolerance"),
        (swatch("treating"), "section open"),
        (swatch("warned"), "alarm"),
    ];
    Some(html!(
        "<p class=lead>Under each plot are the alarms about it. The leftmost section is at the \
         top.{}</p>{}{}",
        selection(facts, shown.len(), "with the most faults"),
        legend(keys.map(|(key, label)| html!("{}{}", key, label))),
        Html::from_iter(figures)
    ))
}

fn figure(facts: &Facts, logbook: &Logbook) -> Option<Html> {
    let (series, vehicle) = (&logbook.timesheet.as_ref()?.series, &logbook.vehicle);
    series.slices.iter().find(|slice| slice.reports > 0)?;
    let mut chart = Chart::new(facts);
    let alarms = |chart: &mut Chart, codes: &[&str]| {
        let middle = chart.lane("", 16.0) + 7.0;
        timeline::bars(chart, facts, middle, |it| {
            codes.contains(&&*it.said.code) && it.said.vehicles.contains(&vehicle.id)
        });
    };
    let kmh = |speed_mps: f32| f64::from(speed_mps) * KMH_PER_MPS;
    let fastest = series.slices.iter().map(|it| kmh(it.fastest_mps)).fold(0.0, f64::max);
    let panel =
        Panel::new(&mut chart, "speed, km/h", fastest.max(vehicle.work_speed_mps * KMH_PER_MPS));
    panel.line(&mut chart, "planned", series, |it| it.planned_mps.map(|it| [kmh(it); 2]));
    panel
        .line(&mut chart, "reported", series, |it| Some([it.slowest_mps, it.fastest_mps].map(kmh)));
    alarms(&mut chart, &[code::WRONG_SPEED]);
    if let Some(furthest_m) = series.slices.iter().filter_map(|it| it.off_m).reduce(f32::max) {
        let tolerance_m = facts.plan.limits.track_tolerance_m;
        let panel = Panel::new(&mut chart, "off route, m", f64::from(furthest_m).max(tolerance_m));
        chart.rule("limit", panel.y(tolerance_m));
        panel.line(&mut chart, "reported", series, |it| it.off_m.map(|it| [it.into(); 2]));
        alarms(&mut chart, &[code::WRONG_POSITION, code::POOR_POSITION]);
    }
    if let Some(implement) = vehicle.implement {
        let (top, row) = (chart.lane("sections", 36.0), 36.0 / implement.sections as f64);
        for section in 0..implement.sections {
            let times_s = series.when(|slice| slice.open >> section & 1 == 1);
            chart.bars("treating", (top + section as f64 * row, row * 0.85), times_s);
        }
        alarms(&mut chart, &[code::WRONG_IMPLEMENT_STATE, code::BOOM_FAULT]);
    }
    let label = format!("Speed, distance from the route and sections of {}", vehicle.id);
    Some(html!("<figure><h3>{}</h3>{}</figure>\n", vehicle.id.as_str(), chart.finish(&label)))
}

/// A lane with a scale from zero.
struct Panel {
    bottom: f64,
    most: f64,
}

impl Panel {
    const HEIGHT: f64 = 42.0;

    fn new(chart: &mut Chart, label: &str, highest: f64) -> Self {
        let step = round_step(highest / 5.0);
        let (top, most) =
            (chart.lane(label, Self::HEIGHT), ((highest / step + 1e-6).floor() + 1.0) * step);
        let panel = Self { bottom: top + Self::HEIGHT, most };
        for value in [0.0, most] {
            chart.rule("grid", panel.y(value));
            chart.label(&((value * 1e3).round() / 1e3).to_string(), panel.y(value));
        }
        panel
    }

    fn y(&self, value: f64) -> f64 {
        self.bottom - Self::HEIGHT * (value / self.most).min(1.0)
    }

    /// Through the least and the greatest value of each slice, and broken where there is none.
    fn line(
        &self,
        chart: &mut Chart,
        class: &str,
        series: &Series,
        extremes: impl Fn(&Slice) -> Option<[f64; 2]>,
    ) {
        let (mut path, mut last) = (Html::default(), None::<(f64, f64)>);
        for (index, slice) in series.slices.iter().enumerate().filter(|it| it.1.reports > 0) {
            let Some(mut ys) = extremes(slice).map(|it| it.map(|it| self.y(it))) else { continue };
            let time_s = (index as f64 + 0.5) * series.slice_s;
            let from = last.filter(|(last_s, _)| time_s - last_s < 2.0 + 1.5 * series.slice_s);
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

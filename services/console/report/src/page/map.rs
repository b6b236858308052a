//! A drawing of the site, with north up.

use geo::{BoundingRect, LineString, MultiPolygon, Rect, Simplify};
use headland_geometry::{Coord, LatLon};
use headland_protocol::{Vehicle, VehicleKind, orchard};

use super::WIDTH;
use super::markup::{Html, html};
use crate::facts::Facts;
use crate::facts::logbook::Logbook;
use crate::ground::Region;
use crate::words::distance;

const MARGIN: f64 = 18.0;

/// Under the drawing, for the scale.
const FOOT: f64 = 24.0;

/// Of one layer.
const MAX_POINTS: usize = 20_000;

pub struct Map {
    centre: Coord,
    px_per_m: f64,
    height: f64,
}

impl Map {
    /// Around all the ground of a mission, and all its tracks.
    pub fn of(facts: &Facts, tallest: f64) -> Self {
        let plan = &facts.plan;
        let survey = plan.survey.iter().flat_map(|it| it.ground.0.iter().flatten().flatten());
        let rigs = plan.vehicles.iter().filter_map(|it| it.cable.as_ref());
        let ground = plan.field.iter().flatten().chain(survey);
        let ground = ground.chain(rigs.flat_map(|rig| &rig.rows).flat_map(|row| &row.ends));
        let ground = ground
            .copied()
            .chain(plan.orchard.iter().flat_map(|it| it.rows.iter().flatten().copied()));
        Self::over(facts, ground, |_| true, tallest)
    }

    /// Around the field, and the tracks of tractors and people.
    pub fn of_field(facts: &Facts, tallest: f64) -> Self {
        let is_wanted = |it: &Vehicle| match it.kind {
            VehicleKind::Tractor | VehicleKind::Person => true,
            VehicleKind::OrchardTractor => facts.plan.orchard.is_none(),
            VehicleKind::Drone | VehicleKind::Agribot => false,
        };
        Self::over(facts, facts.plan.field.iter().flatten().copied(), is_wanted, tallest)
    }

    pub fn of_survey(facts: &Facts, tallest: f64) -> Self {
        Self::over(facts, facts.plan.fence().iter().flatten().copied(), Vehicle::flies, tallest)
    }

    pub fn of_orchard(facts: &Facts, orchard: &orchard::Map, tallest: f64) -> Self {
        // A road may run on for a long way.
        let trees = orchard.zones.iter().filter(|it| it.kind.has_trees()).flat_map(|it| &it.rings);
        let ground = orchard.rows.iter().chain(trees).flatten().copied();
        Self::over(facts, ground, |it| it.kind == VehicleKind::OrchardTractor, tallest)
    }

    /// Around some ground and some vehicles' tracks. A track that strays far from it is cut off.
    fn over(
        facts: &Facts,
        ground: impl Iterator<Item = LatLon>,
        is_wanted: impl Fn(&Vehicle) -> bool,
        tallest: f64,
    ) -> Self {
        let field =
            LineString::from_iter(ground.map(|at| facts.frame.to_local(at))).bounding_rect();
        let is_near = |at: &&Coord| {
            field.is_none_or(|field| {
                let (off, reach_m) = (**at - field.center(), field.width().max(field.height()));
                off.x.abs().max(off.y.abs()) < reach_m + 50.0
            })
        };
        // An agribot reaches as far as its rows, and no further.
        let wanted = |it: &&Logbook| is_wanted(&it.vehicle) && it.vehicle.cable.is_none();
        let driven = facts.vehicles.iter().filter(wanted).flat_map(|logbook| {
            let side = Coord { x: 1.0, y: 1.0 } * logbook.vehicle.footprint().reach_m();
            let points = logbook.trail.track.lines.iter().flatten().filter(is_near);
            points.flat_map(move |at| [*at - side, *at + side])
        });
        let corners = field.iter().flat_map(|field| [field.min(), field.max()]);
        Self::around(corners.chain(driven), tallest)
    }

    pub fn around(points: impl Iterator<Item = Coord>, tallest: f64) -> Self {
        let bounds = LineString::from_iter(points).bounding_rect();
        let bounds = bounds.unwrap_or(Rect::new(Coord::zero(), Coord::zero()));
        let (width_m, height_m) = (bounds.width().max(20.0), bounds.height().max(20.0));
        let px_per_m = ((WIDTH - 2.0 * MARGIN) / width_m).min((tallest - 2.0 * MARGIN) / height_m);
        Self { centre: bounds.center(), px_per_m, height: height_m * px_per_m + 2.0 * MARGIN }
    }

    pub fn place(&self, at: Coord) -> (f64, f64) {
        let off = (at - self.centre) * self.px_per_m;
        (WIDTH / 2.0 + off.x, self.height / 2.0 - off.y)
    }

    pub fn shows(&self, (x, y): (f64, f64)) -> bool {
        (0.0..=WIDTH).contains(&x) && (0.0..=self.height).contains(&y)
    }

    /// The same as `place`, but on the nearest edge for what lies beyond.
    pub fn pin(&self, at: Coord) -> (f64, f64) {
        let (x, y) = self.place(at);
        (x.clamp(8.0, WIDTH - 8.0), y.clamp(8.0, self.height - 8.0))
    }

    pub fn lines<'a>(&self, class: &str, lines: impl IntoIterator<Item = &'a LineString>) -> Html {
        self.path(class, lines, "")
    }

    pub fn rings<'a>(&self, class: &str, rings: impl IntoIterator<Item = &'a LineString>) -> Html {
        self.path(class, rings, "z")
    }

    pub fn region(&self, class: &str, region: &Region) -> Html {
        self.polygons(class, &region.outline((0.25 / self.px_per_m).max(0.04), MAX_POINTS))
    }

    pub fn polygons(&self, class: &str, area: &MultiPolygon) -> Html {
        self.rings(class, area.iter().flat_map(|it| it.interiors().iter().chain([it.exterior()])))
    }

    /// The field and its obstacles, to go under all else.
    pub fn land(&self, facts: &Facts) -> Html {
        let rings = facts.local(&facts.plan.field);
        html!("{}{}", self.rings("field", &rings), self.rings("obstacle", rings.iter().skip(1)))
    }

    pub fn finish(&self, label: &str, layers: Html) -> Html {
        let step_m = super::chart::round_step(60.0 / self.px_per_m);
        let (bar, foot) = (step_m * self.px_per_m, self.height + FOOT - 10.0);
        html!(
            "<svg class=map viewBox='0 0 {} {}' role=img aria-label='{}'>{}\
             <path class=ruler d='M{} {}v5h{}v-5'/><text x={} y={}>{}</text>\
             <path d='M{} {}l5-14 5 14-5-4z'/><text x={} y={} class=end>N</text></svg>",
            WIDTH,
            self.height + FOOT,
            label,
            layers,
            MARGIN,
            foot - 5.0,
            bar,
            MARGIN + bar + 6.0,
            foot + 1.0,
            distance(step_m),
            WIDTH - MARGIN - 10.0,
            foot + 1.0,
            WIDTH - MARGIN - 14.0,
            foot + 1.0
        )
    }

    fn path<'a>(
        &self,
        class: &str,
        lines: impl IntoIterator<Item = &'a LineString>,
        ending: &str,
    ) -> Html {
        let one = |line: &LineString| {
            let simple = line.simplify(0.15 / self.px_per_m);
            let points = simple.coords().map(|at| self.place(*at));
            html!("M{}{}", Html::from_iter(points.map(|(x, y)| html!("{} {} ", x, y))), ending)
        };
        let lines = lines.into_iter().filter(|line| line.0.len() > 1);
        html!("<path class='{}' d='{}'/>\n", class, Html::from_iter(lines.map(one)))
    }
}

//! The map in the picture of a plan: the ground, what each boom treats, and the routes.

use geo::{BoundingRect, Coord, LineString, Polygon, Rect, Simplify};
use headland_geometry::{Pose, Size, Waypoint, distance_m};

use super::{Drawing, DrawnVehicle, escaped, stretches};

pub(super) const FIELD: &str = r##"fill="#f3efdf" stroke="#4a4636" stroke-width="1.6""##;
pub(super) const OBSTACLE: &str = r##"fill="url(#hatch)" stroke="#4a4636" stroke-width="1.2""##;
pub(super) const TREAT: &str = r##"fill="url(#dots)" stroke="#6b5500" stroke-width="0.9""##;
pub(super) const TREATED: &str = r#"fill-opacity="0.26" stroke="none""#;
pub(super) const WORKING: &str = r#"fill="none""#;
pub(super) const DRIVING: &str = r#"fill="none" stroke-dasharray="4 2.5""#;
pub(super) const REVERSING: &str = r##"fill="none" stroke="#111" stroke-dasharray="1.5 1.5""##;
/// The shortest leg that gets an arrow, in pixels.
const ARROW_LEG: f64 = 60.0;

/// Where local metres fall on the page. North is up.
pub(super) struct View {
    centre: Coord,
    centre_px: Coord,
    pub px_per_m: f64,
}

/// The box around everything that is drawn, and at least 10 m each way.
pub(super) fn extent(drawing: &Drawing) -> Rect {
    let mut points: Vec<Coord> =
        drawing.field.iter().flat_map(|f| f.exterior().0.clone()).collect();
    for vehicle in &drawing.routes {
        let reach = Coord { x: 1.0, y: 1.0 } * vehicle.footprint.reach_m();
        points.extend(vehicle.route.points().iter().flat_map(|p| [p.at - reach, p.at + reach]));
    }
    let bounds = LineString(points).bounding_rect().unwrap_or(Rect::new((0.0, 0.0), (0.0, 0.0)));
    let half = Coord { x: bounds.width().max(10.0), y: bounds.height().max(10.0) } / 2.0;
    Rect::new(bounds.center() - half, bounds.center() + half)
}

impl View {
    pub fn fitting(ground: Rect, page: Rect) -> Self {
        let px_per_m = (page.width() / ground.width()).min(page.height() / ground.height());
        Self { centre: ground.center(), centre_px: page.center(), px_per_m }
    }

    fn px(&self, at: Coord) -> Coord {
        let offset = (at - self.centre) * self.px_per_m;
        Coord { x: self.centre_px.x + offset.x, y: self.centre_px.y - offset.y }
    }

    fn line(&self, points: impl IntoIterator<Item = Coord>) -> String {
        let points = points.into_iter().map(|at| self.px(at));
        let points: Vec<String> = points.map(|at| format!("{:.2} {:.2}", at.x, at.y)).collect();
        if points.is_empty() { String::new() } else { format!("M{}", points.join(" ")) }
    }

    fn rings<'a>(&self, rings: impl IntoIterator<Item = &'a LineString>) -> String {
        let rings = rings.into_iter().filter(|ring| !ring.0.is_empty());
        rings.map(|ring| self.line(ring.coords().copied()) + "Z").collect()
    }

    fn polygon(&self, polygon: &Polygon) -> String {
        self.rings(std::iter::once(polygon.exterior()).chain(polygon.interiors()))
    }
}

pub(super) fn layers(drawing: &Drawing, view: &View) -> String {
    let mut layers = Vec::new();
    if let Some(field) = drawing.field {
        layers.push(path(&view.rings([field.exterior()]), FIELD));
    }
    if let Some(treat) = drawing.treat {
        let patches: String = treat.iter().map(|patch| view.polygon(patch)).collect();
        layers.push(path(&patches, &format!(r#"fill-rule="evenodd" {TREAT}"#)));
    }
    if let Some(field) = drawing.field {
        layers.push(path(&view.rings(field.interiors()), OBSTACLE));
    }
    // Layer by layer, so that no vehicle's band hides another's line.
    for layer in [bands, route, ends] {
        for (vehicle, colour) in drawing.coloured() {
            let body = layer(vehicle, view);
            let title = escaped(vehicle.id);
            layers.push(format!(
                "<g fill=\"#{colour}\" stroke=\"#{colour}\"><title>{title}</title>\n{body}</g>\n"
            ));
        }
    }
    layers.concat()
}

fn path(data: &str, style: &str) -> String {
    if data.is_empty() { String::new() } else { format!("<path {style} d=\"{data}\"/>\n") }
}

/// The ground under open sections. Each band is translucent, so what is treated twice is darker.
fn bands(vehicle: &DrawnVehicle, view: &View) -> String {
    if let Some(swath_m) = swath_m(vehicle).filter(|_| vehicle.flights.is_some()) {
        return photographed(vehicle, swath_m, view);
    }
    let Size { width_m, .. } = vehicle.footprint.implement.unwrap_or(vehicle.footprint.body);
    let ahead_m =
        vehicle.footprint.implement.map_or(0.0, |_| -vehicle.footprint.implement_behind_m());
    let (mut bands, mut first) = (String::new(), 0);
    for stretch in stretches(vehicle.route, |leg| (leg.sections.clone(), leg.reverse)) {
        let sections = &stretch[0].sections;
        let poses = || (first..first + stretch.len()).map(|i| pose(vehicle.route.points(), i));
        let mut start = 0;
        for run in sections.chunk_by(|a, b| (*a > 0) == (*b > 0)) {
            let edge = |section: usize| {
                let left_m = (0.5 - section as f64 / sections.len() as f64) * width_m;
                poses().map(move |pose| pose.offset(ahead_m, left_m))
            };
            if run[0] > 0 {
                let outline = edge(start).chain(edge(start + run.len()).rev());
                bands += &path(&(view.line(outline) + "Z"), TREATED);
            }
            start += run.len();
        }
        first += stretch.len() - 1;
    }
    bands
}

fn swath_m(vehicle: &DrawnVehicle) -> Option<f64> {
    let of_camera = vehicle.flights.as_ref().and_then(|flights| flights.swath_m);
    of_camera.or(vehicle.footprint.implement.map(|implement| implement.width_m))
}

/// A drone turns on the spot, so each working leg has a rectangle of its own.
fn photographed(vehicle: &DrawnVehicle, swath_m: f64, view: &View) -> String {
    let rectangle = |leg: &[Waypoint]| {
        let yaw_rad = pose(leg, 0).yaw_rad;
        let corners = [(0, 0.5), (1, 0.5), (1, -0.5), (0, -0.5)];
        let corner = |(end, left): (usize, f64)| {
            Pose { at: leg[end].at, yaw_rad }.offset(0.0, left * swath_m)
        };
        view.line(corners.map(corner)) + "Z"
    };
    let working = vehicle.route.points().windows(2).filter(|leg| leg[0].is_working());
    path(&working.map(rectangle).collect::<String>(), TREATED)
}

/// The pose at a waypoint. Its nose follows the longer of the two legs there the more closely, as
/// on a straight that runs into an arc.
fn pose(points: &[Waypoint], index: usize) -> Pose {
    let legs = points[index.saturating_sub(1)..points.len().min(index + 2)].windows(2);
    let nose = |leg: &[Waypoint]| (leg[1].at - leg[0].at) * if leg[0].reverse { -1.0 } else { 1.0 };
    let nose = legs.map(nose).fold(Coord::zero(), |sum, leg| sum + leg);
    Pose { at: points[index].at, yaw_rad: nose.y.atan2(nose.x) }
}

fn route(vehicle: &DrawnVehicle, view: &View) -> String {
    let swath_px = swath_m(vehicle).map_or(f64::INFINITY, |swath_m| swath_m * view.px_per_m);
    // A route with no work in it is the whole story, so it is drawn in full.
    let has_work = vehicle.route.points().iter().any(Waypoint::is_working);
    let style = |leg: &Waypoint| match (leg.reverse, leg.is_working() || !has_work) {
        (true, _) => REVERSING,
        (false, true) => WORKING,
        (false, false) => DRIVING,
    };
    let stretches = stretches(vehicle.route, style);
    let lines = [WORKING, DRIVING, REVERSING].map(|wanted| {
        let own = stretches.iter().filter(|stretch| style(&stretch[0]) == wanted);
        path(
            &own.map(|stretch| view.line(stretch.iter().map(|p| p.at))).collect::<String>(),
            wanted,
        )
    });
    let size_m = (swath_px * 0.3).clamp(1.5, 4.5) / view.px_per_m;
    let whole: LineString = vehicle.route.points().iter().map(|point| point.at).collect();
    let straights = whole.simplify(0.5 / view.px_per_m);
    let long = straights.lines().filter(|l| distance_m(l.start, l.end) * view.px_per_m > ARROW_LEG);
    let arrow = |leg: geo::Line| {
        let pose = Pose { at: (leg.start + leg.end) / 2.0, yaw_rad: leg.dy().atan2(leg.dx()) };
        let corners = [(1.2, 0.0), (-1.0, 0.8), (-1.0, -0.8)];
        view.line(corners.map(|(ahead, left)| pose.offset(ahead * size_m, left * size_m))) + "Z"
    };
    let arrows = path(&long.map(arrow).collect::<String>(), r#"stroke="none""#);
    let width = (swath_px * 0.1).clamp(0.35, 1.3);
    format!("<g stroke-width=\"{width:.2}\">\n{}</g>\n{arrows}", lines.concat())
}

/// The footprint to scale where the vehicle starts, with its id, and marks at both ends.
fn ends(vehicle: &DrawnVehicle, view: &View) -> String {
    let [first, last] = [0.0, vehicle.route.length_m()].map(|along| vehicle.route.pose_at(along));
    let outline = vehicle.footprint.at(first);
    let footprint: String = outline.rectangles().map(|r| view.line(r.corners()) + "Z").collect();
    let (start, end) = (view.px(first.at), view.px(last.at));
    let corners = outline.rectangles().flat_map(|rectangle| rectangle.corners());
    let top = corners.map(|at| view.px(at).y).fold(start.y - 7.0, f64::min);
    let (x, y, id) = (start.x, top - 5.0, escaped(&shortened(vehicle.id, 14)));
    let label = format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="middle" font-weight="bold""#);
    format!(
        "{}{}{}{label} stroke=\"#fff\" stroke-width=\"4\">{id}</text>\n\
         {label} stroke=\"none\">{id}</text>\n",
        path(&footprint, r#"fill-opacity="0.7" stroke-width="0.8""#),
        end_mark(end),
        start_mark(start),
    )
}

pub(super) fn start_mark(Coord { x, y }: Coord) -> String {
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"6\" stroke=\"#fff\" stroke-width=\"2\"/>\n")
}

pub(super) fn end_mark(Coord { x, y }: Coord) -> String {
    path(&format!("M{:.1} {:.1}h9v9h-9Z", x - 4.5, y - 4.5), r##"fill="#fff" stroke-width="2.5""##)
}

/// The text on one line, cut to a number of characters.
pub(super) fn shortened(text: &str, chars: usize) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.chars().count() <= chars {
        text
    } else {
        text.chars().take(chars - 1).chain(['…']).collect()
    }
}

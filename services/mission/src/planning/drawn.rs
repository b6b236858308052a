//! A route that a vehicle brings: driven as drawn, with sections open over what is to be treated.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{
    BooleanOps, BoundingRect, Buffer, Contains, ConvexHull, Coord, Intersects, Line, MultiPoint,
    MultiPolygon, Polygon, Rect, unary_union,
};
use headland_geometry::{Frame, Kinks, Pose, Route, RouteError, Waypoint};
use headland_protocol::{Implement, Vehicle};

use super::ground::{Ground, filled};

/// How finely the place where a section switches is found.
const STEP_M: f64 = 0.1;

/// A ground that answers many questions about single points.
pub(super) struct Probe {
    field: IntervalTreeMultiPolygon<f64>,
    treat: Option<IntervalTreeMultiPolygon<f64>>,
    allowed: IntervalTreeMultiPolygon<f64>,
    bounds: Option<Rect>,
}

impl Probe {
    pub fn new(ground: &Ground) -> Self {
        // The slack lets a route be drawn along the very edge.
        let outline = filled(ground.boundary.exterior()).buffer(ground.margin_m + STEP_M);
        Self {
            field: IntervalTreeMultiPolygon::new(&ground.field),
            treat: ground.treat.as_ref().map(IntervalTreeMultiPolygon::new),
            allowed: IntervalTreeMultiPolygon::new(&outline.difference(&ground.obstacles)),
            bounds: ground.target().bounding_rect(),
        }
    }

    /// A section opens when its middle is over the field and any of it is over a patch.
    fn opens(&self, across: impl Fn(f64) -> Coord) -> bool {
        let is_over = |treat: &IntervalTreeMultiPolygon<f64>| {
            [0.5, 0.1, 0.9].iter().any(|&share| treat.contains(&across(share)))
        };
        self.field.contains(&across(0.5)) && self.treat.as_ref().is_none_or(is_over)
    }

    fn is_near(&self, leg: Line, reach_m: f64) -> bool {
        let reach = Coord { x: reach_m, y: reach_m };
        self.bounds.is_some_and(|it| Rect::new(it.min() - reach, it.max() + reach).intersects(&leg))
    }
}

/// The same line with its sections set, and a further point wherever one of them switches.
pub(super) fn with_sections(
    line: &Route,
    vehicle: &Vehicle,
    level: u8,
    probe: Option<&Probe>,
) -> Result<Route, RouteError> {
    let Some(implement) = vehicle.implement else { return Ok(line.clone()) };
    let open_at = |pose: Pose| -> Vec<u8> {
        let opens = |section: usize| {
            let across = |share| on_implement(vehicle, implement, pose, section as f64 + share);
            probe.is_none_or(|probe| probe.opens(across))
        };
        (0..implement.sections).map(|section| if opens(section) { level } else { 0 }).collect()
    };
    let mut waypoints: Vec<Waypoint> = Vec::new();
    for (ends, ends_m) in line.points().windows(2).zip(line.along_m().windows(2)) {
        let (leg, length_m) = (Line::new(ends[0].at, ends[1].at), ends_m[1] - ends_m[0]);
        let may_switch = probe.is_some_and(|it| it.is_near(leg, vehicle.footprint().reach_m()));
        let steps = if may_switch { (length_m / STEP_M).ceil() } else { 1.0 };
        for step in (0..steps as u32).map(f64::from) {
            let sections = open_at(line.pose_at(ends_m[0] + length_m * (step + 0.5) / steps));
            if step == 0.0 || waypoints.last().is_some_and(|last| last.sections != sections) {
                let at = leg.start + leg.delta() * (step / steps);
                waypoints.push(Waypoint { at, sections, ..ends[0].clone() });
            }
        }
    }
    let sections = vec![0; implement.sections];
    waypoints.extend(line.points().last().map(|end| Waypoint { sections, ..end.clone() }));
    Route::new(waypoints)
}

/// The ground that passes under open sections.
pub(super) fn treated(route: &Route, vehicle: &Vehicle) -> MultiPolygon {
    let Some(implement) = vehicle.implement else { return MultiPolygon::empty() };
    let mut strips: Vec<Polygon> = Vec::new();
    for (ends, ends_m) in route.points().windows(2).zip(route.along_m().windows(2)) {
        // The implement swings round at the leg's end, onto the next leg's heading.
        let from = route.pose_at(ends_m[0]);
        let poses = [from, Pose { at: ends[1].at, ..from }, route.pose_at(ends_m[1])];
        let mut first = 0;
        for run in ends[0].sections.chunk_by(|a, b| a == b) {
            let edges = [first as f64, (first + run.len()) as f64];
            first += run.len();
            for pair in poses.windows(2).filter(|pair| run[0] > 0 && pair[0] != pair[1]) {
                let corners = |&pose| edges.map(|it| on_implement(vehicle, implement, pose, it));
                strips.push(pair.iter().flat_map(corners).collect::<MultiPoint>().convex_hull());
            }
        }
    }
    unary_union(&strips)
}

/// What the user should know before the line is driven.
pub(super) fn remarks(
    line: &Route,
    vehicle: &Vehicle,
    probe: Option<&Probe>,
    frame: &Frame,
) -> impl Iterator<Item = String> {
    let place = |along_m: f64| frame.to_lat_lon(line.pose_at(along_m).at);
    let kink = Kinks::of(line, vehicle.turn_radius_m).all().first().map(|kink| {
        let place = place(kink.along_m);
        format!("its route bends more sharply than it can turn, first at {place}")
    });
    let outside = probe.filter(|_| vehicle.is_commanded()).and_then(|probe| {
        let mut samples_m = (0..=(2.0 * line.length_m()) as u32).map(|it| f64::from(it) / 2.0);
        let along_m = samples_m.find(|&it| !probe.allowed.contains(&line.pose_at(it).at))?;
        Some(format!("its route leaves the field or crosses an obstacle at {}", place(along_m)))
    });
    kink.into_iter().chain(outside)
}

/// A point on the implement's centre line, so many sections from its left end.
fn on_implement(vehicle: &Vehicle, implement: Implement, pose: Pose, sections: f64) -> Coord {
    let left_m = implement.width_m * (0.5 - sections / implement.sections as f64);
    pose.offset(-vehicle.footprint().implement_behind_m(), left_m)
}

//! Measures routes as if they were driven exactly. It shares no geometry with the planner.

use std::sync::Arc;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BooleanOps, LinesIter, MultiPolygon, Point, Polygon};
use geo::{BoundingRect, Contains, Coord, Distance, Euclidean, Intersects, Line, LineString};
use headland_geometry::Route;
use headland_planner::{Coverage, Job, MAX_ROUTE_POINTS, Machine};
use headland_traffic::{Mover, Schedule};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

const STEP_M: f64 = 0.25;
const PROBES: u32 = 12_000;

/// What the routes of a job achieve.
#[derive(Debug, Default)]
pub struct Verdict {
    pub fouls: Vec<String>,
    /// Shares of the target.
    pub treated: f64,
    pub twice: f64,
    /// The share of the rest of the field that is treated.
    pub off_target: f64,
    /// The mean share of the mission that a vehicle stands waiting.
    pub waiting: f64,
    /// When each vehicle that has a route is done, waiting included.
    pub finishes_s: Vec<f64>,
}

/// A place on a route, the unit vector along the nose, and the leg that it lies on.
#[derive(Clone, Copy)]
struct Fix {
    at: Coord,
    nose: Coord,
    leg: usize,
}

impl Fix {
    fn point(&self, ahead_m: f64, left_m: f64) -> Coord {
        self.at + self.nose * ahead_m + Coord { x: -self.nose.y, y: self.nose.x } * left_m
    }
}

pub fn judge(job: &Job, coverage: &Coverage) -> Verdict {
    let mut verdict = Verdict::default();
    let (mut strips, mut movers) = (Vec::new(), Vec::new());
    for (number, (machine, route)) in job.machines.iter().zip(&coverage.routes).enumerate() {
        let Some(route) = route else { continue };
        let fixes = fixes(route);
        let fouls = [
            too_tight(route, machine),
            trespass(job, machine, &fixes),
            wrong_start(machine, fixes[0]),
            malformed(route, machine),
        ];
        verdict.fouls.extend(fouls.into_iter().flatten().map(|it| format!("{number} {it}")));
        strips.extend(sprayed(route, machine, &fixes));
        movers.push(Mover {
            route: Arc::new(route.clone()),
            footprint: machine.footprint,
            turn_radius_m: machine.turn_radius_m,
            margin_m: job.clearance_m,
            stop_band_m: machine.stop_band_m,
        });
    }
    match Schedule::find(&movers) {
        Ok(schedule) => {
            let waits_s = schedule.expected_waits_s();
            let finishes_s = movers.iter().zip(&waits_s).map(|(a, b)| a.route.duration_s() + b);
            verdict.finishes_s = finishes_s.collect();
            let last_s = verdict.finishes_s.iter().copied().fold(0.0, f64::max);
            verdict.waiting = waits_s.iter().sum::<f64>() / waits_s.len() as f64 / last_s;
        }
        Err(refusal) => verdict.fouls.push(refusal.to_string()),
    }
    probe(job, &strips, &mut verdict);
    verdict
}

fn length_m(vector: Coord) -> f64 {
    vector.x.hypot(vector.y)
}

fn fixes(route: &Route) -> Vec<Fix> {
    let fix = |along_m: f64, leg: usize| {
        let [back, at, front] = [-0.3, 0.0, 0.3].map(|by_m| route.pose_at(along_m + by_m).at);
        Fix { at, nose: (front - back) / length_m(front - back), leg }
    };
    let mut fixes = Vec::new();
    for (leg, ends_m) in route.along_m().windows(2).enumerate() {
        let steps = ((ends_m[1] - ends_m[0]) / STEP_M).ceil();
        let along_m = |step| ends_m[0] + (ends_m[1] - ends_m[0]) * f64::from(step) / steps;
        fixes.extend((0..steps as u32).map(|step| fix(along_m(step), leg)));
    }
    fixes.push(fix(route.length_m(), route.points().len() - 2));
    fixes
}

/// The circle through any three points of a curve is no smaller than its tightest bend. The points
/// are far enough apart for the chords that draw an arc to count for little.
fn too_tight(route: &Route, machine: &Machine) -> Option<String> {
    let apart_m = machine.turn_radius_m.max(1.0) / 2.0;
    let middles_m = (2..).map(|step| f64::from(step) * apart_m / 2.0);
    middles_m.take_while(|it| it + apart_m < route.length_m()).find_map(|along_m| {
        let [a, b, c] = [-apart_m, 0.0, apart_m].map(|by_m| route.pose_at(along_m + by_m).at);
        let twice_area_m2 = ((b - a).x * (c - a).y - (b - a).y * (c - a).x).abs();
        let radius_m = length_m(b - a) * length_m(c - b) * length_m(c - a) / 2.0 / twice_area_m2;
        let doubles_back = length_m(c - a) < apart_m;
        (radius_m < 0.98 * 1.1 * machine.turn_radius_m || doubles_back)
            .then(|| format!("turns on {radius_m:.2} m at {b:.1?}"))
    })
}

fn outline(machine: &Machine, fix: &Fix) -> Polygon {
    let body = machine.footprint.body;
    let (front_m, side_m) = (body.length_m / 2.0, body.width_m / 2.0);
    let mut half = vec![(front_m, side_m), (-front_m, side_m)];
    if let Some(boom) = machine.footprint.implement {
        half.extend([-front_m, -front_m - boom.length_m].map(|it| (it, boom.width_m / 2.0)));
    }
    let left = half.iter().map(|&(ahead_m, left_m)| fix.point(ahead_m, left_m));
    let right = half.iter().rev().map(|&(ahead_m, left_m)| fix.point(ahead_m, -left_m));
    Polygon::new(left.chain(right).collect(), vec![])
}

/// Wound the usual way, and without the spikes that enclose nothing.
fn repaired(shape: Polygon) -> MultiPolygon {
    let (outer, holes) = shape.into_inner();
    let filled = |ring| Polygon::new(ring, vec![]).union(&MultiPolygon::empty());
    holes.into_iter().fold(filled(outer), |field, hole| field.difference(&filled(hole)))
}

fn trespass(job: &Job, machine: &Machine, fixes: &[Fix]) -> Option<String> {
    let filled = |ring: &LineString| {
        IntervalTreeMultiPolygon::new(&repaired(Polygon::new(ring.clone(), vec![])))
    };
    let (outer, holes) = (job.field.exterior(), job.field.interiors());
    let outline_parts = repaired(Polygon::new(outer.clone(), vec![]));
    let fence = RTree::bulk_load(outline_parts.lines_iter().collect());
    let banks = RTree::bulk_load(holes.iter().flat_map(LineString::lines).collect());
    let (inside, ponds) = (filled(outer), holes.iter().map(filled).collect::<Vec<_>>());
    let is_in_margin = |corner: &Coord| {
        let point = Point(*corner);
        let edge = || fence.nearest_neighbor(point).unwrap();
        inside.contains(corner) || Euclidean.distance(&point, edge()) <= job.margin_m
    };
    let is_astray = |fix: &&Fix| {
        let shape = outline(machine, fix);
        let bounds = shape.bounding_rect().unwrap();
        let bounds = AABB::from_corners(Point(bounds.min()), Point(bounds.max()));
        let touches = |edges: &RTree<Line>| {
            edges.locate_in_envelope_intersecting(bounds).any(|edge| edge.intersects(&shape))
        };
        let is_outside = match touches(&fence) {
            true => job.margin_m == 0.0 || !shape.exterior().coords().all(is_in_margin),
            false => !inside.contains(&fix.at) && !shape.exterior().coords().all(is_in_margin),
        };
        is_outside || touches(&banks) || ponds.iter().any(|pond| pond.contains(&fix.at))
    };
    fixes.iter().find(is_astray).map(|fix| format!("leaves the field at {:.1?}", fix.at))
}

fn wrong_start(machine: &Machine, first: Fix) -> Option<String> {
    let start = machine.start?;
    let askew = |yaw_rad: f64| first.nose.x * yaw_rad.cos() + first.nose.y * yaw_rad.sin() < 0.98;
    (length_m(first.at - start.at) > 0.001 || start.yaw_rad.is_some_and(askew))
        .then(|| "does not begin at its start".into())
}

fn malformed(route: &Route, machine: &Machine) -> Option<String> {
    let is_sound = route.points().iter().all(|point| {
        !point.reverse
            && point.speed_mps <= machine.work_speed_mps
            && point.sections.len() == machine.sections
    });
    (!is_sound || route.points().len() > MAX_ROUTE_POINTS).then(|| "has a malformed route".into())
}

/// The ground under each run of open sections on each step. A machine without an implement
/// treats what its body passes over.
fn sprayed(route: &Route, machine: &Machine, fixes: &[Fix]) -> Vec<Polygon> {
    let body = machine.footprint.body;
    let (behind_m, width_m) = match machine.footprint.implement {
        Some(boom) => ((body.length_m + boom.length_m) / 2.0, boom.width_m),
        None => (0.0, body.width_m),
    };
    let mut strips = Vec::new();
    for step in fixes.windows(2) {
        let sections = &route.points()[step[0].leg].sections[..];
        let sections = if sections.is_empty() { &[1] } else { sections };
        let left_m = |edge: usize| width_m * (0.5 - edge as f64 / sections.len() as f64);
        let mut first = 0;
        for run in sections.chunk_by(|a, b| a == b) {
            let end = first + run.len();
            if run[0] > 0 {
                let corners = [(0, first), (0, end), (1, end), (1, first)]
                    .map(|(fix, edge)| step[fix].point(-behind_m, left_m(edge)));
                strips.push(Polygon::new(corners.to_vec().into(), vec![]));
            }
            first = end;
        }
    }
    strips
}

/// Counts the strips over each point of the R2 sequence, which has no rows to line up with swaths.
fn probe(job: &Job, strips: &[Polygon], verdict: &mut Verdict) {
    let bounds = job.field.bounding_rect().unwrap();
    let field = IntervalTreeMultiPolygon::new(&repaired(job.field.clone()));
    let point = |number: u32| {
        let [x, y] = [0.754_877_666_247, 0.569_840_290_998].map(|it| it * f64::from(number) % 1.0);
        bounds.min() + Coord { x: x * bounds.width(), y: y * bounds.height() }
    };
    let probes: Vec<Coord> = (0..PROBES).map(point).filter(|it| field.contains(it)).collect();
    let entry = |(number, at): (usize, &Coord)| GeomWithData::new([at.x, at.y], number);
    let index = RTree::bulk_load(probes.iter().enumerate().map(entry).collect());
    let mut hits = vec![0; probes.len()];
    for strip in strips {
        let bounds = strip.bounding_rect().unwrap();
        let bounds = AABB::from_corners(bounds.min().into(), bounds.max().into());
        for probe in index.locate_in_envelope(bounds) {
            hits[probe.data] += u32::from(strip.intersects(&probes[probe.data]));
        }
    }
    let is_wanted = |at: &Coord| job.treat.as_ref().is_none_or(|weeds| weeds.intersects(at));
    let (wanted, rest): (Vec<_>, Vec<_>) = probes.iter().zip(hits).partition(|it| is_wanted(it.0));
    let share = |probes: &[(&Coord, u32)], times: u32| {
        probes.iter().filter(|it| it.1 >= times).count() as f64 / probes.len().max(1) as f64
    };
    (verdict.treated, verdict.twice) = (share(&wanted, 1), share(&wanted, 2));
    verdict.off_target = share(&rest, 1);
}

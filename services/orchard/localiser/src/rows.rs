//! The map's rows, and the lines that a scan shows along them.

use std::ops::Range;

use headland_geometry::{Coord, Frame, Pose, Route, distance_m, wrap_rad};
use headland_protocol::orchard::Map;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

/// Rows are sought this far from a point that lies so far ahead of the laser.
const BESIDE_M: f64 = 5.0;
const PROBE_M: f64 = 2.5;

/// A row is taken to be straight for this far either way.
const STRAIGHT_M: f64 = 4.0;

/// A row that the tractor crosses more steeply is seen end on.
const STEEPEST_RAD: f64 = 0.6;

/// Points are gathered in slices along the row, so that a near tree counts no more than a far one.
const SLICE_M: f64 = 0.5;
const SLICES: usize = 14;
const FEWEST_SLICES: usize = 4;

/// A point belongs to a row if it is no further than this outside the crowns.
const SLACK_M: f64 = 0.8;

/// A slice this far from the others is grass, or somebody in the alley.
const STRAY_M: f64 = 0.6;

/// The first tree of a row is seen well from so far before it, and the last only when nearly abeam.
const FIRST_SEEN_M: Range<f64> = 1.5..4.5;
const LAST_SEEN_M: Range<f64> = 0.0..2.0;

/// How far the leaves that a laser meets reach past a trunk, in radii of the crown, towards the
/// laser and away from it.
const FIRST_REACH: f64 = -0.65;
const LAST_REACH: f64 = 0.45;

/// A leg, with its row and how far along that it begins.
type Leg = GeomWithData<Line<[f64; 2]>, (usize, f64)>;

/// A map's rows in local metres, indexed once for all tractors.
#[derive(Debug)]
pub struct Rows {
    rows: Vec<Route>,
    legs: RTree<Leg>,
    pub(crate) half_canopy_m: f64,
}

/// A line fitted to the face of a row.
#[derive(Debug, Clone, Copy)]
pub struct RowLine {
    /// The mapped row, in the direction of travel.
    pub row: Pose,
    /// 1 if the row is on the tractor's right, and -1 if on its left.
    pub side: f64,
    /// The middle of the fitted line, in the laser's axes.
    pub middle: Coord,
    /// From the mapped row to the fitted line.
    pub skew_rad: f64,
    /// The share of the slices that held anything.
    pub fullness: f64,
}

/// The outermost leaves of a row's first or last tree.
#[derive(Debug, Clone, Copy)]
pub struct RowEnd {
    /// Where the map would have them, and the way that the row runs.
    pub expected: Pose,
    /// In the laser's axes.
    pub seen: Coord,
}

impl Rows {
    /// Rows of no length are left out.
    pub fn new(map: &Map, frame: &Frame) -> Self {
        let local = |row: &Vec<_>| Route::through(row.iter().map(|&at| frame.to_local(at)), 1.0);
        let rows: Vec<_> = map.rows.iter().filter_map(|row| local(row).ok()).collect();
        let legs = rows.iter().enumerate().flat_map(|(number, row)| {
            row.points().windows(2).zip(row.along_m()).map(move |(ends, &along_m)| {
                let line = Line::new(ends[0].at.into(), ends[1].at.into());
                GeomWithData::new(line, (number, along_m))
            })
        });
        Self { legs: RTree::bulk_load(legs.collect()), half_canopy_m: map.canopy_m / 2.0, rows }
    }

    /// Whether a row is near enough to hide some of the sky.
    pub(crate) fn are_near(&self, at: Coord) -> bool {
        self.legs.locate_within_distance([at.x, at.y], BESIDE_M * BESIDE_M).next().is_some()
    }

    /// Whether a row runs past a place, and on for long enough either way to be seen from it.
    pub(crate) fn are_beside(&self, at: Coord) -> bool {
        self.legs.locate_within_distance([at.x, at.y], BESIDE_M * BESIDE_M).any(|leg| {
            let foot = Coord::from(leg.geom().nearest_point(&[at.x, at.y]));
            let along_m = leg.data.1 + distance_m(foot, leg.geom().from.into());
            along_m.min(self.rows[leg.data.0].length_m() - along_m) > 2.0 * PROBE_M
        })
    }

    /// The lines and ends of the nearest row on either side. `points` are in the axes of the laser.
    pub(crate) fn fit(&self, laser: Pose, points: &[Coord]) -> (Vec<RowLine>, Vec<RowEnd>) {
        let probe = laser.offset(PROBE_M, 0.0);
        let mut nearest: [Option<(f64, Pose, [f64; 2])>; 2] = [None; 2];
        for leg in self.legs.locate_within_distance([probe.x, probe.y], BESIDE_M * BESIDE_M) {
            let foot = Coord::from(leg.geom().nearest_point(&[probe.x, probe.y]));
            let along_m = leg.data.1 + distance_m(foot, leg.geom().from.into());
            let Some((row, span_m)) = stretch(&self.rows[leg.data.0], along_m, laser) else {
                continue;
            };
            let away_m = distance_m(foot, probe);
            let place = &mut nearest[usize::from(beside(row, probe).y > 0.0)];
            if place.is_none_or(|(best_m, ..)| away_m < best_m) {
                *place = Some((away_m, row, span_m));
            }
        }
        let (mut lines, mut ends) = (Vec::new(), Vec::new());
        for (_, row, span_m) in nearest.into_iter().flatten() {
            let eye = Pose { at: beside(row, laser.at), yaw_rad: laser.yaw_rad - row.yaw_rad };
            let (sin, cos) = eye.yaw_rad.sin_cos();
            let turned =
                |it: &Coord| Coord { x: cos * it.x - sin * it.y, y: sin * it.x + cos * it.y };
            let placed = points.iter().map(|it| eye.at + turned(it));
            let near: Vec<_> =
                placed.filter(|it| it.y.abs() < self.half_canopy_m + SLACK_M).collect();
            lines.extend(line(row, span_m, eye, &near));
            ends.extend(self.end(row, span_m, eye, &near));
        }
        (lines, ends)
    }

    /// `eye` and `points` are in the row's axes.
    fn end(&self, row: Pose, span_m: [f64; 2], eye: Pose, points: &[Coord]) -> Option<RowEnd> {
        let sights = [(span_m[0], FIRST_REACH, FIRST_SEEN_M), (span_m[1], LAST_REACH, LAST_SEEN_M)];
        let (end_m, reach, _) = sights.into_iter().find(|it| it.2.contains(&(it.0 - eye.at.x)))?;
        let is_crown =
            |it: &Coord| it.y.abs() < self.half_canopy_m + 0.3 && (it.x - end_m).abs() < 2.5;
        let mut crown: Vec<_> = points.iter().copied().filter(is_crown).collect();
        crown.sort_by(|one, other| (reach * other.x).total_cmp(&(reach * one.x)));
        // The very outermost may be a blade of grass.
        let outermost = crown.get(1).filter(|_| crown.len() >= 4)?;
        let at = row.offset(end_m + reach * self.half_canopy_m, 0.0);
        Some(RowEnd { expected: Pose { at, ..row }, seen: beside(eye, *outermost) })
    }
}

/// Least squares through the slices of a row. `eye` and `points` are in the row's axes.
fn line(row: Pose, span_m: [f64; 2], eye: Pose, points: &[Coord]) -> Option<RowLine> {
    let mut slices = [(Coord::zero(), 0.0); SLICES];
    for &at in points.iter().filter(|at| (span_m[0].max(eye.at.x)..span_m[1]).contains(&at.x)) {
        let slice = slices.get_mut(((at.x - eye.at.x) / SLICE_M) as usize);
        slice.into_iter().for_each(|slice| *slice = (slice.0 + at, slice.1 + 1.0));
    }
    let filled = slices.into_iter().filter(|slice| slice.1 > 0.0);
    let mut faces: Vec<Coord> = filled.map(|(sum, count)| sum / count).collect();
    faces.sort_by(|one, other| one.y.total_cmp(&other.y));
    let median_m = faces.get(faces.len() / 2)?.y;
    faces.retain(|face| (face.y - median_m).abs() < STRAY_M);
    if faces.len() < FEWEST_SLICES {
        return None;
    }
    let mean = faces.iter().fold(Coord::zero(), |sum, &it| sum + it) / faces.len() as f64;
    let moment = |of: fn(Coord) -> f64| faces.iter().map(|&it| of(it - mean)).sum::<f64>();
    Some(RowLine {
        row,
        side: eye.at.y.signum(),
        middle: beside(eye, mean),
        skew_rad: moment(|it| it.x * it.y).atan2(moment(|it| it.x * it.x)),
        fullness: faces.len() as f64 / SLICES as f64,
    })
}

/// A row about a place on it, as a line that points the laser's way, and its extent along that.
fn stretch(row: &Route, along_m: f64, laser: Pose) -> Option<(Pose, [f64; 2])> {
    let ends_m = [(along_m - STRAIGHT_M).max(0.0), (along_m + STRAIGHT_M).min(row.length_m())];
    let [from, to] = ends_m.map(|along_m| row.pose_at(along_m).at);
    let mut span_m = [-ends_m[0], row.length_m() - ends_m[0]];
    let mut yaw_rad = (to.y - from.y).atan2(to.x - from.x);
    if (yaw_rad - laser.yaw_rad).cos() < 0.0 {
        (yaw_rad, span_m) = (yaw_rad + std::f64::consts::PI, [-span_m[1], -span_m[0]]);
    }
    let is_alongside = wrap_rad(yaw_rad - laser.yaw_rad).abs() < STEEPEST_RAD;
    is_alongside.then_some((Pose { at: from, yaw_rad }, span_m))
}

/// A point as metres ahead of a pose and to its left.
pub fn beside(pose: Pose, at: Coord) -> Coord {
    let (forward, by) = (pose.forward(), at - pose.at);
    Coord { x: by.x * forward.x + by.y * forward.y, y: by.y * forward.x - by.x * forward.y }
}

//! The direction of the swaths that takes least time.

use std::f64::consts::PI;

use geo::{LineString, MultiPolygon};
use headland_geometry::distance_m;

use crate::crew::Crew;
use crate::path::yaw_rad;
use crate::site::simplified;
use crate::swath::Land;

/// The longest edges of the field are tried, and this many directions evenly spread.
const EDGES: usize = 12;
const SPREAD: u32 = 36;

/// A direction along no long edge has to be this much quicker: it leaves ragged ends on every side.
const SKEW_HANDICAP: f64 = 1.02;

/// The same for a weed map. A chance alignment of patches is no reason to drive across the rows
/// of the crop, which nearly always follow a long edge.
const WEEDS_SKEW_HANDICAP: f64 = 1.5;

/// An edge is long if it has this share of the length of the longest.
const LONG_EDGE: f64 = 0.3;

pub fn quickest(
    outline: &MultiPolygon,
    core: &MultiPolygon,
    weeds: Option<&MultiPolygon>,
    crew: &Crew,
) -> f64 {
    let rings: Vec<_> = outline.iter().map(|it| simplified(it.exterior(), 0.5)).collect();
    let mut edges: Vec<_> = rings.iter().flat_map(LineString::lines).collect();
    edges.sort_by(|a, b| distance_m(b.start, b.end).total_cmp(&distance_m(a.start, a.end)));
    let skew = if weeds.is_some() { WEEDS_SKEW_HANDICAP } else { SKEW_HANDICAP };
    let long_m = edges.first().map_or(0.0, |it| LONG_EDGE * distance_m(it.start, it.end));
    let along_edges = edges.iter().take(EDGES).map(|edge| {
        let handicap = if distance_m(edge.start, edge.end) >= long_m { 1.0 } else { skew };
        (yaw_rad(edge.start, edge.end), handicap)
    });
    let spread = (0..SPREAD).map(|step| (PI * f64::from(step) / f64::from(SPREAD), skew));
    let swath_m = crew.rig.swath_m;
    let duration_s = |yaw_rad: f64| -> f64 {
        let land = Land::new(core, weeds, yaw_rad, swath_m);
        let [right_m, left_m] = land.extent_m();
        let lanes = ((left_m - right_m) / swath_m).ceil() as u32;
        (0..lanes).map(|lane| land.lane_s(right_m + f64::from(lane) * swath_m, crew)).sum()
    };
    let timed = along_edges.chain(spread).map(|(yaw, handicap)| (yaw, handicap * duration_s(yaw)));
    timed.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(yaw_rad, _)| yaw_rad)
}

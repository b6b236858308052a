//! What the drones were to photograph, and what they did.

use std::f64::consts::PI;

use geo::Vector2DOps;
use headland_fleet::Mission;
use headland_geometry::{Coord, Pose, distance_m};
use headland_protocol::air::Photo;
use headland_protocol::{Plan, Vehicle};

use super::{Region, local};

/// The sides of each round end of a swath. They miss 0.3 % of its area.
const END_SIDES: u32 = 24;

/// A swath is laid down in pieces this long, as a share of its width.
const PIECE: f64 = 0.1;

/// No lens sees further than this from the heights that drones fly at.
const WIDEST_M: f64 = 2000.0;

/// The ground that cameras have seen.
#[derive(Default)]
pub struct Film {
    swept: Region,
    pictured: Region,
    /// Whether a drone photographed whose swath is not known.
    lacks_swath: bool,
    /// The same for its camera.
    lacks_camera: bool,
}

impl Film {
    pub fn expose(&mut self, mission: &Mission, drone: &Vehicle, photo: &Photo) {
        let Some((across_m, along_m)) = footprint_m(drone, photo.alt_m) else {
            self.lacks_camera = true;
            return;
        };
        let pose: Pose = mission.frame.to_pose(photo.position(), photo.heading_deg);
        let corners = [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)];
        let corners = corners.map(|(ahead, left)| pose.offset(ahead * along_m, left * across_m));
        self.pictured.paint(&[corners], None);
    }
}

/// Across the lane, and along it.
fn footprint_m(drone: &Vehicle, alt_m: f64) -> Option<(f64, f64)> {
    let (across_m, along_m) = drone.airframe.as_ref()?.camera.as_ref()?.footprint_m(alt_m.max(0.0));
    Some((across_m.min(WIDEST_M), along_m.min(WIDEST_M)))
}

/// The survey's, or for a drone with a route of its own, the width of its photographs.
pub fn swath_m(plan: &Plan, drone: &Vehicle, alt_m: f64) -> Option<f64> {
    let layer = plan.survey.as_ref().and_then(|survey| survey.layer(&drone.id));
    layer.map(|layer| layer.swath_m).or_else(|| Some(footprint_m(drone, alt_m)?.0))
}

/// Follows one camera. Its swath goes by the way flown, wherever the drone's nose points.
#[derive(Default)]
pub struct Lens {
    /// Up to where the ground is painted, the newest position, and the swath.
    stroke: Option<(Coord, Coord, f64)>,
}

impl Lens {
    /// Takes a position at which the camera was on.
    pub fn follow(&mut self, at: Coord, swath_m: Option<f64>, film: &mut Film) {
        let Some(swath_m) = swath_m else {
            film.lacks_swath = true;
            return;
        };
        let mut from = self.stroke.map_or(at, |(from, ..)| from);
        if distance_m(from, at) >= PIECE * swath_m {
            sweep(std::mem::replace(&mut from, at), at, swath_m, film);
        }
        self.stroke = Some((from, at, swath_m));
    }

    pub fn lift(&mut self, film: &mut Film) {
        if let Some((from, to, swath_m)) = self.stroke.take() {
            sweep(from, to, swath_m, film);
        }
    }
}

/// Paints all that is within half a swath of a line.
fn sweep(from: Coord, to: Coord, swath_m: f64, film: &mut Film) {
    let ahead = (to - from).try_normalize().unwrap_or(Coord { x: 1.0, y: 0.0 }) * (swath_m / 2.0);
    let end = |at: Coord, ahead: Coord| {
        (0..=END_SIDES).map(move |side| {
            let (sin, cos) = (PI * f64::from(side) / f64::from(END_SIDES)).sin_cos();
            at + ahead.right() * cos + ahead * sin
        })
    };
    film.swept.paint(&[Vec::from_iter(end(to, ahead).chain(end(from, -ahead)))], None);
}

/// A survey against its aim. `covered` and `uncovered` make up the `ground`.
pub struct Coverage {
    pub ground: Region,
    pub covered: Region,
    pub uncovered: Region,
    /// The part of the ground in at least one photograph, if every camera is known.
    pub pictured: Option<Region>,
}

impl Coverage {
    /// Nothing without a drone, without ground to photograph, or where a swath is not known.
    pub fn of(mission: &Mission, mut film: Film) -> Option<Self> {
        let plan = &mission.plan;
        let polygons =
            plan.survey.as_ref().map_or(std::slice::from_ref(&plan.field), |it| &it.ground.0);
        let polygons = Vec::from_iter(polygons.iter().map(|rings| local(&mission.frame, rings)));
        if film.lacks_swath || !plan.vehicles.iter().any(Vehicle::flies) {
            return None;
        }
        let mut ground = Some(Region::of(&polygons)).filter(|it| it.area_m2() > 0.0)?;
        Region::align(&mut [&mut ground, &mut film.swept, &mut film.pictured]);
        let has_pictures = !film.lacks_camera && film.pictured.area_m2() > 0.0;
        Some(Self {
            covered: ground.within(&film.swept),
            uncovered: ground.without(&film.swept),
            pictured: has_pictures.then(|| ground.within(&film.pictured)),
            ground,
        })
    }

    /// Each region under its name in the farm's records.
    pub fn regions(&self) -> impl Iterator<Item = (&'static str, &Region)> {
        let always =
            [("survey", &self.ground), ("covered", &self.covered), ("uncovered", &self.uncovered)];
        always.into_iter().chain(self.pictured.iter().map(|it| ("in-photographs", it)))
    }
}

//! A scan as points, with the specks that grass and dust make told from things.

use std::f64::consts::FRAC_PI_2;

use headland_geometry::{Coord, Pose, distance_m};
use headland_protocol::sensing::{Beam, Scan};

/// Whatever lies further is ignored, so that a model suits lasers of any longer range.
pub const RANGE_M: f64 = 8.0;

/// A scan must have a reading in most of so many equal sectors of the half circle ahead.
const SECTORS: usize = 36;
const MOST_SECTORS_UNSEEN: usize = 3;

/// An echo is of a thing if one of the next so many on either side is near it.
const NEIGHBOURS: usize = 3;

/// One scan, in the laser's frame: `x` ahead and `y` to the left.
#[derive(Debug, Clone, Default)]
pub struct Echoes {
    /// Those with a neighbour.
    pub solid: Vec<Coord>,
    /// The others: a blade of grass, or a thin post.
    pub lone: Vec<Coord>,
    /// The angle of each beam that has a reading, and how far it met no thing.
    pub free: Vec<(f64, f64)>,
    /// How far this laser sees.
    pub range_m: f64,
}

impl Echoes {
    /// `None` if the scan leaves too much of the half circle ahead unseen to drive by.
    pub fn of(scan: &Scan) -> Option<Self> {
        let range_m = scan.range_max.min(RANGE_M);
        let (mut free, mut hits, mut is_seen) = (Vec::new(), Vec::new(), [false; SECTORS]);
        for (angle_rad, beam) in scan.beams() {
            let angle_rad = headland_geometry::wrap_rad(angle_rad);
            let met_m = match beam {
                _ if angle_rad.abs() > FRAC_PI_2 + 1e-3 => continue,
                Beam::Invalid => continue,
                Beam::Hit(met_m) => met_m.min(range_m),
                Beam::TooClose => scan.range_min,
                Beam::Clear => range_m,
            };
            let sector = (angle_rad / FRAC_PI_2 + 1.0) / 2.0 * SECTORS as f64;
            is_seen[(sector as usize).min(SECTORS - 1)] |= beam != Beam::TooClose;
            if met_m < range_m {
                hits.push((free.len(), Pose::new(0.0, 0.0, angle_rad).forward() * met_m));
            }
            free.push((angle_rad, met_m));
        }
        if is_seen.iter().filter(|is_seen| !**is_seen).count() > MOST_SECTORS_UNSEEN {
            return None;
        }
        let mut echoes = Self { range_m, ..Self::default() };
        for (place, &(beam, at)) in hits.iter().enumerate() {
            let near_m = 0.1 + 0.025 * free[beam].1;
            let mut around =
                place.saturating_sub(NEIGHBOURS)..hits.len().min(place + NEIGHBOURS + 1);
            if around.any(|other| other != place && distance_m(hits[other].1, at) < near_m) {
                echoes.solid.push(at);
            } else {
                echoes.lone.push(at);
                free[beam].1 = range_m;
            }
        }
        free.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(Self { free, ..echoes })
    }
}

/// A point as metres ahead of a pose, and to its left.
pub fn relative(pose: Pose) -> impl Fn(Coord) -> Coord {
    let forward = pose.forward();
    move |at| {
        let Coord { x, y } = at - pose.at;
        Coord { x: x * forward.x + y * forward.y, y: y * forward.x - x * forward.y }
    }
}

/// A pose moved along its nose.
pub fn ahead(pose: Pose, by_m: f64) -> Pose {
    Pose { at: pose.offset(by_m, 0.0), ..pose }
}

/// The square of a grid that a point is in.
pub fn cell(at: Coord, side_m: f64) -> [i32; 2] {
    [at.x, at.y].map(|m| (m / side_m).floor() as i32)
}

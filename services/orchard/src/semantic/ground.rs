//! A point cloud, split into the ground and what stands on it.

use headland_geometry::Coord;
use headland_protocol::sensing::{Cloud, Kit};
use nalgebra::Vector3;

use crate::echoes::{RANGE_M, cell};

/// How many planes are tried.
const PLANES: usize = 24;

/// A point this near the plane is ground.
const GROUND_M: f64 = 0.15;

/// The ground passes no further than this from the wheels, and its normal is this upright.
const UNDER_WHEELS_M: f64 = 0.5;
const UPRIGHT: f64 = 0.94;

/// The side of the cells that ground is counted in.
const CELL_M: f64 = 0.5;

/// In Hessian normal form, with the normal upwards.
struct Plane {
    normal: Vector3<f64>,
    offset_m: f64,
}

impl Plane {
    fn through([a, b, c]: [Vector3<f64>; 3]) -> Option<Self> {
        let normal = (b - a).cross(&(c - a)).try_normalize(1e-6)?;
        let normal = normal * normal.z.signum();
        let offset_m = -normal.dot(&a);
        (normal.z > UPRIGHT && offset_m.abs() < UNDER_WHEELS_M).then_some(Self { normal, offset_m })
    }

    fn height_m(&self, point: &Vector3<f64>) -> f64 {
        self.normal.dot(point) + self.offset_m
    }
}

pub(super) struct Scenery {
    pub ground_m2: f64,
    /// The points above the ground, in the laser's frame, with their heights.
    pub raised: Vec<(Coord, f64)>,
}

impl Scenery {
    /// RANSAC finds the ground; where there is none in sight, it is taken to be level.
    pub fn of(cloud: &Cloud, kit: &Kit) -> Self {
        let points =
            Vec::from_iter(cloud.points_m.iter().map(|it| Vector3::from(it.map(f64::from))));
        let guess = |number| {
            let [a, b, c] = [0, 1, 2].map(|it| points.get(draw(number, it, points.len())).copied());
            Plane::through([a?, b?, c?])
        };
        let support =
            |it: &Plane| points.iter().filter(|at| it.height_m(at).abs() < GROUND_M).count();
        let level = Plane { normal: Vector3::z(), offset_m: 0.0 };
        let plane = (0..PLANES).filter_map(guess).max_by_key(support).unwrap_or(level);
        let flat = |at: &Vector3<f64>| Coord { x: at.x - kit.laser_ahead_m, y: at.y };
        let near = points.iter().map(|at| (flat(at), plane.height_m(at)));
        let near = near.filter(|(at, _)| at.x.hypot(at.y) < RANGE_M);
        let (raised, ground): (Vec<_>, Vec<_>) = near.partition(|(_, up_m)| *up_m >= GROUND_M);
        let mut cells = Vec::from_iter(ground.into_iter().map(|(at, _)| cell(at, CELL_M)));
        cells.sort_unstable();
        cells.dedup();
        Self { ground_m2: cells.len() as f64 * CELL_M * CELL_M, raised }
    }
}

/// Picks a place in a list, evenly over many draws and the same in every run.
fn draw(number: usize, stream: usize, count: usize) -> usize {
    // Steps that share no rational relation cover the cube of three draws without clumps.
    const STEPS: [f64; 3] = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    (((number + 1) as f64 * STEPS[stream]).fract() * count as f64) as usize
}

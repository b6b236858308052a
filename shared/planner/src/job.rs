//! What the planner is asked, and what it answers.

use geo::{Coord, CoordsIter, MultiPolygon, Polygon};
use headland_geometry::{Footprint, Route};

use crate::PlanError;

/// No planned route has more waypoints than this.
pub const MAX_ROUTE_POINTS: usize = 100_000;

/// No place on Earth is further from an origin. Far beyond, metres would be lost in rounding.
const FURTHEST_M: f64 = 1e8;

/// A field, and the machines that are to treat it.
#[derive(Debug, Clone, PartialEq)]
pub struct Job {
    /// Its holes are obstacles.
    pub field: Polygon,
    /// How far outside the outer ring a footprint may go.
    pub margin_m: f64,
    /// The ground to treat, where that is not the whole field.
    pub treat: Option<MultiPolygon>,
    /// The direction of the swaths, anticlockwise from east; otherwise the quickest is chosen.
    pub swath_yaw_rad: Option<f64>,
    /// The room that the right of way keeps around each footprint, between machines. From the
    /// boundary and from obstacles they keep a fixed 0.1 m.
    pub clearance_m: f64,
    /// At least one.
    pub machines: Vec<Machine>,
}

/// A ground vehicle with its implement.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Machine {
    /// The implement's width is the swath; with no implement, the body's is.
    pub footprint: Footprint,
    /// How many parts of the implement switch separately; 0 without one.
    pub sections: usize,
    /// The value of an open section.
    pub level: u8,
    /// The tightest circle that its centre can drive.
    pub turn_radius_m: f64,
    /// On straights and gentle curves.
    pub work_speed_mps: f64,
    /// In turns.
    pub turn_speed_mps: f64,
    /// How far short of the end of its authority it may come to rest.
    pub stop_band_m: f64,
    /// Where it stands; otherwise the planner picks the place.
    pub start: Option<Start>,
}

/// Where a machine stands before the mission.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Start {
    /// The centre of its body.
    pub at: Coord,
    /// Anticlockwise from east; otherwise the planner picks it.
    pub yaw_rad: Option<f64>,
}

/// The routes, and what they achieve when they are driven exactly.
#[derive(Debug, Clone, PartialEq)]
pub struct Coverage {
    /// One for each machine, in the job's order; `None` where there is no work for it.
    pub routes: Vec<Option<Route>>,
    /// The field, or the part of [`Job::treat`] that lies in it.
    pub target_m2: f64,
    /// The part of the target that passes under an open section.
    pub treated_m2: f64,
    /// The rest of the target.
    pub unreached_m2: f64,
    /// All ground under open sections, on the target or beside it, counted each time.
    pub sprayed_m2: f64,
    /// One for each machine, in the job's order.
    pub per_machine: Vec<Work>,
}

/// One machine's share.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Work {
    /// The part of the target that it treats.
    pub area_m2: f64,
    /// How often it leaves one pass for the next.
    pub turns: usize,
}

impl Job {
    /// Refuses numbers that no field or machine has.
    pub(crate) fn check(&self) -> Result<(), PlanError> {
        let treat = self.treat.iter().flat_map(CoordsIter::coords_iter);
        let checks = [
            ("boundary", self.field.coords_iter().all(is_place)),
            ("map of what to treat", treat.into_iter().all(is_place)),
            ("margin", (0.0..=1000.0).contains(&self.margin_m)),
            ("clearance", (0.0..=100.0).contains(&self.clearance_m)),
            ("swath direction", self.swath_yaw_rad.is_none_or(f64::is_finite)),
        ];
        if let Some((what, _)) = checks.into_iter().find(|(_, is_sound)| !is_sound) {
            return Err(PlanError::BadField { what });
        }
        if self.machines.is_empty() {
            return Err(PlanError::NoMachines);
        }
        self.machines.iter().enumerate().try_for_each(|(machine, spec)| match spec.flaw() {
            Some(what) => Err(PlanError::BadMachine { machine, what }),
            None => Ok(()),
        })
    }
}

impl Machine {
    /// The width that one pass treats.
    pub fn swath_m(&self) -> f64 {
        self.footprint.implement.unwrap_or(self.footprint.body).width_m
    }

    /// The speed in turns, which is never above that on a straight.
    pub(crate) fn slow_mps(&self) -> f64 {
        self.turn_speed_mps.min(self.work_speed_mps)
    }

    fn flaw(&self) -> Option<&'static str> {
        let Footprint { body, implement } = self.footprint;
        let is_size = |size_m: f64| (0.05..=100.0).contains(&size_m);
        let is_speed = |speed_mps: f64| (0.001..=100.0).contains(&speed_mps);
        let is_start =
            |start: Start| is_place(start.at) && start.yaw_rad.is_none_or(f64::is_finite);
        let checks = [
            (
                "a length and a width of 0.05 to 100 m",
                is_size(body.length_m) && is_size(body.width_m),
            ),
            (
                "an implement 0.05 to 100 m wide and at most 100 m long",
                implement
                    .is_none_or(|it| is_size(it.width_m) && (0.0..=100.0).contains(&it.length_m)),
            ),
            ("at most 256 sections", self.sections <= 256),
            ("a level above 0 for an open section", self.sections == 0 || self.level > 0),
            ("a turning radius of 0 to 100 m", (0.0..=100.0).contains(&self.turn_radius_m)),
            ("speeds above 0", is_speed(self.work_speed_mps) && is_speed(self.turn_speed_mps)),
            ("a stopping distance of 0 to 1000 m", (0.0..=1000.0).contains(&self.stop_band_m)),
            ("a start that is a position", self.start.is_none_or(is_start)),
        ];
        checks.into_iter().find(|(_, is_sound)| !is_sound).map(|(what, _)| what)
    }
}

fn is_place(point: Coord) -> bool {
    point.x.abs() <= FURTHEST_M && point.y.abs() <= FURTHEST_M
}

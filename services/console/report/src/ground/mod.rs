//! What was to be treated, and what was.

pub mod brush;
pub mod cover;
mod outline;
mod region;
mod rows;
#[cfg(test)]
mod tests;
pub mod trees;

use std::sync::Arc;

use headland_fleet::{Member, Mission};
use headland_geometry::{Coord, Frame, LatLon};
use headland_protocol::{Vehicle, VehicleKind};
pub use region::Region;

use self::brush::{Brush, Quad};
use self::cover::Film;
use self::rows::Rows;

/// A mission may mix kinds of work, and each is measured against its own aim.
#[derive(Default)]
pub struct Canvases {
    pub field: Canvas,
    pub trees: Canvas,
    pub film: Film,
    /// Without the map of an orchard, its tractors are measured like any other.
    rows: Option<Arc<Rows>>,
}

impl Canvases {
    /// Notes what the routes in force are to treat. Those that they replace still count.
    pub fn plan<'a>(&mut self, mission: &Mission, members: impl IntoIterator<Item = &'a Member>) {
        if self.rows.is_none() {
            self.rows = mission.plan.orchard.as_ref().map(|it| Rows::of(it, &mission.frame).into());
        }
        for member in members {
            if let Some((brush, course)) = self.brush(&member.vehicle).zip(member.course.as_ref()) {
                let planned = &mut self.under(&member.vehicle).planned;
                brush.rehearse(&course.route, &mut |quad| _ = planned.paint(&[quad], None));
            }
        }
    }

    pub fn brush(&self, vehicle: &Vehicle) -> Option<Brush> {
        let rows = self.rows.clone().filter(|_| sprays_trees(vehicle, true));
        Some(Brush::of(vehicle)?.among(rows))
    }

    pub fn under(&mut self, vehicle: &Vehicle) -> &mut Canvas {
        if sprays_trees(vehicle, self.rows.is_some()) { &mut self.trees } else { &mut self.field }
    }
}

fn sprays_trees(vehicle: &Vehicle, has_orchard: bool) -> bool {
    has_orchard && vehicle.kind == VehicleKind::OrchardTractor
}

/// The ground that has passed under open sections.
#[derive(Default)]
pub struct Canvas {
    once: Region,
    twice: Region,
    /// What the routes were to treat.
    planned: Region,
}

impl Canvas {
    /// Returns the area.
    pub fn paint(&mut self, quad: Quad) -> f64 {
        self.once.paint(&[quad], Some(&mut self.twice))
    }
}

/// What the work is measured against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Field,
    WeedMap,
    /// A mission without a field aims at what its routes treat.
    Routes,
}

/// The work against its aim. `treated` and `missed` make up the `target`.
pub struct Applied {
    pub aim: Aim,
    pub target: Region,
    pub treated: Region,
    pub missed: Region,
    /// The part of `missed` that no route was to treat.
    pub unplanned: Region,
    /// The part of `treated` that got two doses or more.
    pub twice: Region,
    /// Treated, and not in the target.
    pub off_target: Region,
    /// The part of `off_target` that is beyond the boundary or in an obstacle.
    pub off_field: Region,
    /// Absent without a boundary.
    pub field: Option<Region>,
}

impl Applied {
    /// Nothing where no vehicle carries an implement over the field.
    pub fn of(mission: &Mission, canvas: Canvas) -> Option<Self> {
        let (Canvas { mut once, mut twice, mut planned }, plan) = (canvas, &mission.plan);
        let mut carriers = plan.vehicles.iter().filter(|vehicle| vehicle.implement.is_some());
        carriers.find(|vehicle| !sprays_trees(vehicle, plan.orchard.is_some()))?;
        let mut field = Region::of(&[local(&mission.frame, &plan.field)]);
        let patches = Vec::from_iter(plan.treat.iter().map(|rings| local(&mission.frame, rings)));
        let mut weeds = Region::of(&patches);
        Region::align(&mut [&mut once, &mut twice, &mut planned, &mut field, &mut weeds]);
        let field = Some(field).filter(|_| !plan.field.is_empty());
        let (aim, target) = match (&field, patches.is_empty()) {
            (Some(field), false) => (Aim::WeedMap, weeds.within(field)),
            (None, false) => (Aim::WeedMap, weeds),
            (Some(field), true) => (Aim::Field, field.clone()),
            (None, true) => (Aim::Routes, planned.clone()),
        };
        let missed = target.without(&once);
        Some(Self {
            aim,
            treated: target.within(&once),
            unplanned: missed.without(&planned),
            missed,
            twice: target.within(&twice),
            off_target: once.without(&target),
            off_field: field.as_ref().map(|field| once.without(field)).unwrap_or_default(),
            target,
            field,
        })
    }

    /// Each region under its name in the farm's records.
    pub fn regions(&self) -> [(&'static str, &Region); 7] {
        [
            ("target", &self.target),
            ("treated", &self.treated),
            ("missed", &self.missed),
            ("missed-unplanned", &self.unplanned),
            ("twice", &self.twice),
            ("off-target", &self.off_target),
            ("off-field", &self.off_field),
        ]
    }
}

/// Rings of the plan, in the mission's frame.
pub fn local(frame: &Frame, rings: &[Vec<LatLon>]) -> Vec<Vec<Coord>> {
    let ring = |ring: &Vec<LatLon>| ring.iter().map(|at| frame.to_local(*at)).collect();
    rings.iter().map(ring).collect()
}

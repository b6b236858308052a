//! What was to be treated, and what was.

pub mod brush;
mod outline;
mod region;
#[cfg(test)]
mod tests;

use headland_fleet::Mission;
use headland_geometry::{Coord, Frame, LatLon};
pub use region::Region;

use self::brush::{Brush, Quad};

/// The ground that has passed under open sections.
#[derive(Default)]
pub struct Canvas {
    once: Region,
    twice: Region,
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
    /// Nothing where no vehicle carries an implement.
    pub fn of(mission: &Mission, Canvas { mut once, mut twice }: Canvas) -> Option<Self> {
        mission.plan.vehicles.iter().find(|vehicle| vehicle.implement.is_some())?;
        let mut planned = Region::default();
        for member in &mission.members {
            if let Some((brush, course)) = Brush::of(&member.vehicle).zip(member.course.as_ref()) {
                brush.rehearse(&course.route, &mut |quad| _ = planned.paint(&[quad], None));
            }
        }
        let plan = &mission.plan;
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

//! An agribot's rows, and the route of its footprint.

mod layout;
mod spacing;

use geo::{Area, BooleanOps, ConvexHull, Coord, MultiPoint, MultiPolygon};
use headland_protocol::Vehicle;
use headland_protocol::cable::{Rig, Row};

use super::Draft;
use super::ground::{Ground, filled, to_polygon};
use crate::Error;
use crate::file::agribot::{RowSource, Rows};
use layout::Layout;
use spacing::Plot;

/// Where the coordinator and the participant stand.
type Ends = [Coord; 2];

impl Draft<'_> {
    pub(super) fn plan_rows(&mut self, ground: Option<&Ground>) -> Result<(), Error> {
        for (index, member) in self.mission.members.iter().enumerate() {
            let Some((rows, rig)) = member.rows.as_ref().zip(member.vehicle.cable.as_deref())
            else {
                continue;
            };
            let layout = self.lay_out(rows, &member.vehicle, rig, ground).map_err(|cause| {
                let cause = format!("vehicle \"{}\": {cause}", member.vehicle.id);
                Error::at(&self.mission.path, rows.line, cause)
            })?;
            let row = |(ends, &along_m): (&Ends, &f64)| Row {
                ends: ends.map(|end| self.frame.to_lat_lon(end)),
                along_m,
            };
            let rows = layout.rows.iter().zip(layout.route.along_m()).map(row).collect();
            let vehicle = Vehicle {
                length_m: layout.size.length_m,
                width_m: layout.size.width_m,
                cable: Some(Box::new(Rig { rows, ..rig.clone() })),
                ..member.vehicle.clone()
            };
            self.fleet[index] = (vehicle, Some(layout.route));
        }
        Ok(())
    }

    fn lay_out(
        &self,
        rows: &Rows,
        vehicle: &Vehicle,
        rig: &Rig,
        ground: Option<&Ground>,
    ) -> Result<Layout, String> {
        let obstacles = ground.map_or_else(MultiPolygon::empty, |it| it.obstacles.clone());
        let lay = |rows: Vec<Ends>, obstacles: &MultiPolygon| {
            let layout = Layout::of(rows, rig, vehicle.work_speed_mps)?;
            is_clear(&layout, rig, obstacles).map(|()| layout)
        };
        let (spacing_m, heading_deg, area) = match &rows.source {
            RowSource::Listed(pairs) => {
                let local = pairs.iter().map(|ends| ends.map(|end| self.frame.to_local(end)));
                return lay(local.collect(), &obstacles);
            }
            RowSource::Spaced { spacing_m, heading_deg, area } => (*spacing_m, heading_deg, area),
        };
        let (polygon, margin_m) = match (area, ground) {
            // An area of its own is all crop, and the carts stand around it.
            (Some(rings), _) => (to_polygon(&self.frame, rings), f64::INFINITY),
            (None, Some(ground)) => (ground.boundary.clone(), ground.margin_m),
            (None, None) => return Err("row_spacing_m needs an area, or a [field]".into()),
        };
        let holes = polygon.interiors().iter().map(filled);
        let obstacles = holes.fold(obstacles, |all, hole| all.union(&hole));
        let plot = Plot { outline: polygon.exterior(), margin_m, spacing_m, rig };
        let yaws_rad = match heading_deg {
            Some(it) => vec![self.frame.to_pose(self.frame.origin(), *it).yaw_rad],
            None => plot.likely_yaws_rad(),
        };
        let mut tries = yaws_rad.into_iter().map(|yaw_rad| lay(plot.rows(yaw_rad)?, &obstacles));
        let first = tries.next().unwrap_or_else(|| Err("its area has no edges".into()));
        first.or_else(|cause| tries.find_map(Result::ok).ok_or(cause))
    }
}

/// The rope sweeps all the ground between two rows, and the carts that beside it.
fn is_clear(layout: &Layout, rig: &Rig, obstacles: &MultiPolygon) -> Result<(), String> {
    for (place, ends) in layout.rows.iter().enumerate().filter(|_| !obstacles.0.is_empty()) {
        let both = [layout.rows[place.saturating_sub(1)], *ends];
        let corners: MultiPoint = both.iter().flat_map(|it| layout::corners(it, rig)).collect();
        if corners.convex_hull().intersection(obstacles).unsigned_area() > 0.0 {
            let number = place + 1;
            return Err(format!("its rope or a cart would meet an obstacle at row {number}"));
        }
    }
    Ok(())
}

//! The work that the planner shares among the vehicles that bring no route.

use geo::{Area, BooleanOps, BoundingRect, Buffer, Coord, MultiPolygon};
use headland_geometry::{Pose, Route};
use headland_planner::{Job, Machine, PlanError};
use headland_protocol::Start;

use super::ground::Ground;
use super::{Draft, order};
use crate::Error;
use crate::file::Member;

/// The planner keeps a gap of its own from every edge, which covers this much position error.
const COVERED_ERROR_M: f64 = 0.05;

/// Slivers between drawn passes are not worth a journey.
const SLIVER_M: f64 = 0.05;

/// Between an idle vehicle and anything else, beyond what right of way and the guard need.
const IDLE_GAP_M: f64 = 10.0;

impl Draft<'_> {
    pub(super) fn share_the_rest(&mut self, ground: &Ground) -> Result<(), Error> {
        let mission = self.mission;
        let (indices, free): (Vec<usize>, Vec<&Member>) =
            mission.members.iter().enumerate().filter(|(_, member)| member.needs_route()).unzip();
        if free.is_empty() {
            return Ok(());
        }
        match self.job(ground, &free).and_then(|job| headland_planner::plan(&job)) {
            Ok(coverage) => {
                self.sprayed_m2 += coverage.sprayed_m2;
                let shares = coverage.routes.into_iter().zip(coverage.per_machine);
                for (&index, (route, work)) in indices.iter().zip(shares) {
                    (self.areas_m2[index], self.turns[index]) = (work.area_m2, Some(work.turns));
                    self.fleet[index].1 = route;
                }
            }
            Err(PlanError::NothingToTreat) if !self.done.0.is_empty() => {}
            Err(error) => {
                return Err(match error.machine().and_then(|machine| free.get(machine)) {
                    Some(member) => mission.about(member, error),
                    None => mission.about_field(&error),
                });
            }
        }
        self.stand_down_the_idle(ground, &indices);
        Ok(())
    }

    fn job(&self, ground: &Ground, free: &[&Member]) -> Result<Job, PlanError> {
        let error_m = free.iter().map(|it| it.vehicle.position_error_m).fold(0.0, f64::max);
        let (field, margin_m) = ground.for_error(error_m - COVERED_ERROR_M)?;
        let treat: Option<MultiPolygon> = match self.done.unsigned_area() > 0.0 {
            true => Some(ground.target().difference(&self.done.buffer(SLIVER_M))),
            false => ground.treat.clone(),
        };
        Ok(Job {
            field,
            margin_m,
            treat,
            swath_yaw_rad: ground.swath_yaw_rad,
            clearance_m: order::full_margin_m(&self.mission.limits) + error_m,
            machines: free.iter().map(|member| self.machine(member)).collect(),
        })
    }

    fn machine(&self, Member { vehicle, level, .. }: &Member) -> Machine {
        let start = vehicle.start.map(|start| headland_planner::Start {
            at: self.frame.to_local(start.position()),
            yaw_rad: start.heading_deg.map(|it| self.frame.to_pose(start.position(), it).yaw_rad),
        });
        Machine {
            footprint: vehicle.footprint(),
            sections: vehicle.implement.map_or(0, |implement| implement.sections),
            level: *level,
            turn_radius_m: vehicle.turn_radius_m,
            work_speed_mps: vehicle.work_speed_mps,
            turn_speed_mps: vehicle.turn_speed_mps,
            stop_band_m: headland_fleet::stop_band_m(vehicle, &self.mission.limits),
            start,
        }
    }

    /// A vehicle with no work and no start is put south of everything, where it is in nobody's way.
    fn stand_down_the_idle(&mut self, ground: &Ground, indices: &[usize]) {
        let corner = ground.boundary.bounding_rect().map_or(Coord::zero(), |bounds| bounds.min());
        let driven = self.fleet.iter().flat_map(|(_, route)| route).flat_map(Route::points);
        let south_m = driven.map(|point| point.at.y).fold(corner.y - ground.margin_m, f64::min);
        let reaches_m =
            self.fleet.iter().map(|it| it.0.footprint().reach_m() + it.0.position_error_m);
        let apart_m = 2.0 * reaches_m.fold(0.0, f64::max)
            + 2.0 * order::full_margin_m(&self.mission.limits)
            + IDLE_GAP_M;
        let mut place = Pose::new(corner.x, south_m - apart_m, 0.0);
        for &index in indices {
            let (vehicle, None) = &mut self.fleet[index] else { continue };
            let remark = if vehicle.start.is_some() {
                "there is no work for it, so it stays at its start"
            } else {
                let (at, heading_deg) = self.frame.to_heading(place);
                vehicle.start =
                    Some(Start { lat: at.lat, lon: at.lon, heading_deg: Some(heading_deg) });
                place.at.x += apart_m;
                "there is no work for it; keep it outside the field"
            };
            self.warnings
                .push(self.mission.about(&self.mission.members[index], remark).to_string());
        }
    }
}

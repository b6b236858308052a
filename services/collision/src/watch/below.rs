//! Where drones meet the ground: each is an obstacle while it is low, and nothing above that.

use headland_fleet::Mission;
use headland_geometry::{Coord, Pose};

use super::Watch;
use crate::air::{Below, LOW_M};
use crate::presence::Presence;

/// For how long a take-off or the end of a landing is at the height of people and machines.
const EXPOSED_S: f64 = 4.0;

impl Watch {
    /// Puts a drone on the ground's map, or takes it off.
    pub(super) fn update_drone(&mut self, index: usize, mission: &Mission) {
        let member = &mission.members[index];
        let low = member.seen.as_ref().filter(|seen| seen.alt_m(member.course.as_ref()) < LOW_M);
        match low {
            Some(seen) => {
                let mut parked = Presence::parked(member, seen.pose, mission.limits());
                parked.radius_m += seen.error_m;
                parked.error_m = seen.error_m.max(parked.error_m);
                self.put(index, parked);
            }
            None => self.records[index].presence = None,
        }
    }
}

impl Below for Watch {
    fn bystander(&self, drone: usize, at: Coord, mission: &Mission) -> Option<usize> {
        let spot = mission.members[drone].vehicle.footprint().at(Pose { at, yaw_rad: 0.0 });
        let is_beside = |other: usize| {
            let (member, record) = (&mission.members[other], &self.records[other]);
            let presence = record.presence.as_ref().filter(|_| !member.vehicle.flies())?;
            let speed_mps = member.seen.as_ref().map_or(0.0, |seen| seen.speed_mps());
            // One that has stopped for this very drone would otherwise wait for it for ever.
            let waits =
                record.waits_since.is_some() && record.yields.is_some_and(|it| it.other == drone);
            let limits = mission.limits();
            let keep_m = if waits { limits.very_close_m } else { limits.separation_m };
            let keep_m = keep_m + presence.error_m + speed_mps * EXPOSED_S;
            Some(presence.outlines().any(|it| it.is_within(&spot, keep_m)))
        };
        (0..self.records.len()).find(|&other| is_beside(other) == Some(true))
    }
}

/// Whether it is wrong for two members to be very close on the ground. People handle parked drones,
/// and drones keep apart by the rules of the air.
pub(super) fn must_keep_apart(mission: &Mission, pair: [usize; 2]) -> bool {
    let [one, other] = pair.map(|index| &mission.members[index]);
    let moves_by_us = |it: &headland_fleet::Member| {
        it.vehicle.is_commanded() && !(it.vehicle.flies() && it.is_on_ground())
    };
    !(one.vehicle.flies() && other.vehicle.flies()) && (moves_by_us(one) || moves_by_us(other))
}

//! When a service that has just started may give its first clearance.

use headland_fleet::{Member, Mission};
use headland_protocol::{Policy, VehicleState};
use headland_service::{Instant, seconds};

use super::Watch;
use crate::alarms::Voice;
use crate::passage::Passage;

/// Added to the lease, for a last clearance of the predecessor that was still on its way.
const IN_FLIGHT_S: f64 = 0.25;

impl Watch {
    /// Nobody moves until everybody's place is known. Without stored orders, everybody must also be
    /// seen at rest after the last lease that a predecessor can have caused.
    pub(super) fn try_to_begin(&mut self, voice: &mut Voice<'_>) {
        let mission = voice.mission;
        let needs_orders = self.passage.is_none() && mission.plan.policy == Policy::RightOfWay;
        let rest_from = |member: usize| {
            // A recovery that loses many reports takes the link for a slow one.
            let lease_s = match self.is_successor {
                true => Member::longest_lease_s(mission.limits()),
                false => mission.members[member].lease_s(mission.limits()),
            };
            needs_orders.then(|| self.halted_at + seconds(lease_s + IN_FLIGHT_S))
        };
        let mut members = (0..mission.members.len())
            .filter(|&it| !mission.is_retired(it) && !mission.members[it].vehicle.flies());
        let awaited = members.find(|&member| !is_known(mission, member, rest_from(member)));
        self.awaited = Some(awaited);
        if awaited.is_some() || needs_orders && !self.settle.is_due(voice.now) {
            return;
        }
        if needs_orders {
            let along_m = |member: usize| {
                let track = mission.members[member].seen.as_ref().and_then(|seen| seen.track);
                track.map_or(self.records[member].hint_m, |track| track.seen_m)
            };
            let settled = Passage::settle(mission, along_m);
            voice.no_safe_order(settled.as_ref().err());
            let Ok(passage) = settled else { return };
            self.passage = Some(passage);
        }
        self.awaited = None;
        for member in 0..mission.members.len() {
            self.update(member, voice.now, mission);
        }
    }
}

fn is_known(mission: &Mission, member: usize, rest_from: Option<Instant>) -> bool {
    let member = &mission.members[member];
    let Some(seen) = member.seen.as_ref().filter(|seen| seen.is_steady) else { return false };
    let is_commanded = member.vehicle.is_commanded() && !seen.is_manual();
    let Some(leases_end) = rest_from.filter(|_| is_commanded) else { return true };
    let is_placed = seen.report.state == VehicleState::Ready
        || seen.error_m <= member.vehicle.position_error_m + mission.plan.margin_m / 2.0;
    seen.heard >= leases_end && seen.report.is_standing() && is_placed
}

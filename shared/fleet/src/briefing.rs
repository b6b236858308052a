//! Gathers a mission's plan, routes and status, which arrive in any order or not at all.

use std::collections::BTreeMap;

use headland_geometry::Frame;
use headland_protocol::{MAX_VEHICLES, Plan, Resend, RoutePlan, Status, Topic, Vehicle, VehicleId};
use headland_service::Outbox;

use crate::{Course, Member};

/// The parts of a mission that is not yet whole.
#[derive(Debug, Default)]
pub(crate) struct Briefing {
    pub plan: Option<Plan>,
    /// With whether it arrived live.
    pub status: Option<(Status, bool)>,
    routes: BTreeMap<VehicleId, RoutePlan>,
}

impl Briefing {
    pub fn add_route(&mut self, vehicle: &VehicleId, route: &RoutePlan) {
        if self.routes.len() >= MAX_VEHICLES && !self.routes.contains_key(vehicle) {
            // Leftovers of other missions; those that are needed will be asked for.
            self.routes.clear();
        }
        self.routes.insert(vehicle.clone(), route.clone());
    }

    /// What to ask the mission service for.
    pub fn lacks(&self, wants_routes: bool) -> Resend {
        match self.matching_plan() {
            None => Resend { plan: true, routes: Vec::new() },
            Some(plan) => {
                let lacking = plan.vehicles.iter().filter(|v| wants_routes && self.lacks_route(v));
                Resend { plan: false, routes: lacking.map(|v| v.id.clone()).collect() }
            }
        }
    }

    /// Hands over the mission's parts, once they are all there.
    pub fn take_whole(
        &mut self,
        wants_routes: bool,
        out: &mut Outbox,
    ) -> Option<(Plan, (Status, bool), Vec<Member>)> {
        let plan = self.matching_plan()?;
        // Routes tend to arrive in the plan's order, so the last is the one to look for first.
        if wants_routes && plan.vehicles.iter().rev().any(|vehicle| self.lacks_route(vehicle)) {
            return None;
        }
        let frame = Frame::new(plan.origin);
        let mut members = Vec::with_capacity(plan.vehicles.len());
        for vehicle in plan.vehicles.clone() {
            let sent = self.routes.get(&vehicle.id).filter(|_| vehicle.route.is_some());
            let course = match sent.map(|sent| Course::new(sent, &vehicle, &frame)).transpose() {
                Ok(course) => course,
                Err(cause) => {
                    self.routes.remove(&vehicle.id);
                    out.drop_message(Topic::Route(vehicle.id), cause);
                    return None;
                }
            };
            members.push(Member::new(vehicle, course));
        }
        let Self { plan, status, .. } = std::mem::take(self);
        Some((plan?, status?, members))
    }

    fn matching_plan(&self) -> Option<&Plan> {
        let (status, _) = self.status.as_ref()?;
        self.plan
            .as_ref()
            .filter(|plan| plan.mission == status.mission && plan.revision >= status.plan_revision)
    }

    fn lacks_route(&self, vehicle: &Vehicle) -> bool {
        let held = self.routes.get(&vehicle.id).map(|route| &route.id);
        vehicle.route.is_some() && vehicle.route.as_ref() != held
    }
}

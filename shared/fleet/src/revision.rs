//! Gathers a later revision of the plan in force, and the routes that it names anew.

use std::collections::BTreeMap;

use headland_protocol::{Plan, Resend, RoutePlan, Topic, VehicleId};
use headland_service::Outbox;

use crate::{Course, Mission};

#[derive(Debug, Default)]
pub(crate) struct Revision {
    plan: Option<Plan>,
    /// They may come before the plan that names them.
    routes: BTreeMap<VehicleId, RoutePlan>,
}

impl Revision {
    pub fn add_plan(&mut self, plan: &Plan, mission: &Mission) {
        let newest = self.plan.as_ref().unwrap_or(&mission.plan);
        let ids = |plan: &Plan| Vec::from_iter(plan.vehicles.iter().map(|it| it.id.clone()));
        if plan.revision > newest.revision && ids(plan) == ids(newest) {
            self.plan = Some(plan.clone());
        }
    }

    pub fn add_route(&mut self, vehicle: &VehicleId, route: &RoutePlan, mission: &Mission) {
        let held = mission.index_of(vehicle).map(|index| &mission.members[index].vehicle.route);
        if held.is_some_and(|held| held.as_ref() != Some(&route.id)) {
            self.routes.insert(vehicle.clone(), route.clone());
        }
    }

    /// What to ask the mission service for, if anything.
    pub fn lacks(&self, mission: &Mission, wants_routes: bool) -> Option<Resend> {
        let newest = self.plan.as_ref().unwrap_or(&mission.plan);
        let plan = newest.revision < mission.status.plan_revision;
        let routes = if wants_routes { self.lacking_routes(mission) } else { Vec::new() };
        (plan || !routes.is_empty()).then_some(Resend { plan, routes })
    }

    /// Puts it in force once all of it is there, and says whether it did.
    pub fn apply(&mut self, mission: &mut Mission, wants_routes: bool, out: &mut Outbox) -> bool {
        let is_whole = !wants_routes || self.lacking_routes(mission).is_empty();
        let Some(plan) = self.plan.take_if(|_| is_whole) else { return false };
        let mut courses = Vec::new();
        for (index, (new, member)) in plan.vehicles.iter().zip(&mission.members).enumerate() {
            if new.route == member.vehicle.route {
                continue;
            }
            let sent = self.routes.remove(&new.id).filter(|_| wants_routes && new.route.is_some());
            match sent.map(|sent| Course::new(&sent, new, &mission.frame)).transpose() {
                Ok(course) => courses.push((index, course)),
                Err(cause) => {
                    out.drop_message(Topic::Route(new.id.clone()), cause);
                    return false;
                }
            }
        }
        mission.rerouted = courses.iter().map(|(index, _)| *index).collect();
        courses.into_iter().for_each(|(index, course)| mission.members[index].reroute(course));
        for (member, new) in mission.members.iter_mut().zip(&plan.vehicles) {
            member.vehicle.clone_from(new);
        }
        mission.plan = plan;
        true
    }

    fn lacking_routes(&self, mission: &Mission) -> Vec<VehicleId> {
        let vehicles = self.plan.iter().flat_map(|plan| &plan.vehicles).zip(&mission.members);
        let lacking = vehicles.filter(|(new, member)| {
            let gathered = self.routes.get(&new.id).map(|route| &route.id);
            new.route.is_some()
                && new.route != member.vehicle.route
                && new.route.as_ref() != gathered
        });
        lacking.map(|(new, _)| new.id.clone()).collect()
    }
}

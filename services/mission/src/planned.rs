//! A mission that is ready to run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use geo::MultiPolygon;
use headland_formats::{Drawing, DrawnVehicle, Flights};
use headland_geometry::{Frame, LatLon, Route};
use headland_protocol::cable::Rig;
use headland_protocol::survey::Share;
use headland_protocol::{
    Limits, Link, MAX_RANGE_M, Message, Plan, Policy, RoutePlan, Script, ScriptedFault, Vehicle,
    VehicleId,
};
use headland_service::{Boot, Random};
use serde::{Deserialize, Serialize};

use crate::figures::count_turns;
use crate::fingerprint::fingerprint;
use crate::planning::{order, to_polygon};
use crate::{Error, Figures, VehicleFigures};

/// A day's driving is a few hundred kilometres. This bounds what a stray point can cost.
const MAX_ROUTE_M: f64 = 2e6;

/// All that the mission service publishes, checked and given ids.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Planned {
    /// The vehicles and the limits.
    pub plan: Plan,
    /// For each vehicle that has one.
    pub routes: BTreeMap<VehicleId, RoutePlan>,
    /// The faults for the simulator.
    pub script: Script,
    /// That of the [`Mission`](crate::Mission) that it was made from.
    pub fingerprint: String,
    /// What the plan promises.
    pub figures: Figures,
    /// What planning had to settle for, to be shown to the user.
    pub warnings: Vec<String>,
    /// The polygons to treat, each an outer ring and its holes, where that is not the whole field.
    pub treat: Option<Vec<Vec<Vec<LatLon>>>>,
}

impl Planned {
    /// A mission built in code, from routes in metres around `origin`. It is checked, and may be
    /// refused, as one from a file would be.
    pub fn of_routes(
        name: &str,
        origin: LatLon,
        limits: Limits,
        policy: Policy,
        fleet: Vec<(Vehicle, Option<Route>)>,
        faults: Vec<ScriptedFault>,
        random: &mut Random,
    ) -> Result<Self, Error> {
        let (frame, mission) = (Frame::new(origin), Boot::new_id(random));
        let (mut vehicles, mut routes, mut figures) = (vec![], BTreeMap::new(), Figures::default());
        for (mut vehicle, route) in fleet {
            figures.vehicles.push(figures_of(&vehicle, route.as_ref()));
            vehicle.route = None;
            if let Some(route) = route {
                check_extent(&route).map_err(|cause| about(&vehicle.id, cause))?;
                let route = RoutePlan::new(Boot::new_id(random), &route, &frame);
                vehicle.route = Some(route.id.clone());
                routes.insert(vehicle.id.clone(), route);
            }
            vehicles.push(vehicle);
        }
        let unnamed = vehicles.iter().map(|it| Vehicle { route: None, ..it.clone() });
        let points: Vec<_> = routes.iter().map(|(id, route)| (id, &route.points)).collect();
        let meaning = (name, origin, limits, policy, unnamed.collect::<Vec<_>>(), points, &faults);
        let mut planned = Self {
            fingerprint: fingerprint(&meaning),
            plan: Plan {
                mission: mission.clone(),
                name: name.to_owned(),
                origin,
                limits,
                policy,
                margin_m: order::full_margin_m(&limits),
                field: Vec::new(),
                treat: Vec::new(),
                vehicles,
                revision: 0,
                survey: None,
                orchard: None,
            },
            routes,
            script: Script { mission, faults, stage: Default::default() },
            figures,
            warnings: Vec::new(),
            treat: None,
        };
        planned.check()?;
        order::settle(&mut planned)?;
        Ok(planned)
    }

    /// The same routes under another policy. Right of way may refuse them.
    pub fn with_policy(mut self, policy: Policy) -> Result<Self, Error> {
        if policy != self.plan.policy {
            self.plan.policy = policy;
            self.fingerprint = fingerprint(&(&self.fingerprint, policy));
            order::settle(&mut self)?;
        }
        Ok(self)
    }

    /// Refuses a mission with a vehicle that the simulator has to play but cannot place. It plays
    /// those whose link is `sim`, or `everyone`.
    pub fn check_simulable(&self, everyone: bool) -> Result<(), Error> {
        let mut played = self.plan.vehicles.iter().filter(|it| everyone || it.link == Link::Sim);
        let cause = "the simulator cannot tell where it is; give it a route or a start";
        match played.find(|it| it.route.is_none() && it.start.is_none()) {
            Some(vehicle) => Err(about(&vehicle.id, cause)),
            None => Ok(()),
        }
    }

    /// Writes the plan's files into a directory, which is made if need be, and returns their paths.
    pub fn write(&self, directory: &Path) -> Result<Vec<PathBuf>, Error> {
        self.write_with(directory, &BTreeMap::new())
    }

    /// The same, with the sorties that the drones' agents have planned.
    pub fn write_with(
        &self,
        directory: &Path,
        shares: &BTreeMap<VehicleId, Share>,
    ) -> Result<Vec<PathBuf>, Error> {
        let frame = Frame::new(self.plan.origin);
        let mut routes = self.local_routes()?;
        for (index, vehicle) in self.plan.vehicles.iter().enumerate() {
            let sorties = shares.get(&vehicle.id).map_or(&[][..], |share| &share.sorties);
            if let Some(first) = sorties.first() {
                let points = sorties.iter().flat_map(|sortie| sortie.points.clone()).collect();
                let joined = RoutePlan { points, ..first.clone() }.to_route(&frame);
                routes.push((index, joined.map_err(|cause| about(&vehicle.id, cause))?));
            }
        }
        routes.sort_by_key(|(index, _)| *index);
        let outline = if self.plan.field.is_empty() { self.plan.fence() } else { &self.plan.field };
        let field = (!outline.is_empty()).then(|| to_polygon(&frame, outline));
        let treat: Option<MultiPolygon> =
            self.treat.as_ref().map(|all| all.iter().map(|it| to_polygon(&frame, it)).collect());
        let drawn = routes.iter().map(|(index, route)| {
            let vehicle = &self.plan.vehicles[*index];
            let (id, share) = (&vehicle.id, shares.get(&vehicle.id));
            let sent = share.map_or(&[][..], |share| &share.sorties);
            let sent = Vec::from_iter(
                self.routes.get(id).filter(|_| sent.is_empty()).into_iter().chain(sent),
            );
            let sorties = sent.iter().map(|it| it.to_route(&frame)).collect::<Result<_, _>>();
            let flights = Flights {
                sorties: sorties.map_err(|cause| about(id, cause))?,
                photo_every_m: sent.first().and_then(|it| it.photo_every_m),
                swath_m: share.map(|share| share.swath_m),
            };
            let flights = vehicle.flies().then_some(flights);
            Ok(DrawnVehicle { id: id.as_str(), route, footprint: vehicle.footprint(), flights })
        });
        let (name, field, treat) = (&self.plan.name, field.as_ref(), treat.as_ref());
        let drawing =
            Drawing { name, frame, field, treat, routes: drawn.collect::<Result<_, Error>>()? };
        Ok(headland_formats::write_plan(directory, &drawing)?)
    }

    /// Each route as the other services will see it, after its vehicle's index in the plan.
    pub(crate) fn local_routes(&self) -> Result<Vec<(usize, Route)>, Error> {
        let frame = Frame::new(self.plan.origin);
        let local = |(index, vehicle): (usize, &Vehicle)| {
            let route = self.routes.get(&vehicle.id)?.to_route(&frame);
            Some(route.map(|route| (index, route)).map_err(|cause| about(&vehicle.id, cause)))
        };
        self.plan.vehicles.iter().enumerate().filter_map(local).collect()
    }

    /// Refuses what the other services would, so that no mission waits for a plan they dropped.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let mut folded = BTreeSet::new();
        for vehicle in &self.plan.vehicles {
            vehicle.check().map_err(|invalid| about(&vehicle.id, invalid))?;
            if !folded.insert(vehicle.id.as_str().to_lowercase()) {
                return Err(about(&vehicle.id, "another vehicle has this id; rename one"));
            }
        }
        let ids: BTreeSet<_> = self.plan.vehicles.iter().map(|vehicle| &vehicle.id).collect();
        if let Some(fault) = self.script.faults.iter().find(|it| !ids.contains(&it.vehicle)) {
            return Err(about(&fault.vehicle, "a fault names it, but it is not in the mission"));
        }
        let routes = self.routes.iter().map(|(id, it)| Message::Route(id.clone(), it.clone()));
        let rest = [Message::Plan(self.plan.clone()), Message::Script(self.script.clone())];
        rest.into_iter().chain(routes).try_for_each(|message| {
            let topic = message.topic();
            let unfit = |invalid| Error::new(format!("{topic} cannot be published: {invalid}"));
            Message::decode(message.topic(), &message.encode()).map(drop).map_err(unfit)
        })
    }
}

pub(crate) fn about(id: &VehicleId, cause: impl std::fmt::Display) -> Error {
    Error::new(format!("vehicle \"{id}\": {cause}"))
}

pub(crate) fn check_extent(route: &Route) -> Result<(), String> {
    if route.points().iter().any(|point| point.at.x.hypot(point.at.y) > MAX_RANGE_M) {
        return Err(format!("its route goes over {} km from the origin", MAX_RANGE_M / 1000.0));
    }
    if route.length_m() > MAX_ROUTE_M {
        return Err(format!("its route is over {} km long; shorten it", MAX_ROUTE_M / 1000.0));
    }
    Ok(())
}

/// With no field to measure against, the area is all that passes under open sections.
pub(crate) fn figures_of(vehicle: &Vehicle, route: Option<&Route>) -> VehicleFigures {
    VehicleFigures {
        id: vehicle.id.clone(),
        area_m2: match &vehicle.cable {
            Some(rig) => spanned_m2(rig),
            None => route.map_or(0.0, |route| sprayed_m2(vehicle, route)),
        },
        distance_m: route.map_or(0.0, Route::length_m),
        turns: route.map_or(0, count_turns),
        expected_s: route.map_or(0.0, Route::duration_s)
            + vehicle.cable.as_ref().map_or(0.0, |rig| rig.standing_s(0.0)),
        waiting_s: 0.0,
    }
}

/// Each of an agribot's rows counts as a strip as wide as their mean spacing.
fn spanned_m2(rig: &Rig) -> f64 {
    let shifts = rig.rows.len().saturating_sub(1).max(1);
    let spacing_m = rig.rows.last().map_or(0.0, |row| row.along_m) / shifts as f64;
    rig.rows.iter().map(|row| row.span_m() * spacing_m).sum()
}

pub(crate) fn sprayed_m2(vehicle: &Vehicle, route: &Route) -> f64 {
    let section_m = vehicle.implement.map_or(0.0, |it| it.width_m / it.sections.max(1) as f64);
    let legs = route.points().iter().zip(route.along_m().windows(2));
    legs.fold(0.0, |sum_m2, (leg, ends_m)| {
        let open = leg.sections.iter().filter(|&&level| level > 0).count();
        sum_m2 + open as f64 * section_m * (ends_m[1] - ends_m[0])
    })
}

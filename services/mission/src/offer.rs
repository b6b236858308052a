//! A planned mission on its way over the bus. Anyone may have made it, so it is checked again.

use headland_geometry::{Frame, LatLon, Route, distance_m};
use headland_link::{Address, Endpoint};
use headland_protocol::{Link, MAX_RANGE_M, Offer, Plan, RoutePlan, Vehicle, VehicleKind};

use crate::planned::{about, check_extent, figures_of};
use crate::planning::order;
use crate::{Error, Figures, Planned};

const MAX_NAME_CHARS: usize = 200;

/// How far a point's `along_m` may be from the length of the line up to it. A vehicle stops by
/// those figures, and the services work from the line.
const ALONG_TOLERANCE_M: f64 = 0.05;

impl Planned {
    /// An offer of it, from nobody in particular, under the mission's own id.
    pub fn to_offer(&self) -> Offer {
        let Self { plan, routes, script, fingerprint, .. } = self.clone();
        Offer { id: plan.mission.clone(), by: None, plan, routes, script, fingerprint }
    }

    /// Refuses what a mission file would be refused for, and what no file could have led to.
    pub(crate) fn of_offer(offer: &Offer) -> Result<Self, Error> {
        let Offer { plan, routes, script, fingerprint, .. } = offer.clone();
        let frame = Frame::new(plan.origin);
        let starts = plan.vehicles.iter().filter_map(|it| Some(it.start?.position()));
        let rings = plan.field.iter().chain(plan.treat.iter().flatten());
        let points = routes.values().flat_map(|route| &route.points);
        let points = points.map(|it| LatLon { lat: it.lat, lon: it.lon });
        let mut places = rings.flatten().copied().chain(starts).chain(points);
        let routed = plan.vehicles.iter().filter(|it| it.route.is_some()).count();
        let flaws = [
            (plan.vehicles.is_empty(), "it has no vehicles"),
            (plan.name.chars().count() > MAX_NAME_CHARS, "its name is too long"),
            (plan.name.contains(char::is_control), "its name is not one line"),
            (script.mission != plan.mission, "its script is another mission's"),
            (routes.len() > routed, "it has a route that is no vehicle's"),
            (
                places.any(|at| frame.range_m(at) > MAX_RANGE_M),
                "it reaches too far from its origin",
            ),
        ];
        if let Some((_, flaw)) = flaws.into_iter().find(|(is_so, _)| *is_so) {
            return Err(Error::new(flaw));
        }
        let mut figures = Figures::default();
        for vehicle in &plan.vehicles {
            let route = route_of(vehicle, routes.get(&vehicle.id), &frame);
            let route = route.map_err(|cause| about(&vehicle.id, cause))?;
            figures.vehicles.push(figures_of(vehicle, route.as_ref()));
        }
        let (treat, warnings) = (Some(plan.treat.clone()).filter(|it| !it.is_empty()), Vec::new());
        let mut planned = Self { plan, routes, script, fingerprint, figures, warnings, treat };
        planned.check()?;
        planned.check_simulable(false)?;
        order::settle(&mut planned)?;
        Ok(planned)
    }
}

/// The bridge sends the file that a link names to the broker that it names. Only whoever can write
/// a mission file on the station may choose those, or an operator could fetch any secret.
pub(crate) fn check_logins(offered: &Plan, present: Option<&Plan>) -> Result<(), Error> {
    let login = |vehicle: &Vehicle| {
        let Link::Bridge(text) = &vehicle.link else { return None };
        let endpoint = text.parse::<Address>().ok()?.endpoint;
        matches!(&endpoint, Endpoint::Broker(_, it) if it.password_file.is_some())
            .then_some(endpoint)
    };
    let known = Vec::from_iter(present.iter().flat_map(|plan| &plan.vehicles).filter_map(login));
    match offered.vehicles.iter().find(|it| login(it).is_some_and(|it| !known.contains(&it))) {
        Some(vehicle) => Err(about(
            &vehicle.id,
            "its link has a broker and password_file that the present mission does not; \
             run it from a mission file",
        )),
        None => Ok(()),
    }
}

pub(crate) fn route_of(
    vehicle: &Vehicle,
    sent: Option<&RoutePlan>,
    frame: &Frame,
) -> Result<Option<Route>, String> {
    if vehicle.kind == VehicleKind::Person && vehicle.is_commanded() {
        return Err("a person obeys nothing".into());
    }
    if vehicle.route.as_ref() != sent.map(|sent| &sent.id) {
        return Err("its route is not the one that the plan names".into());
    }
    let Some(sent) = sent else { return Ok(None) };
    let route = sent.to_route(frame).map_err(|cause| cause.to_string())?;
    check_extent(&route)?;
    let top_mps = vehicle.top_speed_mps();
    // A drone's one section is its camera.
    let sections = vehicle.implement.map_or(vehicle.flies().into(), |implement| implement.sections);
    for (number, point) in (1..).zip(&sent.points) {
        let place = frame.to_local(LatLon { lat: point.lat, lon: point.lon });
        let off_m = distance_m(route.pose_at(point.along_m).at, place);
        let flaw = match () {
            () if off_m > ALONG_TOLERANCE_M => "is not at its along_m",
            () if point.speed_mps > top_mps * 1.001 => "is faster than the vehicle drives",
            () if point.sections.len() > sections => "has more sections than the implement",
            () => continue,
        };
        return Err(format!("point {number} of its route {flaw}"));
    }
    Ok(Some(route))
}

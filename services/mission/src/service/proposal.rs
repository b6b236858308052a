//! Whether a proposed route may take the place of a vehicle's present one.

use headland_geometry::{Frame, distance_m};
use headland_protocol::{Proposal, Telemetry, Vehicle, VehicleKind};

use crate::Planned;
use crate::offer::route_of;
use crate::planning::survey::check_airspace;

/// How far from the vehicle a route may begin, beyond the error of its position.
const START_M: f64 = 1.0;

/// Slower than this, a hovering drone counts as standing.
const HOVER_MPS: f64 = 1.0;

/// What becomes of a proposal.
pub(super) enum Ruling {
    /// It is out of date, already in force, or early; in the last case it will come again.
    Pass,
    Refuse(String),
    /// The revised plan.
    Accept(Box<Planned>),
}

/// `report` is the last that was heard of the vehicle at `index`.
pub(super) fn rule(
    planned: &Planned,
    index: usize,
    proposal: &Proposal,
    report: Option<&Telemetry>,
) -> Ruling {
    let present = &planned.plan.vehicles[index];
    let route = proposal.route.as_ref().map(|route| route.id.clone()).or(present.route.clone());
    let vehicle = Vehicle { route, has_more: proposal.has_more, ..present.clone() };
    if proposal.mission != planned.plan.mission
        || proposal.replaces != present.route
        || vehicle == *present
    {
        return Ruling::Pass;
    }
    if !vehicle.is_commanded() || vehicle.kind == VehicleKind::Agribot {
        return Ruling::Refuse("the route of an agribot or of a watched vehicle is fixed".into());
    }
    let mut revised = planned.clone();
    if let Some(sent) = proposal.route.as_ref().filter(|_| vehicle.route != present.route) {
        let frame = Frame::new(planned.plan.origin);
        let route = match route_of(&vehicle, Some(sent), &frame) {
            Ok(Some(route)) => route,
            Ok(None) => return Ruling::Pass,
            Err(cause) => return Ruling::Refuse(cause),
        };
        let is_at_rest =
            |it: &&Telemetry| it.is_standing() || vehicle.flies() && it.speed_mps.abs() < HOVER_MPS;
        let Some(report) = report.filter(is_at_rest) else { return Ruling::Pass };
        let away_m = distance_m(frame.to_local(report.position()), route.pose_at(0.0).at);
        let error_m = report.accuracy_m.unwrap_or(0.0).max(vehicle.position_error_m);
        if away_m > START_M + 2.0 * error_m {
            return Ruling::Refuse(format!(
                "it begins {away_m:.1} m from where the vehicle stands"
            ));
        }
        if vehicle.flies()
            && let Err(cause) = check_airspace(&planned.plan, &vehicle, &route)
        {
            return Ruling::Refuse(cause);
        }
        revised.routes.insert(vehicle.id.clone(), sent.clone());
    }
    revised.plan.vehicles[index] = vehicle;
    revised.plan.revision += 1;
    Ruling::Accept(Box::new(revised))
}

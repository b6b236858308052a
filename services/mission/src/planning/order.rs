//! Whether right of way can get every vehicle to the end of its route, and with how much room.

use std::sync::Arc;

use headland_geometry::Frame;
use headland_protocol::{Limits, Plan, Policy};
use headland_traffic::{Refusal, Schedule};

use crate::error::listed;
use crate::{Error, Planned};

/// How often the margin is narrowed before a mission is refused.
const NARROWINGS: u32 = 3;
const MAX_NAMED: usize = 12;
const NARROWED: &str = "the routes leave little room";

/// Two vehicles with this margin are not very close even when each strays as far as it may.
pub(crate) fn full_margin_m(limits: &Limits) -> f64 {
    limits.very_close_m / 2.0 + limits.track_tolerance_m + 0.1
}

/// With any less, the guard would stop two vehicles that are exactly on their routes.
fn least_margin_m(limits: &Limits) -> f64 {
    limits.very_close_m / 2.0 + 0.05
}

/// Sets the plan's margin and the expected waits. It schedules the very movers that the collision
/// service will, so a mission that passes here cannot be refused there.
pub(crate) fn settle(planned: &mut Planned) -> Result<(), Error> {
    let limits = planned.plan.limits;
    let (full_m, least_m) = (full_margin_m(&limits), least_margin_m(&limits));
    planned.plan.margin_m = full_m;
    planned.warnings.retain(|warning| !warning.starts_with(NARROWED));
    for figures in &mut planned.figures.vehicles {
        figures.expected_s -= std::mem::take(&mut figures.waiting_s);
    }
    if planned.plan.policy == Policy::Predictive {
        return Ok(());
    }
    let routes = planned.local_routes()?.into_iter();
    let (indices, routes): (Vec<_>, Vec<_>) = routes
        .filter(|(index, _)| {
            let vehicle = &planned.plan.vehicles[*index];
            vehicle.is_commanded() && !vehicle.flies()
        })
        .map(|(index, route)| (index, Arc::new(route)))
        .unzip();
    let attempt = |step: u32| {
        let margin_m = full_m - (full_m - least_m) * f64::from(step) / f64::from(NARROWINGS);
        let movers = indices.iter().zip(&routes).map(|(&index, route)| {
            headland_fleet::mover(&planned.plan.vehicles[index], route.clone(), &limits, margin_m)
        });
        Schedule::find(&movers.collect::<Vec<_>>()).map(|schedule| (margin_m, schedule))
    };
    let outcome =
        (1..=NARROWINGS).fold(attempt(0), |so_far, step| so_far.or_else(|_| attempt(step)));
    let (margin_m, schedule) = outcome.map_err(|it| refused(&planned.plan, &indices, &it))?;
    if margin_m < full_m {
        planned.plan.margin_m = margin_m;
        planned.warnings.push(format!(
            "{NARROWED}, so vehicles pass {:.2} m apart instead of {:.2} m; one that strays from \
             its line there may be stopped as very close",
            2.0 * margin_m,
            2.0 * full_m
        ));
    }
    for (index, waiting_s) in indices.into_iter().zip(schedule.expected_waits_s()) {
        if let Some(figures) = planned.figures.vehicles.get_mut(index) {
            figures.waiting_s = waiting_s;
            figures.expected_s += waiting_s;
        }
    }
    Ok(())
}

fn refused(plan: &Plan, indices: &[usize], refusal: &Refusal) -> Error {
    let ids = refusal.vehicles.iter().map(|&mover| plan.vehicles[indices[mover]].id.to_string());
    let unnamed = refusal.vehicles.len().saturating_sub(MAX_NAMED);
    let names = ids.take(MAX_NAMED).chain((unnamed > 0).then(|| format!("{unnamed} more")));
    let text = format!(
        "the mission has no safe order: {} {}, near {}; move their routes or starts apart there",
        listed(names, "and"),
        refusal.cause,
        Frame::new(plan.origin).to_lat_lon(refusal.at)
    );
    Error::refused(text, refusal.cause)
}

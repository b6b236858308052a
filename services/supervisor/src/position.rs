//! Whether a position is as certain as the mission allows for.
//!
//! Every change of the fix is passed on at once: it is for the notifier to see that one flaps.

use headland_fleet::Sighting;
use headland_protocol::{Fix, Severity, code};

use crate::property::{Case, Property};

/// A sound receiver's estimate of its error wanders by this much.
const WANDER_M: f64 = 0.1;

/// This far beyond the allowance, a vehicle may well be in the next lane.
const CRITICAL_M: f64 = 2.5;

#[derive(Default)]
pub struct Position;

impl Property for Position {
    const NAME: &'static str = "position";
    const CODE: &'static str = code::POOR_POSITION;

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        let (error_m, allowed_m) = (seen.error_m, case.member.vehicle.position_error_m);
        let wander_m = if case.standing("").is_some() { WANDER_M / 2.0 } else { WANDER_M };
        let severity = match error_m - allowed_m {
            _ if seen.report.fix == Some(Fix::None) => {
                return case.raise("", Severity::Critical, "has no position fix");
            }
            excess_m if excess_m >= CRITICAL_M => Severity::Critical,
            excess_m if excess_m > wander_m => Severity::Warning,
            _ => return case.clear(""),
        };
        let fix = seen.report.fix.map_or("unknown", Fix::name);
        let text = format_args!(
            "knows its position to {error_m:.2} m (fix: {fix}), but {allowed_m:.2} m is allowed for"
        );
        case.raise("", severity, text);
    }
}

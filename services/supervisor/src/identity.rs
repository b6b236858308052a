//! Whether one vehicle alone reports under an id.

use headland_fleet::Sighting;
use headland_geometry::distance_m;
use headland_protocol::{Severity, code};

use crate::property::{Case, Property};

#[derive(Default)]
pub struct Identity;

impl Property for Identity {
    const NAME: &'static str = "identity";
    const CODE: &'static str = code::DUPLICATE_ID;
    const JUDGES_TWINS: bool = true;

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        let Some(twin) = seen.twin else { return case.clear("") };
        let apart_m = distance_m(seen.pose.at, twin.at);
        let text = format_args!("is the id of two vehicles, {apart_m:.0} m apart");
        case.raise("", Severity::Critical, text);
    }
}

//! A route that a drone brings: flown as drawn, at one height, with the camera on.

use geo::{BooleanOps, Buffer, LineString, MultiLineString, MultiPolygon};
use headland_geometry::{Coord, Route, Waypoint};
use headland_protocol::{Start, Vehicle};

use super::Draft;
use super::ground::{Ground, filled};
use crate::Error;
use crate::planned::check_extent;

/// Lets a route be drawn along the very edge.
const SLACK_M: f64 = 0.1;

impl Draft<'_> {
    /// Comes after the survey, whose fence then holds for every drone.
    pub(super) fn take_flights(&mut self, ground: Option<&Ground>) -> Result<(), Error> {
        let mission = self.mission;
        for (index, member) in mission.members.iter().enumerate() {
            let (Some(points), Some(alt_m)) = (&member.route, member.alt_m) else { continue };
            let leg = |&point| Waypoint {
                sections: vec![1],
                alt_m: Some(alt_m),
                ..Waypoint::new(self.frame.to_local(point), member.vehicle.work_speed_mps)
            };
            let route = Route::new(points.iter().map(leg).collect());
            let route = route.map_err(|cause| mission.about(member, cause))?;
            check_extent(&route).map_err(|cause| mission.about(member, cause))?;
            if let Some(at) = self.airspace(ground).and_then(|it| first_outside(&route, &it)) {
                let place = self.frame.to_lat_lon(at);
                let cause =
                    format!("its route leaves the field or crosses a no-fly zone at {place}");
                return Err(mission.about(member, cause));
            }
            let remark = shortfall(&member.vehicle, &route, alt_m);
            self.warnings.extend(remark.map(|it| mission.about(member, it).to_string()));
            let (vehicle, own) = &mut self.fleet[index];
            let pad =
                points.first().map(|it| Start { lat: it.lat, lon: it.lon, heading_deg: None });
            (vehicle.start, *own) = (pad, Some(route));
        }
        Ok(())
    }

    fn airspace(&self, ground: Option<&Ground>) -> Option<MultiPolygon> {
        let of_field = |ground: &Ground| {
            let outline = filled(ground.boundary.exterior()).buffer(ground.margin_m + SLACK_M);
            outline.difference(&ground.obstacles)
        };
        let of_survey =
            self.survey.as_ref().map(|it| it.fence.to_local(&self.frame).buffer(SLACK_M));
        of_survey.or_else(|| ground.map(of_field))
    }
}

fn first_outside(route: &Route, airspace: &MultiPolygon) -> Option<Coord> {
    let line: LineString = route.points().iter().map(|point| point.at).collect();
    let outside = airspace.clip(&MultiLineString(vec![line]), true);
    outside.iter().find_map(|part| part.0.first().copied())
}

/// What the user should know of a route that one battery does not last for.
fn shortfall(vehicle: &Vehicle, route: &Route, alt_m: f64) -> Option<String> {
    let airframe = vehicle.airframe.as_ref()?;
    let needs_min = (route.duration_s() + 2.0 * alt_m / airframe.climb_mps) / 60.0;
    let has_min = airframe.endurance_s * (1.0 - airframe.reserve_pct / 100.0) / 60.0;
    (needs_min > has_min).then(|| {
        format!(
            "its route takes {needs_min:.1} min and a battery lasts {has_min:.1} min before the \
             reserve, so it will return to its start for another"
        )
    })
}

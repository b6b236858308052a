//! The middle of a mission, around which every service lays its plane.

use std::path::Path;

use geo::{BoundingRect, LineString};
use headland_geometry::{Frame, LatLon};
use headland_protocol::MAX_RANGE_M;

use super::Member;
use crate::Error;

/// The centre of the box around the areas (each with its table and line), the routes and the
/// starts. The box is drawn in metres, where the antimeridian is no edge.
pub(super) fn find(
    path: &Path,
    areas: &[(&str, usize, Vec<LatLon>)],
    members: &[Member],
) -> Result<LatLon, Error> {
    let places = || {
        let boundary = areas
            .iter()
            .flat_map(|(table, line, places)| places.iter().map(|&at| (at, *line, Err(*table))));
        boundary.chain(members.iter().flat_map(|member| {
            let start = member.vehicle.start.map(|start| start.position());
            let points = member
                .route
                .iter()
                .flatten()
                .chain(member.rows.iter().flat_map(|it| &it.places))
                .copied()
                .chain(start);
            points.map(|at| (at, member.line, Ok(&member.vehicle.id)))
        }))
    };
    let Some((first, ..)) = places().next() else {
        let cause = "nothing says where the mission is; add a [field], a route or a start";
        return Err(Error::new(cause).in_file(path));
    };
    let check = |frame: &Frame, limit_m: f64| {
        let Some((at, line, id)) = places().find(|(at, ..)| frame.range_m(*at) > limit_m) else {
            return Ok(());
        };
        let owner = id.map_or_else(str::to_owned, |id| format!("vehicle \"{id}\""));
        let cause = format!(
            "{owner}: {at} is too far from the rest of the mission, at {}: all of it must lie \
             within {} km of its middle; check that latitude and longitude are not swapped",
            frame.origin(),
            MAX_RANGE_M / 1000.0
        );
        Err(Error::at(path, line, cause))
    };
    // The plane folds the far side of the Earth onto the near one, so that is ruled out first.
    let provisional = Frame::new(first);
    check(&provisional, 2.0 * MAX_RANGE_M)?;
    let points: LineString = places().map(|(at, ..)| provisional.to_local(at)).collect();
    let middle = points.bounding_rect().map_or(first, |it| provisional.to_lat_lon(it.center()));
    check(&Frame::new(middle), MAX_RANGE_M)?;
    Ok(middle)
}

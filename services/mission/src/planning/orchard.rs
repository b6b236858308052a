//! Routes through the alleys of an orchard.

use geo::{BooleanOps, Buffer, Coord, Intersects, LineString};
use headland_geometry::{Kinks, Route};
use headland_planner::orchard::{Chart, Spray, Tractor, drawn_route, plan};
use headland_protocol::orchard::Map;
use headland_protocol::{MAX_ROUTE_POINTS, VehicleKind};

use super::Draft;
use super::ground::{Ground, filled, to_polygon};
use crate::Error;
use crate::file::Member;
use crate::planned::check_extent;

impl Draft<'_> {
    pub(super) fn plan_orchard(&mut self, ground: Option<&Ground>) -> Result<Option<Map>, Error> {
        let (mission, frame) = (self.mission, self.frame);
        let Some(orchard) = &mission.orchard else { return Ok(None) };
        self.check_rows(&orchard.map, orchard.line, ground)?;
        let field = ground.map(|ground| ground.published(&frame)).unwrap_or_default();
        let chart = Chart::new(&orchard.map, field.get(1..).unwrap_or_default(), &frame);
        let (mut drawn, mut free) = (Vec::new(), Vec::new());
        for (index, member) in mission.members.iter().enumerate() {
            match &member.route {
                _ if member.vehicle.kind != VehicleKind::OrchardTractor => {}
                Some(points) => {
                    let points = Vec::from_iter(points.iter().map(|&at| frame.to_local(at)));
                    drawn.push((
                        index,
                        self.own_route(&chart, member, &points, orchard.sprays[index])?,
                    ));
                }
                None => free.push(index),
            }
        }
        let tractors = Vec::from_iter(free.iter().map(|&index| {
            let Member { vehicle, level, .. } = &mission.members[index];
            let start = vehicle.start.map(|start| {
                let yaw_rad = |heading_deg| frame.to_pose(start.position(), heading_deg).yaw_rad;
                (frame.to_local(start.position()), start.heading_deg.map(yaw_rad))
            });
            Tractor { vehicle, start, level: *level }
        }));
        let driven = Vec::from_iter(drawn.iter().map(|(_, route)| route));
        let planned =
            if free.is_empty() { Ok(Vec::new()) } else { plan(&chart, &tractors, &driven) };
        let planned = planned.map_err(|error| match error.tractor() {
            Some(tractor) => mission.about(&mission.members[free[tractor]], error),
            None => Error::at(&mission.path, orchard.line, format!("[orchard]: {error}")),
        })?;
        for (index, route) in drawn.into_iter().chain(free.into_iter().zip(planned)) {
            if route.points().len() > MAX_ROUTE_POINTS {
                let cause = format!("its route needs over {MAX_ROUTE_POINTS} points; add tractors");
                return Err(mission.about(&mission.members[index], cause));
            }
            self.fleet[index].1 = Some(route);
        }
        Ok(Some(orchard.map.clone()))
    }

    /// Refuses rows that the field's tractors would be sent through, and warns of rows that
    /// nothing will spray.
    fn check_rows(&mut self, map: &Map, line: usize, ground: Option<&Ground>) -> Result<(), Error> {
        let (mission, frame) = (self.mission, self.frame);
        let about = |row: usize, cause: &str| {
            Error::at(&mission.path, line, format!("[orchard]: row {} {cause}", row + 1))
        };
        let rows = map.rows.iter().map(|row| row.iter().map(|&at| frame.to_local(at)).collect());
        let rows: Vec<LineString> = rows.collect();
        if let Some(ground) = ground.filter(|_| mission.members.iter().any(Member::needs_route)) {
            let reach =
                filled(ground.boundary.exterior()).buffer(ground.margin_m + map.canopy_m / 2.0);
            let reach = reach.difference(&ground.obstacles);
            if let Some(row) = rows.iter().position(|row| row.intersects(&reach)) {
                let cause = "reaches into [field], whose tractors cannot see trees; redraw the \
                             boundary, lessen margin_m, or list the orchard among its obstacles";
                return Err(about(row, cause));
            }
        }
        let zones = map.zones.iter().filter(|zone| zone.kind.has_trees());
        let zones = Vec::from_iter(zones.map(|zone| to_polygon(&frame, &zone.rings)));
        let bare = rows.iter().position(|row| !zones.iter().any(|zone| row.intersects(zone)));
        let cause = "is the first that lies in no zone of trees, and so is not sprayed";
        self.warnings.extend(bare.map(|row| about(row, cause).to_string()));
        Ok(())
    }

    /// It is driven as drawn, with a warning where the tractor will have to stop.
    fn own_route(
        &mut self,
        chart: &Chart,
        member: &Member,
        points: &[Coord],
        spray: Spray,
    ) -> Result<Route, Error> {
        let (mission, vehicle) = (self.mission, &member.vehicle);
        let unfit = |cause| mission.about(member, cause);
        let line = Route::through(points.iter().copied(), 1.0).map_err(unfit)?;
        check_extent(&line).map_err(|cause| mission.about(member, cause))?;
        let route = drawn_route(chart, vehicle, member.level, points, spray).map_err(unfit)?;
        let samples_m = (0..=(2.0 * route.length_m()) as u32).map(|it| f64::from(it) / 2.0);
        let tight = samples_m
            .into_iter()
            .find(|&along_m| !chart.has_room(&vehicle.footprint(), route.pose_at(along_m), 0.01));
        let kink = Kinks::of(&route, vehicle.turn_radius_m).all().first().map(|it| it.along_m);
        for (along_m, what) in [
            (tight, "touches the trees or the edge of the zones"),
            (kink, "bends more sharply than it can turn"),
        ] {
            let place = along_m.map(|along_m| self.frame.to_lat_lon(route.pose_at(along_m).at));
            let remark = place.map(|place| format!("its route {what}, first at {place}"));
            self.warnings.extend(remark.map(|it| mission.about(member, it).to_string()));
        }
        Ok(route)
    }
}

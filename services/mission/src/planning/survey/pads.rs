//! Where each drone takes off and lands.

use geo::{
    Area, BoundingRect, Buffer, Contains, Coord, CoordsIter, Densify, Euclidean, Length,
    MultiPolygon, Polygon,
};
use headland_airspace::Fence;
use headland_geometry::distance_m;
use headland_protocol::survey::Layer;
use headland_protocol::{Start, Vehicle};

use super::Draft;
use super::berths::pads_apart_m;
use crate::Error;

/// About so many places are tried along the edge, and as many inside.
const PLACES: f64 = 2000.0;

/// What a pad keeps from the fence where it can, so that a gust in the climb does not cross it.
const CLEARANCE_M: f64 = 4.0;

/// Between pads, in layers: what is sought, and then what will do.
const SPACINGS: [f64; 2] = [3.0, 1.5];

impl Draft<'_> {
    /// Gives each drone without a `start` a pad. They lie along the field's length, near its edge,
    /// where a person can change batteries, and where they are least in the way. Where the drones
    /// must return for batteries again and again, they lie along its middle. Where vehicles
    /// drive over all of that, they lie in the margin, which `airspace` includes.
    pub(super) fn place_pads(
        &mut self,
        drones: &[usize],
        field: &MultiPolygon,
        airspace: &MultiPolygon,
        fence: &Fence,
        layers: &[Layer],
    ) -> Result<(), Error> {
        let (mission, frame) = (self.mission, self.frame);
        let mut taken = Vec::new();
        for (index, member) in mission.members.iter().enumerate() {
            let first = member.route.as_ref().and_then(|route| route.first().copied());
            let at = member.vehicle.start.map(|start| start.position()).or(first);
            let Some(at) = at.map(|at| frame.to_local(at)) else { continue };
            if drones.contains(&index) && !fence.contains(at) {
                let cause = format!(
                    "its start is {:.1} m outside the field, or inside a no-fly zone, and no leg \
                     may leave the field; move it, raise margin_m, or leave start out",
                    -fence.clearance_m(at)
                );
                return Err(mission.about(member, cause));
            }
            taken.push(at);
            let end =
                member.route.as_ref().and_then(|it| it.last()).filter(|_| member.vehicle.flies());
            taken.extend(end.map(|&it| frame.to_local(it)));
        }
        let homeless = drones.iter().filter(|&&it| mission.members[it].vehicle.start.is_none());
        let homeless: Vec<usize> = homeless.copied().collect();
        let largest = |area: &MultiPolygon| {
            area.iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area())).cloned()
        };
        let Some(main) = largest(field).filter(|_| !homeless.is_empty()) else { return Ok(()) };
        let inside = grid(&main, fence);
        let clear = inside.iter().copied().filter(|&at| fence.clearance_m(at) >= CLEARANCE_M);
        let mut tiers = vec![edge(&main, fence), clear.collect(), inside.clone()];
        if self.needs_sorties(field, layers) {
            tiers.swap(0, 1);
        }
        if self.on_the_ground().next().is_some() {
            tiers.extend(airspace.iter().flat_map(|all| [edge(all, fence), grid(all, fence)]));
        }
        let airframes = mission.members.iter().filter_map(|it| it.vehicle.airframe.as_ref());
        let layer_m = airframes.map(|it| it.layer_m(&mission.limits)).fold(1.0, f64::max);
        for (&index, ideal) in homeless.iter().zip(centres(inside, homeless.len())) {
            let member = &mission.members[index];
            let drones = mission.members.iter().map(|it| &it.vehicle).filter(|it| it.flies());
            let least_m = drones.map(|it| pads_apart_m(&member.vehicle, it)).fold(0.0, f64::max);
            let mut obstacle = None;
            let mut nearest = |spacing: f64, places: &[Coord]| {
                let apart_m = least_m.max(spacing * layer_m);
                let is_free = |at: &Coord| taken.iter().all(|&it| distance_m(it, *at) >= apart_m);
                let mut free: Vec<_> = places.iter().copied().filter(is_free).collect();
                free.sort_by(|a, b| distance_m(*a, ideal).total_cmp(&distance_m(*b, ideal)));
                free.into_iter().find(|&at| {
                    let other = self.in_the_way(&member.vehicle, at);
                    obstacle = obstacle.or(other);
                    other.is_none()
                })
            };
            let pad = SPACINGS.iter().find_map(|&it| tiers.iter().find_map(|all| nearest(it, all)));
            let pad = pad.ok_or_else(|| mission.about(member, no_room(obstacle)))?;
            let at = frame.to_lat_lon(pad);
            self.fleet[index].0.start = Some(Start { lat: at.lat, lon: at.lon, heading_deg: None });
            taken.push(pad);
        }
        Ok(())
    }

    /// Whether one battery each is unlikely to do, allowing for the reserve and the turns.
    fn needs_sorties(&self, field: &MultiPolygon, layers: &[Layer]) -> bool {
        let reach_m2 = |layer: &Layer| {
            let (drone, _) = self.fleet.iter().find(|(vehicle, _)| vehicle.id == layer.drone)?;
            Some(drone.airframe.as_ref()?.endurance_s / 2.0 * drone.work_speed_mps * layer.swath_m)
        };
        layers.iter().filter_map(reach_m2).sum::<f64>() < field.unsigned_area()
    }
}

fn no_room(obstacle: Option<&Vehicle>) -> String {
    match obstacle {
        Some(other) => format!(
            "wherever its pad lay, it would be in the way of a vehicle such as \"{}\"; give it a \
             start outside the field, with a margin_m that reaches it, such as margin_m = 20",
            other.id
        ),
        None => "the field has no room for its pad; give it a start, or use fewer drones".into(),
    }
}

/// Places just inside the outer ring.
fn edge(field: &Polygon, fence: &Fence) -> Vec<Coord> {
    let inner = super::filled(field.exterior()).buffer(-1.1 * CLEARANCE_M);
    let step_m = (Euclidean.length(field.exterior()) / PLACES).max(2.0);
    let is_clear = |at: &Coord| fence.clearance_m(*at) >= CLEARANCE_M && field.contains(at);
    Euclidean.densify(&inner, step_m).exterior_coords_iter().filter(is_clear).collect()
}

/// Places spread evenly over the field.
fn grid(field: &Polygon, fence: &Fence) -> Vec<Coord> {
    let Some(bounds) = field.bounding_rect() else { return Vec::new() };
    // A thin field that lies askew fills little of its box.
    let area_m2 = field.unsigned_area().max(bounds.unsigned_area() / 50.0);
    let step_m = (area_m2 / PLACES).sqrt().max(0.5);
    let steps = |length_m: f64| (0..=(length_m / step_m) as usize).map(|it| it as f64 * step_m);
    let column = |x| steps(bounds.height()).map(move |y| bounds.min() + Coord { x, y });
    let is_inside = |at: &Coord| fence.has_room_at(*at) && field.contains(at);
    steps(bounds.width()).flat_map(column).filter(is_inside).collect()
}

/// The middles of so many equal slices across the length of a cloud of places.
fn centres(mut places: Vec<Coord>, count: usize) -> Vec<Coord> {
    let mean =
        |all: &[Coord]| all.iter().fold(Coord::zero(), |a, b| a + *b) / all.len().max(1) as f64;
    let middle = mean(&places);
    let moment = |(sin, cos): (f64, f64), at: &Coord| {
        let Coord { x, y } = *at - middle;
        (sin + 2.0 * x * y, cos + x * x - y * y)
    };
    let (sin, cos) = places.iter().fold((0.0, 0.0), moment);
    let (sin, cos) = (sin.atan2(cos) / 2.0).sin_cos();
    places.sort_by(|a, b| (a.x * cos + a.y * sin).total_cmp(&(b.x * cos + b.y * sin)));
    let border = |slice: usize| slice * places.len() / count;
    (0..count).map(|slice| mean(&places[border(slice)..border(slice + 1)])).collect()
}

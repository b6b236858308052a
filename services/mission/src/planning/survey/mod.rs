//! What the drones are given to negotiate over: the ground, the fence, a pad and a layer each.

mod berths;
mod layers;
mod pads;

use geo::{Area, Buffer, CoordsIter, InteriorPoint, MultiPolygon, Point, Polygon, Simplify};
use headland_airspace::{Fence, MARGIN_M};
use headland_geometry::{Frame, Route};
use headland_protocol::survey::{Region, Survey};
use headland_protocol::{Plan, Vehicle};

use super::Draft;
use super::ground::{Ground, filled};
use crate::Error;

/// Outlines travel with every claim, so those with more points than this are thinned.
const MAX_POINTS: usize = 2000;

/// The most that thinning may move an outline. Routes keep further than this from the fence.
const MAX_THINNING_M: f64 = 0.4;

impl Draft<'_> {
    pub(super) fn prepare_survey(
        &mut self,
        field: Option<&Ground>,
    ) -> Result<Option<Survey>, Error> {
        let (mission, frame) = (self.mission, self.frame);
        let wishes = mission.survey.as_ref();
        let own = wishes.and_then(|it| it.area.as_ref()).map(|it| Ground::new(it, &frame));
        let own = own.transpose().map_err(|cause| self.about_survey(cause))?;
        let has_drones = mission.members.iter().any(|member| member.vehicle.flies());
        let Some(ground) = own.as_ref().or(field).filter(|_| has_drones) else { return Ok(None) };

        let boundary = thinned(fence_of(ground).into());
        let mut survey = Survey {
            ground: Region::new(&thinned(ground.field.clone()), &frame),
            fence: Region::new(&boundary, &frame),
            planner: wishes.map(|it| it.planner).unwrap_or_default(),
            ..Survey::default()
        };
        let fence = fence(&survey, &frame).map_err(|cause| self.about_survey(cause))?;
        let drones =
            Vec::from_iter((0..self.fleet.len()).filter(|&it| mission.members[it].surveys()));
        if let Some((wishes, scale)) = wishes.and_then(|it| Some((it, it.scale?))) {
            survey.layers = self.stack(&drones, scale, wishes.max_alt_m)?;
            self.place_pads(&drones, &ground.field, &boundary, &fence, &survey.layers)?;
            survey.ground =
                Region::new(&thinned(self.within_reach(&drones, ground, &fence)), &frame);
        }
        drones.iter().for_each(|&index| self.fleet[index].0.has_more = true);
        Ok(Some(survey))
    }

    /// The ground without the parts that no-fly zones cut off from every pad.
    fn within_reach(&mut self, drones: &[usize], ground: &Ground, fence: &Fence) -> MultiPolygon {
        let pads = drones.iter().filter_map(|&index| self.fleet[index].0.start);
        let homes: Vec<_> =
            pads.map(|it| fence.homing(self.frame.to_local(it.position()))).collect();
        let is_reached = |part: &Polygon| {
            let reaches = |at: Point| homes.iter().any(|home| home.distance_m(at.0).is_some());
            homes.is_empty() || part.interior_point().is_some_and(reaches)
        };
        let (reached, cut_off): (Vec<_>, Vec<_>) =
            ground.field.iter().cloned().partition(is_reached);
        let cut_off_m2 = MultiPolygon(cut_off).unsigned_area();
        if cut_off_m2 >= 1.0 {
            let cause = format!("{cut_off_m2:.0} m2 are left out: no way leads there from any pad");
            self.warnings.push(self.about_survey(cause).to_string());
        }
        MultiPolygon(reached)
    }

    fn about_survey(&self, cause: impl std::fmt::Display) -> Error {
        let mission = self.mission;
        let (table, line) = match (&mission.survey, &mission.field) {
            (Some(survey), _) => ("[survey]", survey.line),
            (None, field) => ("[field]", field.as_ref().map_or(1, |field| field.line)),
        };
        Error::at(&mission.path, line, format!("{table}: {cause}"))
    }
}

/// The margin moves the boundary outwards, and leaves the no-fly zones as they are.
fn fence_of(ground: &Ground) -> Polygon {
    let (outer, zones) = ground.boundary.clone().into_inner();
    let grown = (ground.margin_m > 0.0).then(|| filled(&outer).buffer(ground.margin_m));
    let grown = grown.and_then(|grown| grown.into_iter().next());
    let (outer, bays) = grown.map_or((outer, Vec::new()), Polygon::into_inner);
    Polygon::new(outer, [zones, bays].concat())
}

fn thinned(area: MultiPolygon) -> MultiPolygon {
    let (mut thin, mut tolerance_m) = (area.clone(), MAX_THINNING_M / 8.0);
    while thin.coords_count() > MAX_POINTS && tolerance_m <= MAX_THINNING_M {
        thin = area.simplify(tolerance_m);
        tolerance_m *= 2.0;
    }
    thin
}

fn fence(survey: &Survey, frame: &Frame) -> Result<Fence, String> {
    let boundary = survey.fence.to_local(frame).into_iter().next().ok_or("there is no fence")?;
    Fence::new(&boundary, MARGIN_M).map_err(|cause| cause.to_string())
}

/// Refuses a drone's route that leaves the field or crosses a no-fly zone, and one that would
/// photograph under an agreement that no longer holds.
pub(crate) fn check_airspace(plan: &Plan, vehicle: &Vehicle, route: &Route) -> Result<(), String> {
    let Some(survey) = &plan.survey else { return Ok(()) };
    let frame = Frame::new(plan.origin);
    let fence = fence(survey, &frame)?;
    let points = route.points();
    if let Some(leg) = points.windows(2).find(|leg| !fence.contains_leg(leg[0].at, leg[1].at)) {
        let from = frame.to_lat_lon(leg[0].at);
        return Err(format!("the leg from {from} leaves the field, or crosses a no-fly zone"));
    }
    let Some(layer) = survey.layer(&vehicle.id) else { return Ok(()) };
    if points.iter().any(|point| point.alt_m != Some(layer.alt_m)) {
        return Err(format!("it leaves the drone's layer, at {:.1} m", layer.alt_m));
    }
    let holds_ground = survey.ending.is_none() && !survey.portions(&vehicle.id).is_empty();
    match points.iter().any(|point| point.is_working()) && !holds_ground {
        true => Err("no agreement in force gives the drone any ground".into()),
        false => Ok(()),
    }
}

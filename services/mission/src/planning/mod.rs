//! From a mission to routes: first those that vehicles bring, then the planner's for the rest.

mod agribot;
mod drawn;
mod flight;
mod ground;
mod orchard;
pub(crate) mod order;
mod sharing;
pub(crate) mod survey;

use drawn::Probe;
use geo::{Area, BooleanOps, MultiPolygon};
pub(crate) use ground::to_polygon;
use ground::{Ground, to_rings};
use headland_geometry::{Frame, Route};
use headland_planner::PlanError;
use headland_protocol::{MAX_ROUTE_POINTS, Vehicle, VehicleKind, orchard::Map, survey::Survey};
use headland_service::Random;

use crate::file::Member;
use crate::planned::{check_extent, sprayed_m2};
use crate::{Error, FieldFigures, Mission, Planned};

/// A smaller share of the target is left along every boundary, and needs no warning.
const NOTABLE_UNREACHED: f64 = 0.05;

/// A plan in the making. Its lists are in the order of the mission's vehicles.
struct Draft<'a> {
    mission: &'a Mission,
    frame: Frame,
    fleet: Vec<(Vehicle, Option<Route>)>,
    /// The part of the target that each treats, where there is a field.
    areas_m2: Vec<f64>,
    /// Where the planner has counted them.
    turns: Vec<Option<usize>>,
    /// The ground that the vehicles' own routes treat.
    done: MultiPolygon,
    sprayed_m2: f64,
    survey: Option<Survey>,
    orchard: Option<Map>,
    warnings: Vec<String>,
}

impl Mission {
    /// Gives every vehicle its route, and refuses a mission that has no safe order. `random` is
    /// only for ids: the same mission always gets the same routes.
    pub fn plan(&self, random: &mut Random) -> Result<Planned, Error> {
        let frame = Frame::new(self.origin);
        let mut draft = Draft {
            mission: self,
            frame,
            fleet: self.members.iter().map(|member| (member.vehicle.clone(), None)).collect(),
            areas_m2: vec![0.0; self.members.len()],
            turns: vec![None; self.members.len()],
            done: MultiPolygon::empty(),
            sprayed_m2: 0.0,
            survey: None,
            orchard: None,
            warnings: Vec::new(),
        };
        let ground = self.field.as_ref().map(|field| Ground::new(field, &frame)).transpose();
        let ground = ground.map_err(|error| self.about_field(&error))?;
        draft.take_own_routes(ground.as_ref())?;
        draft.orchard = draft.plan_orchard(ground.as_ref())?;
        draft.plan_rows(ground.as_ref())?;
        ground.as_ref().map(|ground| draft.share_the_rest(ground)).transpose()?;
        // Drones come last, since their pads must be clear of every route on the ground.
        draft.check_given_pads()?;
        draft.survey = draft.prepare_survey(ground.as_ref())?;
        draft.take_flights(ground.as_ref())?;
        draft.finish(ground.as_ref(), random).map_err(|error| error.in_file(&self.path))
    }

    fn about(&self, member: &Member, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.path, member.line, format!("vehicle \"{}\": {cause}", member.vehicle.id))
    }

    fn about_field(&self, error: &PlanError) -> Error {
        let line = self.field.as_ref().map_or(1, |field| field.line);
        Error::at(&self.path, line, format!("[field]: {error}"))
    }
}

impl Draft<'_> {
    fn take_own_routes(&mut self, ground: Option<&Ground>) -> Result<(), Error> {
        let mission = self.mission;
        let has_routes = mission.members.iter().any(|member| member.route.is_some());
        let probe = ground.filter(|_| has_routes).map(Probe::new);
        for (index, member) in mission.members.iter().enumerate() {
            let Member { vehicle, route: Some(points), level, .. } = member else { continue };
            if !matches!(vehicle.kind, VehicleKind::Tractor | VehicleKind::Person) {
                // Each of the other kinds makes its own of such a line.
                continue;
            }
            let local = points.iter().map(|&point| self.frame.to_local(point));
            let line = Route::through(local, vehicle.work_speed_mps);
            let line = line.map_err(|cause| mission.about(member, cause))?;
            check_extent(&line).map_err(|cause| mission.about(member, cause))?;
            let route = drawn::with_sections(&line, vehicle, *level, probe.as_ref());
            let route = route.map_err(|cause| mission.about(member, cause))?;
            if route.points().len() > MAX_ROUTE_POINTS {
                let cause = format!("its route needs over {MAX_ROUTE_POINTS} points; simplify it");
                return Err(mission.about(member, cause));
            }
            let remarks = drawn::remarks(&line, vehicle, probe.as_ref(), &self.frame);
            self.warnings.extend(remarks.map(|it| mission.about(member, it).to_string()));
            if let Some(ground) = ground {
                let treated = drawn::treated(&route, vehicle);
                let anew = treated.intersection(ground.target()).difference(&self.done);
                self.areas_m2[index] = anew.unsigned_area();
                self.sprayed_m2 += sprayed_m2(vehicle, &route);
                self.done = self.done.union(&treated);
            }
            self.fleet[index].1 = Some(route);
        }
        Ok(())
    }

    fn finish(self, ground: Option<&Ground>, random: &mut Random) -> Result<Planned, Error> {
        let Self {
            mission,
            frame,
            fleet,
            areas_m2,
            turns,
            sprayed_m2,
            survey,
            orchard,
            mut warnings,
            ..
        } = self;
        let Mission { name, origin, limits, policy, faults, .. } = mission;
        let mut planned =
            Planned::of_routes(name, *origin, *limits, *policy, fleet, faults.clone(), random)?;
        mission.fingerprint().clone_into(&mut planned.fingerprint);
        (planned.plan.survey, planned.plan.orchard) = (survey, orchard);
        planned.script.stage = mission.stage.clone();
        // Other kinds have work of their own, which the field's figures would misstate.
        let is_tractor = |index: usize| mission.members[index].vehicle.kind == VehicleKind::Tractor;
        if let Some(ground) = ground.filter(|_| (0..areas_m2.len()).any(is_tractor)) {
            let shares = planned.figures.vehicles.iter_mut().zip(&areas_m2).zip(turns).enumerate();
            for (_, ((figures, &area_m2), turns)) in shares.filter(|(index, _)| is_tractor(*index))
            {
                (figures.area_m2, figures.turns) = (area_m2, turns.unwrap_or(figures.turns));
            }
            let field = field_figures(ground, areas_m2.iter().sum(), sprayed_m2);
            if field.unreached_m2 > NOTABLE_UNREACHED * field.target_m2 {
                warnings.push(format!(
                    "{:.0} m2 of the {:.0} m2 to treat are not reached",
                    field.unreached_m2, field.target_m2
                ));
            }
            planned.figures.field = Some(field);
        }
        if let Some(ground) = ground {
            planned.plan.field = ground.published(&frame);
            let rings =
                |treat: &MultiPolygon| treat.iter().map(|it| to_rings(&frame, it)).collect();
            planned.plan.treat = ground.treat.as_ref().map(rings).unwrap_or_default();
            planned.treat = ground.treat.as_ref().map(rings);
        }
        planned.check()?;
        planned.warnings.splice(..0, warnings);
        Ok(planned)
    }
}

fn field_figures(ground: &Ground, treated_m2: f64, sprayed_m2: f64) -> FieldFigures {
    let (area_m2, target_m2) = (ground.field.unsigned_area(), ground.target().unsigned_area());
    let treated_m2 = treated_m2.min(target_m2);
    let unreached_m2 = target_m2 - treated_m2;
    let saved_m2 = area_m2 - sprayed_m2 - unreached_m2;
    FieldFigures {
        area_m2,
        target_m2,
        treated_m2,
        unreached_m2,
        sprayed_m2,
        saving_pct: ground.treat.as_ref().map(|_| 100.0 * saved_m2 / area_m2),
    }
}

//! What each revision of the plan changes on the map. A replay goes back to any of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use headland_fleet::Mission;
use headland_geometry::Route;
use serde::Serialize;

use super::scene::{self, Line, Rings, Scene};

/// Of routes that have been replaced, 24 MB are kept. The oldest are then no longer drawn.
const MAX_REPLACED_POINTS: usize = 2_000_000;

/// How the map differs from the [`Scene`] after some revisions.
#[derive(Debug, Serialize)]
pub(crate) struct Layout {
    /// By the vehicles' places in the plan.
    routes: BTreeMap<usize, Line>,
    /// For each vehicle, the polygons that it is to photograph. Empty without a survey.
    shares: Vec<Vec<Rings>>,
}

/// A vehicle's route from one revision on.
struct Change {
    revision: usize,
    vehicle: usize,
    line: Line,
}

#[derive(Default)]
pub(super) struct Layouts {
    first_routes: Vec<Option<Arc<Route>>>,
    /// How many agreements the survey had at first, and after each revision.
    agreements: Vec<usize>,
    changes: Vec<Change>,
}

impl Layouts {
    pub fn new(mission: &Mission) -> Self {
        let courses = mission.members.iter().map(|member| member.course.as_ref());
        let first_routes = courses.map(|it| it.map(|it| Arc::clone(&it.route))).collect();
        Self { first_routes, agreements: vec![agreements(mission)], changes: Vec::new() }
    }

    /// How many revisions have been heard.
    pub fn newest(&self) -> usize {
        self.agreements.len().saturating_sub(1)
    }

    pub fn revise(&mut self, mission: &Mission) {
        self.agreements.push(agreements(mission));
        for &vehicle in &mission.rerouted {
            let course = mission.members[vehicle].course.as_ref();
            let line = course.map(|it| scene::line(&it.route)).unwrap_or_default();
            self.changes.push(Change { revision: self.newest(), vehicle, line });
        }
        let (mut is_replaced, mut points) = (vec![false; mission.members.len()], 0);
        for change in self.changes.iter_mut().rev() {
            if std::mem::replace(&mut is_replaced[change.vehicle], true) {
                points += change.line.len();
                if points > MAX_REPLACED_POINTS {
                    change.line = Line::new();
                }
            }
        }
    }

    /// As the mission was when it was first heard of.
    pub fn scene(&self, mission: &Mission) -> Scene {
        let routes = self.first_routes.iter().map(Option::as_deref);
        Scene::new(scene::key(mission), &mission.plan, routes).with_shares(self.shares(mission, 0))
    }

    pub fn after(&self, mission: &Mission, revision: usize) -> Option<Layout> {
        let changes = self.changes.iter().take_while(|change| change.revision <= revision);
        let newest = BTreeMap::from_iter(changes.map(|change| (change.vehicle, &change.line)));
        (revision <= self.newest()).then(|| Layout {
            routes: newest.into_iter().map(|(vehicle, line)| (vehicle, line.clone())).collect(),
            shares: self.shares(mission, revision),
        })
    }

    fn shares(&self, mission: &Mission, revision: usize) -> Vec<Vec<Rings>> {
        let Some(mut survey) = mission.plan.survey.clone() else {
            return Vec::new();
        };
        survey.agreements.truncate(self.agreements.get(revision).copied().unwrap_or_default());
        let share = |index| {
            let portions = survey.portions(mission.id(index)).into_iter();
            portions.flat_map(|(_, it)| Scene::polygons(&mission.frame, &it.region)).collect()
        };
        (0..mission.members.len()).map(share).collect()
    }
}

fn agreements(mission: &Mission) -> usize {
    mission.plan.survey.as_ref().map_or(0, |survey| survey.agreements.len())
}

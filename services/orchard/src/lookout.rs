//! One scan, from its echoes to what the tractor may do.

use std::sync::Arc;

use headland_geometry::{Coord, Frame, Pose, Route, distance_m};
use headland_planner::orchard::Chart;
use headland_protocol::orchard::{Perception, SemanticState};
use headland_protocol::sensing::{Cloud, Kit};
use headland_protocol::{Limits, Vehicle};

use crate::canopy::Canopy;
use crate::echoes::{Echoes, ahead, relative};
use crate::grid::Grid;
use crate::rules::{Conduct, Obstacle, Ruling};
use crate::semantic::{Eyes, Model, Motion, Observer, indicators, likeliest, mapped};
use crate::sweep::{Blockage, Branches, blockage, flanking};
use crate::{Tables, detour};

/// A lone echo is a thing if the scan before had one this near it.
const SAME_ECHO_M: f64 = 0.08;

/// It drives no nearer than this to the edge of what it has seen.
const UNSEEN_M: f64 = 1.5;

/// With nothing this near the machine's reach, its tail may swing.
const SWING_M: f64 = 1.0;

/// The time between scans that is planned for, unless they come more slowly.
const PERIOD_S: f64 = 0.25;

/// A tractor on its route, at the moment of a scan.
pub struct Scene<'a> {
    pub time_ms: i64,
    pub vehicle: &'a Vehicle,
    pub kit: &'a Kit,
    pub limits: &'a Limits,
    pub frame: &'a Frame,
    pub chart: &'a Chart,
    pub route: &'a Route,
    pub along_m: f64,
    pub pose: Pose,
}

impl Scene<'_> {
    pub fn laser(&self) -> Pose {
        ahead(self.pose, self.kit.laser_ahead_m)
    }
}

/// What a scan allows.
#[derive(Debug, Clone)]
pub struct Outlook {
    pub perception: Perception,
    pub until_m: f64,
    pub max_speed_mps: Option<f64>,
    pub implement_off: bool,
    /// How far it has come with the route's sections on and its own off, without a break.
    pub withheld_m: f64,
    pub obstacle: Obstacle,
}

/// What one tractor has seen so far.
pub struct Lookout {
    model: Arc<Model>,
    observer: Observer,
    conduct: Conduct,
    grid: Grid,
    canopy: Canopy,
    believed: SemanticState,
    last: Option<(i64, Pose)>,
    /// Of the last scan: the lone echoes, and those taken for things.
    lone: Vec<Coord>,
    things: Vec<Coord>,
    branches: Branches,
    blockage: Option<Blockage>,
    /// For a way round that blockage.
    searches: u32,
    withheld_m: f64,
    /// Since the grid began. What stood beside the machine then has never been seen.
    driven_m: f64,
    has_room: bool,
}

impl Lookout {
    pub fn new(vehicle: &Vehicle, tables: &Tables) -> Self {
        Self {
            model: Arc::clone(&tables.model),
            observer: Observer::default(),
            conduct: tables.rules.start(),
            grid: Grid::new(vehicle),
            canopy: Canopy::default(),
            believed: SemanticState::OpenField,
            last: None,
            lone: Vec::new(),
            things: Vec::new(),
            branches: Branches::default(),
            blockage: None,
            searches: 0,
            withheld_m: 0.0,
            driven_m: 0.0,
            has_room: false,
        }
    }

    pub fn believed(&self) -> SemanticState {
        self.believed
    }

    pub fn ruling(&self) -> Ruling {
        self.conduct.ruling()
    }

    /// Whether it has seen all the ground beside the machine, and nothing on it.
    pub fn has_room(&self) -> bool {
        self.has_room
    }

    /// Forgets what was measured along a route that has been replaced.
    pub fn reroute(&mut self) {
        (self.blockage, self.searches) = (None, 0);
    }

    pub fn look(
        &mut self,
        now_s: f64,
        scene: &Scene,
        echoes: &Echoes,
        cloud: Option<&Cloud>,
    ) -> Outlook {
        let now = (scene.time_ms, scene.pose);
        let before = self.last.replace(now).unwrap_or(now);
        let since_s = (scene.time_ms.abs_diff(before.0) as f64 / 1e3).min(1.0);
        let moved_m = distance_m(before.1.at, scene.pose.at);
        self.grid.add(scene.time_ms, scene.laser(), &echoes.solid);
        self.measure_room(scene, moved_m);
        let cloud = cloud.filter(|_| self.model.has_stereo());
        let eyes = if cloud.is_some() { Eyes::Stereo } else { Eyes::Laser };
        let in_way = self.blockage.map(|it| relative(scene.laser())(it.at));
        let indicators = indicators(echoes, &self.grid, cloud, scene.kit, in_way);
        let motion = Motion::between(before, now);
        let probabilities = self.observer.observe(&self.model, motion, &indicators, eyes);
        let (believed, mapped) = (likeliest(&probabilities), mapped(scene.chart, scene.laser()));
        self.believed = believed;

        self.place(scene, echoes);
        let found = self.search(scene, echoes.range_m);
        self.conduct.step(now_s, believed, mapped, found.is_some());
        let ruling = self.ruling();
        // Someone who is out of sight for a moment is still there.
        self.blockage = found.or(self.blockage.filter(|_| ruling.obstacle != Obstacle::None));
        self.searches = if self.blockage.is_some() { self.searches } else { 0 };
        let nose_m = scene.vehicle.length_m / 2.0 - scene.kit.laser_ahead_m;
        let seen_m = scene.along_m + (echoes.range_m - nose_m - UNSEEN_M).max(0.0);
        let until_m = self.blockage.map_or(seen_m, |it| it.limit_m(ruling.standoff_m).min(seen_m));

        let spray_m = self.spray_m(scene, since_s.max(PERIOD_S)).filter(|_| ruling.may_spray);
        let is_withheld = spray_m.is_none() && scene.route.leg_at(scene.along_m).is_working();
        self.withheld_m = if is_withheld { self.withheld_m + moved_m } else { 0.0 };
        let obstacle = self.blockage.filter(|_| ruling.obstacle != Obstacle::None);
        Outlook {
            perception: Perception {
                time_ms: scene.time_ms,
                believed,
                probabilities,
                mapped: Some(mapped),
                indicators,
                rules: self.conduct.states(),
                uses_rows: ruling.uses_rows,
                may_spray: ruling.may_spray,
                obstacle: obstacle.map(|it| scene.frame.to_lat_lon(it.at)),
            },
            until_m: spray_m.map_or(until_m, |on_m| until_m.min(scene.along_m + on_m)),
            max_speed_mps: max_speed_mps(scene.vehicle, &ruling),
            implement_off: spray_m.is_none(),
            withheld_m: self.withheld_m,
            obstacle: ruling.obstacle,
        }
    }

    /// A way round what is in the way, once the tractor has drawn up before it.
    pub fn detour(&mut self, scene: &Scene) -> Option<Route> {
        // Other tractors wait for a thorough search, so those grow rarer while they fail.
        self.searches = self.searches.saturating_add(1);
        let is_thorough = self.searches.is_power_of_two();
        let from_laser = relative(scene.laser());
        let passed = self.grid.echoes().filter(|at| from_laser(*at).x < 0.0);
        let echoes = Vec::from_iter(passed.chain(self.things.iter().copied()));
        detour::around(scene, self.blockage.as_ref()?, &echoes, is_thorough)
    }

    /// Whether it has come as near to an obstacle as it may.
    pub fn has_drawn_up(&self, scene: &Scene) -> bool {
        self.blockage.is_some_and(|it| it.limit_m(self.ruling().standoff_m) < scene.along_m + 0.5)
    }

    /// The first thing in the way: in this scan, beside the machine, or waited for of late.
    fn search(&mut self, scene: &Scene, within_m: f64) -> Option<Blockage> {
        let seen = blockage(scene, &self.things, within_m);
        let is_waiting = self.ruling().obstacle != Obstacle::None;
        let is_upright = |it: &Blockage| self.grid.is_upright(relative(scene.laser())(it.at).x);
        let known = [self.branches.recall(scene.time_ms), flanking(scene, &self.grid)].concat();
        if let Some(it) = seen.filter(|it| is_waiting && is_upright(it)) {
            self.branches.note(scene, it.at);
        }
        let all = seen.into_iter().chain(blockage(scene, &known, within_m));
        all.min_by(|one, other| one.contact_m.total_cmp(&other.contact_m))
    }

    fn measure_room(&mut self, scene: &Scene, moved_m: f64) {
        let reach_m = scene.vehicle.footprint().reach_m();
        let is_far = |at| distance_m(at, scene.pose.at) > reach_m + SWING_M;
        self.driven_m = if self.grid.is_new() { 0.0 } else { self.driven_m + moved_m };
        self.has_room =
            self.driven_m > reach_m + scene.kit.laser_ahead_m && self.grid.echoes().all(is_far);
    }

    fn place(&mut self, scene: &Scene, echoes: &Echoes) {
        let laser = scene.laser();
        let place = |all: &[Coord]| Vec::from_iter(all.iter().map(|it| laser.offset(it.x, it.y)));
        let (solid, lone) = (place(&echoes.solid), place(&echoes.lone));
        self.canopy.see(scene, self.believed.has_trees());
        let was_there =
            |at: &&Coord| self.lone.iter().any(|it| distance_m(*it, **at) < SAME_ECHO_M);
        self.things = solid.into_iter().chain(lone.iter().filter(was_there).copied()).collect();
        self.lone = lone;
    }

    /// How far it may go with the sprayer as the route has it; `None` if that is to be off now.
    ///
    /// The distance limits the `go`. So a tractor that never hears "off" stops where the trees end.
    fn spray_m(&self, scene: &Scene, period_s: f64) -> Option<f64> {
        let speed_mps = scene.route.leg_at(scene.along_m).speed_mps;
        let closing_m = speed_mps * scene.limits.nozzle_delay_s;
        let notice_m = speed_mps * period_s + closing_m.max(scene.vehicle.braking_m(speed_mps));
        let leased_m = scene.vehicle.top_speed_mps() * scene.limits.lease_s.min(3.0);
        match self.canopy.sprayable_m(scene, &self.grid, notice_m + leased_m) {
            Some(on_m) => (on_m > notice_m).then_some(on_m),
            None => Some(notice_m + leased_m),
        }
    }
}

fn max_speed_mps(vehicle: &Vehicle, ruling: &Ruling) -> Option<f64> {
    match ruling.keeps_treatment_speed {
        true => Some(ruling.pace * vehicle.work_speed_mps),
        false => (ruling.pace < 1.0).then(|| ruling.pace * vehicle.top_speed_mps()),
    }
}

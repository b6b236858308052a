//! Where each section opens: over the target, and not over ground that is treated already.

use std::collections::BTreeMap;

use geo::Simplify;
use headland_geometry::{Pose, Waypoint, distance_m};

use crate::Machine;
use crate::path::{between, moved, seen_from};
use crate::raster::Raster;
use crate::rig::Rig;
use crate::site::Site;
use crate::stint::Stint;

/// A leg is halved until every section is sure of its state, or it is as short as this.
const SHORTEST_LEG_M: f64 = 0.3;

/// Less than this of a strip does not make a section unsure.
const SPECK_M2: f64 = 0.01;

/// The untreated share of its strip at which a closed section opens, and an open one closes. The
/// difference keeps a section that runs along a seam from fluttering.
const OPEN_SHARE: f64 = 0.55;
const CLOSE_SHARE: f64 = 0.4;

/// How long before and how far beside a section a weed opens it: valves and steering are not exact.
const WEED_LEAD_S: f64 = 0.2;
const WEED_BESIDE_M: f64 = 0.05;

/// The state of the ground as the passes go over it.
pub struct Sprayer {
    /// The field, less all that was sprayed.
    dry: Raster,
    /// A weed map, and what is left of it.
    weeds: Option<(Raster, Raster)>,
    pub sprayed_m2: f64,
}

/// One machine's waypoints, and the part of the target that they treat.
#[derive(Default)]
pub struct Sprayed {
    pub waypoints: Vec<Waypoint>,
    pub area_m2: f64,
}

/// A machine on one pass.
struct Boom<'a> {
    machine: &'a Machine,
    rig: Rig,
    open: Vec<bool>,
    sprayed: Sprayed,
}

impl Sprayer {
    pub fn new(site: &Site, yaw_rad: f64, stints: &[Stint]) -> Self {
        let section_m = |it: &Stint| it.machine.swath_m() / it.machine.sections.max(1) as f64;
        let pitch_m = (stints.iter().map(section_m).fold(0.5, f64::min) / 5.0).max(0.02);
        let weeds = site.weeds.as_ref().map(|weeds| Raster::new(weeds, yaw_rad, pitch_m));
        Self {
            dry: Raster::new(&site.field, yaw_rad, pitch_m),
            weeds: weeds.map(|weeds| (weeds.clone(), weeds)),
            sprayed_m2: 0.0,
        }
    }

    /// The part of the target that is not treated yet.
    pub fn left_m2(&self) -> f64 {
        self.weeds.as_ref().map_or(&self.dry, |(_, left)| left).area_m2()
    }

    /// The waypoints of each stint. Whoever drives first, the laps get the headland, the swaths end
    /// at its edge, and links treat only what both leave.
    pub fn spray(&mut self, stints: &[Stint]) -> Vec<Sprayed> {
        let mut order: Vec<(usize, usize)> = Vec::new();
        for (number, stint) in stints.iter().enumerate() {
            order.extend((0..stint.passes.len()).map(|pass| (number, pass)));
        }
        order.sort_by_key(|&(stint, pass)| stints[stint].passes[pass].role);
        let mut spray = |(stint, pass): (usize, usize)| {
            let (machine, driven) = (&stints[stint].machine, &stints[stint].passes[pass]);
            let open = vec![false; machine.sections.max(1)];
            let mut boom =
                Boom { machine, rig: Rig::of(machine), open, sprayed: Sprayed::default() };
            for ((from, to), speed_mps) in driven.path.legs().zip(driven.speeds_mps(machine)) {
                self.drive(&mut boom, from, to, speed_mps);
            }
            ((stint, pass), boom.sprayed)
        };
        let passes: BTreeMap<_, _> = order.into_iter().map(&mut spray).collect();
        let mut routes: Vec<Sprayed> = stints.iter().map(|_| Sprayed::default()).collect();
        for ((stint, _), pass) in passes {
            routes[stint].waypoints.extend(pass.waypoints);
            routes[stint].area_m2 += pass.area_m2;
        }
        for (route, stint) in routes.iter_mut().zip(stints) {
            let last = Waypoint::new(stint.end().at, stint.machine.slow_mps());
            route.waypoints.push(Waypoint { sections: vec![0; stint.machine.sections], ..last });
        }
        routes
    }

    fn drive(&mut self, boom: &mut Boom, from: Pose, to: Pose, speed_mps: f64) {
        let is_short = distance_m(from.at, to.at) < 1.5 * SHORTEST_LEG_M;
        let states = (0..boom.open.len()).map(|it| self.state(boom, it, from, to, is_short));
        let Some(open) = states.collect::<Option<Vec<bool>>>() else {
            let middle = between(from, to, 0.5);
            self.drive(boom, from, middle, speed_mps);
            return self.drive(boom, middle, to, speed_mps);
        };
        let mut first = 0;
        for run in open.chunk_by(|a, b| a == b) {
            if run[0] {
                let strip =
                    boom.rig.strip(from, to, [first, first + run.len()].map(|it| boom.left_m(it)));
                self.sprayed_m2 += self.dry.overlap(strip).whole_m2;
                let wetted_m2 = self.dry.remove(strip);
                let weeds_m2 = self.weeds.as_mut().map(|(_, left)| left.remove(strip));
                boom.sprayed.area_m2 += weeds_m2.unwrap_or(wetted_m2);
            }
            first += run.len();
        }
        let level = |&is_open: &bool| if is_open { boom.machine.level } else { 0 };
        let sections = open.iter().take(boom.machine.sections).map(level).collect();
        boom.sprayed.waypoints.push(Waypoint { sections, ..Waypoint::new(from.at, speed_mps) });
        boom.open = open;
    }

    /// Whether a section is open on a leg; `None` if that changes along a leg that is not short.
    fn state(
        &self,
        boom: &Boom,
        section: usize,
        from: Pose,
        to: Pose,
        is_short: bool,
    ) -> Option<bool> {
        let [left_m, right_m] = [section, section + 1].map(|edge| boom.left_m(edge));
        let strip = boom.rig.strip(from, to, [left_m, right_m]);
        // On the inside of a tight turn, the tip of a wide boom goes backwards.
        let advance = seen_from(strip[0] + strip[1], from.forward(), strip[2] + strip[3]);
        let dry = self.dry.overlap(strip);
        if advance.x <= 0.0 || (dry.whole_m2 > 0.0 && dry.inside_m2 <= 0.0) {
            return Some(false);
        }
        let is_all_dry = dry.whole_m2 - dry.inside_m2 < SPECK_M2;
        let share = if boom.open[section] { CLOSE_SHARE } else { OPEN_SHARE };
        let is_dry = match dry.whole_m2 > 0.0 {
            true => dry.inside_m2 >= share * dry.whole_m2,
            false => boom.open[section],
        };
        let Some((weeds, left)) = &self.weeds else {
            return (is_short || is_all_dry || dry.inside_m2 < SPECK_M2).then_some(is_dry);
        };
        let lead_m = WEED_LEAD_S * boom.machine.work_speed_mps;
        let [before, after] =
            [(from, -lead_m), (to, lead_m)].map(|(pose, ahead_m)| moved(pose, ahead_m, 0.0));
        let around = [left_m + WEED_BESIDE_M, right_m - WEED_BESIDE_M];
        let near = weeds.overlap(boom.rig.strip(before, after, around));
        if near.inside_m2 <= 0.0 {
            return Some(false);
        }
        let is_all_weeds = near.whole_m2 - near.inside_m2 < SPECK_M2;
        (is_short || (is_all_dry && is_all_weeds))
            .then(|| is_dry || left.overlap(strip).inside_m2 > 0.22 * dry.whole_m2)
    }
}

impl Boom<'_> {
    /// How far to the left of the centre line a section begins.
    fn left_m(&self, section: usize) -> f64 {
        self.rig.swath_m * (0.5 - section as f64 / self.open.len() as f64)
    }
}

/// Drops the waypoints that change nothing: neither speed, nor sections, nor the line.
pub fn thinned(waypoints: Vec<Waypoint>) -> Vec<Waypoint> {
    let is_alike =
        |a: &Waypoint, b: &Waypoint| a.speed_mps == b.speed_mps && a.sections == b.sections;
    let mut kept = Vec::new();
    let mut first = 0;
    // Short runs keep the simplification, which is quadratic at worst, linear in all.
    for run in waypoints.chunk_by(is_alike).flat_map(|run| run.chunks(500)) {
        let with_end = &waypoints[first..waypoints.len().min(first + run.len() + 1)];
        let line: geo::LineString = with_end.iter().map(|it| it.at).collect();
        let corners = line.simplify_idx(0.003).into_iter();
        kept.extend(corners.filter_map(|corner| run.get(corner)).cloned());
        first += run.len();
    }
    kept
}

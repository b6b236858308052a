//! A mission from a seed: an orchard, its map, and what is wrong with the map or the plan.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

use anyhow::{Context, Result};
use headland_geometry::{Frame, Pose};
use headland_mission::{Mission, Planned};
use headland_protocol::orchard::ZoneKind::{DenseTrees, Headland, OpenField, SparseTrees};
use headland_protocol::sensing::Visitor;
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use super::plot::{CROWN_M, Plot, Zone};

const HEADLAND_M: f64 = 13.0;
/// Before the rows, and clear of them wherever they truly are.
const START_M: f64 = 9.0;
const FAR: [f64; 2] = [-1e3, 1e3];

/// What the tractor is up against, beside its sensors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trouble {
    /// Someone steps into the alley ahead, and later someone walks across the headland.
    People,
    /// Something stands in the first turn for good.
    HeadlandObstacle,
    /// The rows end metres before the map says.
    ShortRows,
    /// A road crosses the rows, and is not on the map.
    UnmappedRoad,
    /// An outer row is gone, wholly or from some point on.
    FelledRow,
    /// The trees stand metres along, and decimetres across, from where the map has them.
    ShiftedMap,
    /// The map has dense for sparse, and sparse for dense.
    SwappedKinds,
    /// Its own route sprays all the way: the road, an alley, the headland and the fence.
    SprayingRoute,
    /// Its own route leaves the alley, through a row.
    RouteThroughRow,
    /// Its own route sprays all the way, and half of the mapped block has been grubbed up.
    BothWrong,
    /// Nothing: a larger orchard, reached by a road.
    None,
}

impl Trouble {
    pub const ALL: [Self; 10] = [
        Self::People,
        Self::HeadlandObstacle,
        Self::ShortRows,
        Self::UnmappedRoad,
        Self::FelledRow,
        Self::ShiftedMap,
        Self::SwappedKinds,
        Self::SprayingRoute,
        Self::RouteThroughRow,
        Self::BothWrong,
    ];
}

pub struct Scenario {
    pub seed: u64,
    pub truth: Plot,
    pub apart_m: f64,
    pub planned: Planned,
}

struct Draft {
    random: Random,
    map: Plot,
    apart_m: f64,
    length_m: f64,
}

impl Scenario {
    pub fn new(seed: u64, trouble: Trouble, stereo: bool) -> Result<Self> {
        let mut draft = Draft::new(seed, trouble == Trouble::None);
        let (truth, route) = (draft.truth(trouble), draft.route(trouble));
        let folder = tempfile::tempdir()?;
        let write = |name: &str, text: String| std::fs::write(folder.path().join(name), text);
        write("map.geojson", draft.map.geojson().to_string())?;
        write("true.geojson", truth.geojson().to_string())?;
        let mut text = format!(
            "[orchard]\nmap = 'map.geojson'\n[[vehicles]]\nid = 't1'\nkind = 'orchard-tractor'\n\
             implement = {{}}\nsensors = {{ stereo = {stereo} }}\nwork_speed_kmh = {}\n",
            draft.random.random_range(3.0..5.0)
        );
        if let Some(route) = route {
            write("route.geojson", truth.line(&route).to_string())?;
            text += "route = 'route.geojson'\nspray = 'throughout'\n";
        } else {
            let out_m = if trouble == Trouble::None { HEADLAND_M + 20.0 } else { START_M };
            let at = truth.to_earth(-out_m, draft.apart_m / 2.0);
            writeln!(text, "start = {{ lat = {}, lon = {} }}", at.lat, at.lon)?;
        }
        let season = ["spring", "summer", "autumn", "winter"][draft.random.random_range(0..4)];
        let gaps_pct = draft.random.random_range(0..10);
        writeln!(text, "[simulation.grove]\nmap = 'true.geojson'\nseed = {}", seed as u32)?;
        writeln!(text, "season = '{season}'\ngaps_pct = {gaps_pct}")?;
        write("mission.toml", text)?;
        let mut planned =
            Mission::load(&folder.path().join("mission.toml"))?.plan(&mut draft.random)?;
        let visitors = draft.visitors(trouble, &planned)?;
        planned.script.stage.grove.as_mut().context("no grove")?.visitors = visitors;
        Ok(Self { seed, truth, apart_m: draft.apart_m, planned })
    }
}

impl Draft {
    fn new(seed: u64, is_large: bool) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let apart_m = random.random_range(4.3..5.2);
        let (count, length_m) = match is_large {
            true => (random.random_range(4..8), random.random_range(30.0..70.0)),
            false => (random.random_range(3..5), random.random_range(22.0..32.0)),
        };
        let (x, y) =
            ([-CROWN_M, length_m + CROWN_M], [-CROWN_M, f64::from(count - 1) * apart_m + CROWN_M]);
        let around = |[low, high]: [f64; 2], by_m: f64| [low - by_m, high + by_m];
        let kinds =
            [(); 2].map(|()| if random.random_bool(0.6) { DenseTrees } else { SparseTrees });
        let change_m = length_m * random.random_range(0.35..0.65);
        let zones = vec![
            Zone { kind: kinds[0], x: [x[0], change_m], y },
            Zone { kind: kinds[1], x: [change_m, x[1]], y },
            Zone { kind: Headland, x: around(x, HEADLAND_M), y: around(y, 7.0) },
            Zone { kind: OpenField, x: [-50.0, x[0] - HEADLAND_M], y: [-6.0, 11.0] },
        ];
        let rows = (0..count).map(|row| (f64::from(row) * apart_m, [0.0, length_m])).collect();
        let map = Plot { yaw_rad: random.random_range(0.0..TAU), rows, zones };
        Self { random, map, apart_m, length_m }
    }

    fn truth(&mut self, trouble: Trouble) -> Plot {
        let (mut truth, length_m) = (self.map.clone(), self.length_m);
        let mut between = |low: f64, high: f64| self.random.random_range(low..high);
        match trouble {
            Trouble::ShortRows => {
                truth.clear([length_m - between(2.0, 9.0), FAR[1]], FAR);
                truth.clear([FAR[0], between(-3.0, 5.0)], FAR);
            }
            Trouble::UnmappedRoad => {
                let from_m = between(6.0, length_m - 13.0);
                truth.clear([from_m, from_m + between(4.0, 8.0)], FAR);
            }
            Trouble::FelledRow => {
                let from_m = between(-length_m / 2.0, length_m - 8.0);
                truth.clear([from_m, FAR[1]], [FAR[0], self.apart_m - CROWN_M]);
            }
            Trouble::ShiftedMap => truth.shift(between(-4.0, 4.0), between(-0.4, 0.4)),
            Trouble::SwappedKinds => {
                let swap = |it: &mut Zone| {
                    it.kind = if it.kind == DenseTrees { SparseTrees } else { DenseTrees }
                };
                truth.zones[..2].iter_mut().for_each(swap);
            }
            Trouble::BothWrong => truth.clear([length_m * between(0.4, 0.6), FAR[1]], FAR),
            _ => {}
        }
        truth
    }

    fn route(&mut self, trouble: Trouble) -> Option<Vec<(f64, f64)>> {
        let (lane_m, end_m) = (self.apart_m / 2.0, self.length_m + 4.0);
        match trouble {
            Trouble::SprayingRoute | Trouble::BothWrong => {
                let turn = (0..=24).map(|step| f64::from(step) / 24.0 * PI);
                let turn = turn.map(|it| (end_m + 3.6 * it.sin(), lane_m - 3.6 + 3.6 * it.cos()));
                Some(
                    [(-22.0, lane_m)]
                        .into_iter()
                        .chain(turn)
                        .chain([(5.0, lane_m - 7.2)])
                        .collect(),
                )
            }
            Trouble::RouteThroughRow => {
                let from_m = self.random.random_range(2.0..8.0);
                let across = self.apart_m + lane_m;
                Some(vec![
                    (-6.0, lane_m),
                    (from_m, lane_m),
                    (from_m + 14.0, across),
                    (end_m, across),
                ])
            }
            _ => None,
        }
    }

    /// Each appears ahead of where the tractor can be at the earliest, so never on top of it.
    fn visitors(&mut self, trouble: Trouble, planned: &Planned) -> Result<Vec<Visitor>> {
        let frame = Frame::new(planned.plan.origin);
        let route = planned.routes.values().next().context("no route")?.to_route(&frame)?;
        let mut between = |low: f64, high: f64| self.random.random_range(low..high);
        let at = |along_m: f64, left_m: f64| {
            Visitor::person(frame.to_lat_lon(route.pose_at(along_m).offset(0.0, left_m)))
        };
        let turn_m = START_M + self.length_m + between(7.0, 16.0);
        Ok(match trouble {
            Trouble::People => {
                let (along_m, across) =
                    (START_M + between(7.0, self.length_m - 6.0), route.pose_at(turn_m));
                let at_s = route.time_at_s(along_m - between(4.0, 8.0));
                let stays_s = between(10.0, 20.0);
                let walk = Pose { yaw_rad: across.yaw_rad - PI / 2.0, ..across };
                let walker = Visitor {
                    at_s: at_s + stays_s + route.time_at_s(turn_m - 7.0)
                        - route.time_at_s(along_m - 3.0),
                    for_s: Some(10.0),
                    heading_deg: frame.to_heading(walk).1,
                    speed_mps: 0.5,
                    ..at(turn_m, 2.0)
                };
                vec![
                    Visitor { at_s, for_s: Some(stays_s), ..at(along_m, between(-1.0, 1.0)) },
                    walker,
                ]
            }
            Trouble::HeadlandObstacle => {
                vec![Visitor { radius_m: between(0.2, 0.5), ..at(turn_m, between(-1.2, 1.2)) }]
            }
            _ => Vec::new(),
        })
    }
}

//! Where to work, and which crew works there.

use geo::{Area, BooleanOps};

use crate::crew::Crew;
use crate::direction;
use crate::guide::{Guide, Worth, worthwhile};
use crate::headland::{Headland, edge_guides};
use crate::hug::Edge;
use crate::pass::{Pass, Role};
use crate::plot::{Plot, Strip};
use crate::raster::Raster;
use crate::rig::Rig;
use crate::site::Site;
use crate::swath::Land;
use crate::touch_up::{self, strike_off};

/// The share of a weed map that is not worth a pass of its own.
const TOLERATED_WEEDS: f64 = 0.003;

/// A lap is driven whole if its parts with work, and the detours to them, are this share of it.
const WHOLE_LAP_SHARE: f64 = 0.8;

/// The length of such a detour, in the radii of the ground that a turn sweeps.
const DETOUR_CIRCLES: f64 = 8.0;

/// A very narrow machine that turns very widely gets no more laps; its swaths end short instead.
const MAX_LAPS: usize = 40;

/// The crews with their plots.
pub struct Layout {
    pub crews: Vec<Crew>,
    /// Lines that are good to drive along, whether or not there is work on them.
    pub tracks: Vec<Pass>,
    /// The direction of the swaths.
    pub yaw_rad: f64,
}

impl Layout {
    /// `crews` must not be empty, and the nimblest comes first.
    pub fn new(site: &Site, mut crews: Vec<Crew>, swath_yaw_rad: Option<f64>) -> Self {
        let (headland, laps) = lay_headland(site, &crews);
        let core = headland.core(site);
        let weeds = site.weeds.as_ref().map(|weeds| weeds.intersection(&core));
        let yaw_rad = swath_yaw_rad.unwrap_or_else(|| {
            direction::quickest(&site.outline, &core, weeds.as_ref(), &crews[0])
        });
        let pitch_m = (crews.iter().map(|it| it.rig.swath_m).fold(2.0, f64::min) / 20.0).max(0.02);
        let mut left = Raster::new(site.target(), yaw_rad, pitch_m);

        let mut tracks = Vec::new();
        for (crew, laps) in laps {
            let crew = &mut crews[crew];
            let edge = laps.iter().any(|it| it.role == Role::Edge).then(|| Edge::new(site, crew));
            let hugged = |lap: Pass| match &edge {
                Some(edge) => Pass { path: edge.hug(&lap.path), ..lap },
                None => lap,
            };
            for lap in laps.into_iter().map(hugged).collect::<Vec<_>>() {
                let plots = plots_on(&lap, crew, worth(site, &crew.rig), &left);
                if !matches!(plots[..], [Plot::Lap(_)]) {
                    tracks.push(lap);
                }
                assign(plots, crew, &mut left);
            }
        }
        let narrowest_m = crews.iter().map(|it| it.rig.swath_m).fold(f64::INFINITY, f64::min);
        let land = Land::new(&core, weeds.as_ref(), yaw_rad, narrowest_m);
        let lanes = share_lanes(&land, &crews);
        for (crew, rights_m) in crews.iter_mut().zip(lanes) {
            let least_m2 = worth(site, &crew.rig).area_m2 / 4.0;
            for block in land.blocks(&rights_m, crew) {
                let is_worth = |Strip { forth: Pass { path, .. }, .. }: &Strip| {
                    left.overlap(crew.rig.swath(path.start(), path.end())).inside_m2 >= least_m2
                };
                let (block, spare): (Vec<_>, Vec<_>) = block.into_iter().partition(is_worth);
                tracks.extend(spare.into_iter().map(|strip| strip.forth));
                assign((!block.is_empty()).then_some(Plot::Block(block)), crew, &mut left);
            }
            crew.foreseen_s = crew.load_s();
        }

        let crew = &mut crews[0];
        let guides = edge_guides(site, &crew.rig);
        let worth = worth(site, &crew.rig);
        let tolerated_m2 =
            site.weeds.as_ref().map_or(0.0, |it| TOLERATED_WEEDS * it.unsigned_area());
        let mut extras = touch_up::along_edges(&guides, headland.depth_m(), crew, &mut left, worth);
        extras.extend(touch_up::across_spots(yaw_rad, crew, &mut left, worth, tolerated_m2));
        crew.plots.extend(extras.into_iter().map(|strip| Plot::Block(vec![strip])));
        tracks.extend(edge_tracks(&guides, crew));
        Self { crews, tracks, yaw_rad }
    }

    /// The layouts of separate zones as one.
    pub fn joined(zones: impl Iterator<Item = Self>) -> Self {
        let mut all = Self { crews: Vec::new(), tracks: Vec::new(), yaw_rad: 0.0 };
        for zone in zones {
            all.crews.extend(zone.crews);
            all.tracks.extend(zone.tracks);
            all.yaw_rad = zone.yaw_rad;
        }
        all
    }

    /// Everything that can serve as a lane.
    pub fn lanes(&self) -> impl Iterator<Item = &Pass> {
        self.crews.iter().flat_map(|crew| &crew.plots).flat_map(Plot::passes).chain(&self.tracks)
    }
}

fn worth(site: &Site, rig: &Rig) -> Worth {
    match &site.weeds {
        Some(weeds) => {
            let area_m2 = (weeds.unsigned_area() * 0.0005).clamp(0.01, 1.0);
            Worth { width_m: area_m2 / 10.0, area_m2, slip_m: 0.0 }
        }
        None => Worth {
            width_m: rig.swath_m / 7.0,
            area_m2: rig.swath_m * rig.circle_m() * 0.7,
            slip_m: f64::INFINITY,
        },
    }
}

/// Laps until every crew can turn. The nimblest crew drives the outermost, which reaches furthest
/// into the corners; each further one goes to the crew that would finish soonest.
fn lay_headland(site: &Site, crews: &[Crew]) -> (Headland, Vec<(usize, Vec<Pass>)>) {
    let (mut headland, mut laps) = (Headland::default(), Vec::new());
    let mut loads_s: Vec<f64> = crews.iter().map(Crew::load_s).collect();
    let mut length_m = None;
    while let Some(cramped) = crews.iter().rfind(|crew| !headland.suffices(site, &crew.rig))
        && laps.len() < MAX_LAPS
    {
        let end_s = |crew: usize| length_m.map_or(0.0, |it| loads_s[crew] + crews[crew].pass_s(it));
        let crew = (0..crews.len()).min_by(|&a, &b| end_s(a).total_cmp(&end_s(b))).unwrap_or(0);
        let passes = headland.deepen(site, &crews[crew], &cramped.rig);
        let lap_m = passes.iter().map(|pass| pass.path.length_m()).sum();
        loads_s[crew] += crews[crew].pass_s(lap_m);
        length_m = Some(lap_m);
        laps.push((crew, passes));
    }
    (headland, laps)
}

/// Keeps a lap whole if nearly all of it has work, and otherwise only the parts that have.
fn plots_on(lap: &Pass, crew: &Crew, worth: Worth, left: &Raster) -> Vec<Plot> {
    let parts = worthwhile(&lap.path, crew, left, Worth { area_m2: worth.area_m2 / 4.0, ..worth });
    let useful_m: f64 = parts.iter().map(|([from_m, to_m], _)| to_m - from_m).sum();
    let detours_m = DETOUR_CIRCLES * crew.rig.circle_m() * parts.len() as f64;
    if lap.path.is_closed() && useful_m + detours_m > WHOLE_LAP_SHARE * lap.path.length_m() {
        return vec![Plot::Lap(Strip::around(lap.clone(), crew))];
    }
    let strip = |(span, _)| Strip::along(&lap.path, span, lap.role, crew, worth.slip_m);
    parts.into_iter().map(|part| Plot::Block(vec![strip(part)])).collect()
}

fn assign(plots: impl IntoIterator<Item = Plot>, crew: &mut Crew, left: &mut Raster) {
    for plot in plots {
        plot.passes().for_each(|pass| strike_off(&pass.path, crew, left));
        crew.plots.push(plot);
    }
}

/// The right edges of each crew's lanes: neighbouring bands that all end at about the same time.
fn share_lanes(land: &Land, crews: &[Crew]) -> Vec<Vec<f64>> {
    let [start_m, end_m] = land.extent_m();
    let bands_within = |limit_s: f64| {
        let mut right_m = start_m;
        let band = |crew: &Crew| {
            let (mut load_s, mut rights_m) = (crew.load_s(), Vec::new());
            while right_m < end_m {
                load_s += land.lane_s(right_m, crew);
                if load_s > limit_s {
                    break;
                }
                rights_m.push(right_m);
                right_m += crew.rig.swath_m;
            }
            rights_m
        };
        let bands: Vec<Vec<f64>> = crews.iter().map(band).collect();
        (right_m >= end_m).then_some(bands)
    };
    let mut best = bands_within(f64::INFINITY).unwrap_or_default();
    if let ([first, _, ..], Some(all_m)) = (crews, best.first()) {
        let alone_s: f64 = all_m.iter().map(|&right_m| land.lane_s(right_m, first)).sum();
        let (mut too_short_s, mut enough_s) = (0.0, first.load_s() + alone_s);
        for _ in 0..12 {
            let limit_s = (too_short_s + enough_s) / 2.0;
            match bands_within(limit_s) {
                Some(bands) => (best, enough_s) = (bands, limit_s),
                None => too_short_s = limit_s,
            }
        }
    }
    best
}

fn edge_tracks(guides: &[Guide], crew: &Crew) -> Vec<Pass> {
    let paths = guides.iter().flat_map(|guide| guide.drivable(crew).into_paths());
    paths.map(|path| Pass { path, role: Role::Headland }).collect()
}

//! Where to work, and which crew works there.

use geo::{Area, BooleanOps};

use crate::crew::Crew;
use crate::direction;
use crate::guide::{Guide, Worth, worthwhile};
use crate::headland::{Headland, edge_guides};
use crate::hug::hug;
use crate::pass::{Pass, Plot, Role};
use crate::raster::Raster;
use crate::rig::Rig;
use crate::site::Site;
use crate::swath::Land;
use crate::touch_up::{self, strike_off};

/// The share of a weed map that is not worth a pass of its own.
const TOLERATED_WEEDS: f64 = 0.003;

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
        for (crew, lap) in laps {
            if site.weeds.is_some() {
                tracks.extend_from_slice(lap.passes());
            }
            assign_lap(lap, &mut crews[crew], site, &mut left);
        }
        let land = Land::new(&core, weeds.as_ref(), yaw_rad, pitch_m);
        let lanes = share_lanes(&land, &crews);
        for (crew, rights_m) in crews.iter_mut().zip(lanes) {
            let least_m2 = worth(site, &crew.rig).area_m2 / 4.0;
            let blocks = land.blocks(&rights_m, crew, &left, least_m2);
            assign(blocks, crew, &mut left);
        }

        let crew = &mut crews[0];
        let guides = edge_guides(site, &crew.rig);
        let worth = worth(site, &crew.rig);
        let tolerated_m2 =
            site.weeds.as_ref().map_or(0.0, |it| TOLERATED_WEEDS * it.unsigned_area());
        let mut extras = touch_up::along_edges(&guides, headland.depth_m(), crew, &mut left, worth);
        extras.extend(touch_up::across_spots(yaw_rad, crew, &mut left, worth, tolerated_m2));
        crew.plots.extend(extras.into_iter().map(|pass| Plot::Block(vec![pass])));
        tracks.extend(edge_tracks(&guides, crew));
        Self { crews, tracks, yaw_rad }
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
            Worth { width_m: area_m2 / 10.0, area_m2 }
        }
        None => Worth { width_m: rig.swath_m / 7.0, area_m2: rig.swath_m * rig.circle_m() * 0.7 },
    }
}

/// Laps until every crew can turn. The nimblest crew drives the outermost, which reaches furthest
/// into the corners; each further one goes to the crew that would finish soonest.
fn lay_headland(site: &Site, crews: &[Crew]) -> (Headland, Vec<(usize, Plot)>) {
    let (mut headland, mut laps) = (Headland::default(), Vec::new());
    let mut loads_s = vec![0.0; crews.len()];
    let mut length_m = None;
    while let Some(cramped) = crews.iter().rfind(|crew| !headland.suffices(site, &crew.rig)) {
        let end_s = |crew: usize| length_m.map_or(0.0, |it| loads_s[crew] + crews[crew].pass_s(it));
        let crew = (0..crews.len()).min_by(|&a, &b| end_s(a).total_cmp(&end_s(b))).unwrap_or(0);
        let plots = headland.deepen(site, &crews[crew], &cramped.rig);
        let lap_m = plots.iter().flat_map(Plot::passes).map(|pass| pass.path.length_m()).sum();
        loads_s[crew] += crews[crew].pass_s(lap_m);
        length_m = Some(lap_m);
        laps.extend(plots.into_iter().map(|plot| (crew, plot)));
    }
    (headland, laps)
}

/// Keeps a lap whole if nearly all of it has work, and otherwise only the parts that have.
fn assign_lap(lap: Plot, crew: &mut Crew, site: &Site, left: &mut Raster) {
    let worth = worth(site, &crew.rig);
    let [Pass { path, role }] = lap.passes() else { return };
    let path = &match *role {
        Role::Edge { side } => hug(path, side, &crew.rig, site),
        _ => path.clone(),
    };
    let parts = worthwhile(path, crew, left, Worth { area_m2: worth.area_m2 / 4.0, ..worth });
    let useful_m: f64 = parts.iter().map(|(part, _)| part.length_m()).sum();
    let plots = if matches!(lap, Plot::Lap(_)) && useful_m > 0.85 * path.length_m() {
        vec![Plot::Lap(Pass { path: path.clone(), role: *role })]
    } else {
        parts.into_iter().map(|(path, _)| Plot::Block(vec![Pass { path, role: *role }])).collect()
    };
    assign(plots, crew, left);
}

fn assign(plots: Vec<Plot>, crew: &mut Crew, left: &mut Raster) {
    for pass in plots.iter().flat_map(Plot::passes) {
        strike_off(&pass.path, crew, left);
    }
    crew.plots.extend(plots);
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

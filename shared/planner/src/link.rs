//! The way from the end of one pass to the start of the next.

use headland_geometry::distance_m;

use crate::crew::Crew;
use crate::dubins::Curve;
use crate::path::Path;
use crate::raster::Raster;
use crate::rig::Rig;
use crate::roadmap::{Roadmap, off_lane_cost_m};

/// How much of a pass may be given up to make a turn fit, in turning radii.
const TRIMS: [f64; 7] = [0.0, 0.12, 0.25, 0.5, 0.9, 1.5, 2.5];

/// A turn of up to this many radii is as good as any that a search could find.
const PLAIN_TURN_RADII: f64 = 8.0;

/// What the end of a pass is worth.
#[derive(Debug, Clone, Copy)]
pub enum Thrift<'a> {
    /// Little: within a lap, the bridge itself treats what is trimmed.
    Bridge,
    /// Blanket spraying can spare a corner.
    Blanket,
    /// Much where it has any of these weeds, and little elsewhere.
    Weeds(&'a Raster),
}

impl Thrift<'_> {
    /// The metres of detour that it is worth driving to keep a stretch of a pass.
    fn price_m(self, path: &Path, from_m: f64, to_m: f64, rig: &Rig) -> f64 {
        let strip = || rig.swath(path.pose_at(from_m), path.pose_at(to_m));
        match self {
            Self::Bridge => 2.2 * (to_m - from_m),
            Self::Blanket => 5.6 * (to_m - from_m),
            Self::Weeds(weeds) => 2.2 * (to_m - from_m) + 50.0 * weeds.overlap(strip()).inside_m2,
        }
    }
}

/// A path between two passes, which may shorten both.
#[derive(Debug, Clone)]
pub struct Link {
    /// How much of the earlier pass's end is left out.
    pub cut_m: f64,
    pub path: Path,
    /// How much of the later pass's start is left out.
    pub skipped_m: f64,
    cost_m: f64,
}

impl Link {
    /// The cheapest way: a single turn, or else a drive along the headland and the swaths.
    pub fn find(roadmap: &Roadmap, from: &Path, to: &Path, thrift: Thrift) -> Option<Self> {
        let crew = roadmap.crew();
        let direct = Self::direct(crew, from, to, thrift);
        let limit_m = direct.as_ref().map_or(f64::INFINITY, |link| link.cost_m);
        if limit_m
            <= off_lane_cost_m(PLAIN_TURN_RADII * crew.rig.radius_m + crew.rig.swath_m, &crew.rig)
        {
            return direct;
        }
        let around = roadmap.between(&[from.end()], to.start(), &[], limit_m);
        around.map(|path| Self { cut_m: 0.0, path, skipped_m: 0.0, cost_m: limit_m }).or(direct)
    }

    /// The cheapest single curve that fits.
    pub fn direct(crew: &Crew, from: &Path, to: &Path, thrift: Thrift) -> Option<Self> {
        let rig = &crew.rig;
        let is_near = distance_m(from.end().at, to.start().at) < 12.0 * rig.circle_m();
        let trims_m = |path: &Path| {
            let most_m = if is_near { 0.45 * path.length_m() } else { 0.0 };
            TRIMS.map(|radii| radii * rig.radius_m).into_iter().filter(move |&it| it <= most_m)
        };
        let mut options = Vec::new();
        let skips: Vec<_> = trims_m(to).map(|it| (it, thrift.price_m(to, 0.0, it, rig))).collect();
        for cut_m in trims_m(from) {
            let cut_price_m = thrift.price_m(from, from.length_m() - cut_m, from.length_m(), rig);
            let leave = from.pose_at(from.length_m() - cut_m);
            for &(skipped_m, skip_price_m) in &skips {
                for curve in Curve::between(leave, to.pose_at(skipped_m), rig.radius_m) {
                    let lost_m = cut_price_m + skip_price_m;
                    let cost_m = off_lane_cost_m(curve.length_m(), rig) + lost_m;
                    options.push((cost_m, cut_m, skipped_m, curve));
                }
            }
        }
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (cost_m, cut_m, skipped_m, curve) =
            options.into_iter().find(|(.., curve)| crew.ground.admits(curve))?;
        Some(Self { cut_m, path: curve.path(), skipped_m, cost_m })
    }

    /// The two passes and the link as one path.
    pub fn splice(&self, from: &Path, to: &Path) -> Path {
        let mut path = from.slice(0.0, from.length_m() - self.cut_m);
        path.extend(self.path.poses().iter().copied());
        path.extend(to.slice(self.skipped_m, to.length_m()).poses().iter().copied());
        path
    }
}

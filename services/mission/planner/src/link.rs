//! The way from the end of one pass to the start of the next.

use headland_geometry::distance_m;

use crate::crew::Crew;
use crate::dubins::Curve;
use crate::path::Path;
use crate::roadmap::{Roadmap, off_lane_cost_m};

/// How much of a pass may be given up to make a turn fit, in turning radii.
const TRIMS: [f64; 7] = [0.0, 0.12, 0.25, 0.5, 0.9, 1.5, 2.5];

/// A turn of up to this many radii is as good as any that a search could find.
const PLAIN_TURN_RADII: f64 = 8.0;

/// How many metres of detour one metre of a pass is worth.
#[derive(Debug, Clone, Copy)]
pub struct Thrift(pub f64);

impl Thrift {
    /// Within a lap, the bridge itself treats what is trimmed.
    pub const BRIDGE: Self = Self(1.6);
    /// Blanket spraying can spare a corner.
    pub const BLANKET: Self = Self(4.0);
    /// The end of a pass may be all that it is driven for.
    pub const WEEDS: Self = Self(40.0);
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
    pub fn direct(crew: &Crew, from: &Path, to: &Path, Thrift(thrift): Thrift) -> Option<Self> {
        let rig = &crew.rig;
        let is_near = distance_m(from.end().at, to.start().at) < 12.0 * rig.circle_m();
        let trims_m = |path: &Path| {
            let most_m = if is_near { 0.45 * path.length_m() } else { 0.0 };
            TRIMS.map(|radii| radii * rig.radius_m).into_iter().filter(move |&it| it <= most_m)
        };
        let mut options = Vec::new();
        for cut_m in trims_m(from) {
            let leave = from.pose_at(from.length_m() - cut_m);
            for skipped_m in trims_m(to) {
                for curve in Curve::between(leave, to.pose_at(skipped_m), rig.radius_m) {
                    let lost_m = 1.4 * thrift * (cut_m + skipped_m);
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

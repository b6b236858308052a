//! The laps along the boundary and around obstacles, which make the room to turn in.

use geo::{BooleanOps, BoundingRect, Buffer, LineString, MultiPolygon, Point};

use crate::crew::Crew;
use crate::guide::{Drivable, Guide};
use crate::link::{Link, Thrift};
use crate::pass::{Pass, Role};
use crate::path::Path;
use crate::rig::{Rig, STEERING_GAP_M};
use crate::site::{Site, grown};

/// One more lap is not worth driving for the sake of this much room.
const SHORTFALL_M: f64 = 1.0;

/// Covers the error of drawing arcs as chords.
const CHORD_SLACK_M: f64 = 0.04;

/// Laps turn a little wider than links, so that the noise of their chords is no kink.
const LAP_WIDENING: f64 = 1.06;

/// How deep the laps laid so far reach into the field.
#[derive(Debug, Clone, Copy, Default)]
pub struct Headland {
    outer_m: f64,
    obstacle_m: f64,
}

impl Headland {
    /// Whether a rig has room to turn at the end of every swath.
    pub fn suffices(&self, site: &Site, rig: &Rig) -> bool {
        self.outer_suffices(site, rig)
            && (site.obstacles.0.is_empty() || self.obstacle_m + SHORTFALL_M >= rig.headland_m())
    }

    fn outer_suffices(&self, site: &Site, rig: &Rig) -> bool {
        self.outer_m + site.margin_m + SHORTFALL_M >= rig.headland_m()
    }

    pub fn depth_m(&self) -> f64 {
        self.obstacle_m
    }

    /// The ground that is left for swaths.
    pub fn core(&self, site: &Site) -> MultiPolygon {
        grown(&site.outline, -self.outer_m).difference(&grown(&site.obstacles, self.obstacle_m))
    }

    /// The next laps inwards, driven by a crew to make room for a rig. With enough margin to turn
    /// in, only obstacles get them.
    pub fn deepen(&mut self, site: &Site, crew: &Crew, room_for: &Rig) -> Vec<Pass> {
        let rig = &crew.rig;
        let radius_m = LAP_WIDENING * rig.radius_m;
        let half_m = rig.swath_m / 2.0;
        let safe_m = rig.reach_from_m(radius_m) - radius_m + CHORD_SLACK_M;
        let around = grown(&site.obstacles, (self.obstacle_m + half_m).max(safe_m) + radius_m);
        let role = if self.obstacle_m == 0.0 { Role::Edge } else { Role::Headland };
        let rings = if self.outer_suffices(site, room_for) {
            let rings = grown(&around, -radius_m).into_iter().map(|it| it.into_inner().0);
            rings.map(|ring| ring.0.into_iter().rev().collect()).collect()
        } else {
            // Every turn of a lap is about a point of `centres`, so it is known to fit.
            let inset_m = (self.outer_m + half_m).max(safe_m - site.margin_m);
            let centres = grown(&site.outline, -inset_m - radius_m).difference(&around);
            self.outer_m = deepened(self.outer_m, rig, site.margin_m);
            rings_of(grown(&centres, radius_m))
        };
        self.obstacle_m = deepened(self.obstacle_m, rig, 0.0);
        let guides = rings.into_iter().map(|ring| Guide::along(&roomy(ring, radius_m), rig));
        let paths = guides.flat_map(|guide| mended(guide.drivable(crew), crew));
        paths.map(|path| Pass { path, role }).collect()
    }
}

/// Lines along every edge of the field, as close as a rig can follow it, with the field on their
/// left. Unlike laps, they lead into places too narrow to turn in.
pub fn edge_guides(site: &Site, rig: &Rig) -> Vec<Guide> {
    let inset_m = rig.half_width_m() + rig.swing_m() + 2.0 * STEERING_GAP_M;
    let inside = grown(&site.outline, -(inset_m - site.margin_m).max(rig.swath_m / 2.0));
    let rings = rings_of(inside.difference(&grown(&site.obstacles, inset_m)));
    rings.iter().map(|ring| Guide::along(ring, rig).smoothed(rig.radius_m / 2.0)).collect()
}

fn deepened(depth_m: f64, rig: &Rig, margin_m: f64) -> f64 {
    let half_m = rig.swath_m / 2.0;
    (depth_m + half_m).max(rig.half_width_m() - margin_m) + half_m
}

fn rings_of(shape: MultiPolygon) -> Vec<LineString> {
    let rings = shape.into_iter().map(geo::Polygon::into_inner);
    rings.flat_map(|(outer, holes)| std::iter::once(outer).chain(holes)).collect()
}

/// A ring around a post may be tighter than the rig can turn; a circle takes its place.
fn roomy(ring: LineString, radius_m: f64) -> LineString {
    let Some(bounds) = ring.bounding_rect() else { return ring };
    let across_m = bounds.width().max(bounds.height());
    if across_m >= 2.0 * radius_m {
        return ring;
    }
    let disc = grown(&Point(bounds.center()).buffer(0.1), radius_m + 0.1 * across_m);
    rings_of(disc).pop().map_or(ring, |circle| circle.0.into_iter().rev().collect())
}

/// Bridges the flaws of a lap with curves that fit. It stays in parts where there are none.
fn mended(drivable: Drivable, crew: &Crew) -> Vec<Path> {
    let parts = match drivable {
        Drivable::Whole(path) => return vec![path],
        Drivable::Parts(parts) => parts,
    };
    let bridge = |from: &Path, to: &Path| Link::direct(crew, from, to, Thrift::Bridge);
    let mut mended: Vec<Path> = Vec::new();
    for part in parts {
        match mended.last_mut().and_then(|last| Some((bridge(last, &part)?, last))) {
            Some((link, last)) => *last = link.splice(last, &part),
            None => mended.push(part),
        }
    }
    if let [path] = &mended[..]
        && let Some(link) = bridge(path, path)
    {
        let mut path = path.slice(link.skipped_m, path.length_m() - link.cut_m);
        path.extend(link.path.poses().iter().copied());
        return vec![path];
    }
    mended
}

//! Keeps a swath going past a pylon or a notch, where turning back would cut the land in pieces.

use headland_geometry::Pose;

use crate::crew::Crew;
use crate::dubins::Curve;
use crate::path::{Path, moved};

/// The longest gap that is driven across, in the radii of the ground that a turn sweeps.
const LONGEST_GAP_CIRCLES: f64 = 6.0;

/// The sideways shifts tried, to either side.
const NOTCHES: u32 = 8;

/// A way from a pose to the one a distance straight ahead of it, which fits in both directions.
pub fn swerve(from: Pose, gap_m: f64, crew: &Crew) -> Option<Path> {
    let Crew { rig, ground, .. } = crew;
    if gap_m > LONGEST_GAP_CIRCLES * rig.circle_m() {
        return None;
    }
    let notch_m = (rig.swath_m + rig.radius_m) / f64::from(NOTCHES);
    let shifts_m =
        (1..=NOTCHES).flat_map(|it| [1.0, -1.0].map(|side| side * f64::from(it) * notch_m));
    let shifted = |left_m: f64| {
        // Two opposed arcs shift a line within about this distance.
        let lead_m = 2.2 * (rig.radius_m * left_m.abs()).sqrt();
        if 2.0 * lead_m > gap_m {
            return None;
        }
        let marks = [(lead_m, left_m), (gap_m - lead_m, left_m), (gap_m, 0.0)];
        let mut path = Path::new([from]);
        for to in marks.map(|(ahead_m, left_m)| moved(from, ahead_m, left_m)) {
            let curve = *Curve::between(path.end(), to, rig.radius_m).first()?;
            path.extend(curve.path().poses().iter().copied());
        }
        (ground.admits_path(&path) && ground.admits_path(&path.reversed())).then_some(path)
    };
    std::iter::once(0.0).chain(shifts_m).find_map(shifted)
}

//! Judges a division by testing points, where the agents clip polygons.

use geo::{Area, BoundingRect, Contains, Coord, MultiPolygon};
use headland_geometry::Frame;

use crate::trial::Table;

/// About so many points of the field's box are tested.
const POINTS: f64 = 2500.0;

/// What became of one negotiation.
#[derive(Debug)]
pub struct Verdict {
    pub rounds: u32,
    /// How many drones take any ground.
    pub takers: usize,
    pub ground_m2: f64,
    /// How much later the last drone finishes than the first, by the paths that they then planned.
    pub spread_pct: f64,
}

/// Says what is wrong, unless the shares are connected, disjoint, cover the ground, and are the
/// ones that the agents act on.
pub fn judge(table: &Table) -> Result<Verdict, String> {
    let (survey, frame) = (table.plan.survey.as_ref().unwrap(), Frame::new(table.plan.origin));
    let [agreement] = &survey.agreements[..] else {
        return Err(format!("{} agreements: {:?}", survey.agreements.len(), table.failure));
    };
    let ground = survey.ground.to_local(&frame);
    let pieces: Vec<MultiPolygon> =
        agreement.portions.iter().map(|it| it.region.to_local(&frame)).collect();
    // Ground that is in several parts to begin with may add one to a share for each.
    let parts: usize = pieces.iter().map(|piece| piece.0.len()).sum();
    if parts >= pieces.len() + ground.0.len() {
        return Err(format!("{} shares are in {parts} parts", pieces.len()));
    }
    let sum_m2: f64 = pieces.iter().map(Area::unsigned_area).sum();
    if (sum_m2 - ground.unsigned_area()).abs() > 1.0 {
        return Err(format!("the shares add up to {sum_m2} of {} m2", ground.unsigned_area()));
    }
    let bounds = ground.bounding_rect().unwrap();
    let step_m = (bounds.unsigned_area() / POINTS).sqrt();
    let steps =
        |length_m: f64| (0..(length_m / step_m) as u32).map(|it| (f64::from(it) + 0.371) * step_m);
    for at in
        steps(bounds.width()).flat_map(|x| steps(bounds.height()).map(move |y| Coord { x, y }))
    {
        let at = bounds.min() + at;
        let owners = pieces.iter().filter(|piece| piece.contains(&at)).count();
        if owners != usize::from(ground.contains(&at)) {
            return Err(format!("{at:?} has {owners} owners"));
        }
    }
    for (drone, share) in &table.shares {
        let portion = agreement.portions.iter().find(|portion| portion.drone == *drone);
        let agreed_m2 = portion.map_or(0.0, |portion| portion.area_m2);
        if (share.area_m2 - agreed_m2).abs() > 0.01 || share.sorties.is_empty() != portion.is_none()
        {
            return Err(format!("{drone} acts on {} m2, not {agreed_m2}", share.area_m2));
        }
    }
    let times_s = || table.shares.values().map(|share| share.time_s).filter(|&it| it > 0.0);
    let (first_s, last_s) = (times_s().fold(f64::MAX, f64::min), times_s().fold(0.0, f64::max));
    Ok(Verdict {
        rounds: agreement.rounds,
        takers: pieces.len(),
        ground_m2: ground.unsigned_area(),
        spread_pct: 100.0 * (last_s / first_s - 1.0),
    })
}

//! Parallel lanes, flown nearest first.

use geo::{BooleanOps, BoundingRect, LineString, MultiLineString};
use headland_geometry::distance_m;

use crate::Job;
use crate::track::{Leg, Track};

pub(crate) fn track(job: &Job<'_>) -> Track {
    let mut track = Track::default();
    let ground = job.region.intersection(job.fence.room());
    let Some(bounds) = ground.bounding_rect() else { return track };
    let count = (bounds.height() / job.flyer.swath_m).ceil();
    let lines = (0..count as u32).map(|index| {
        let y = bounds.min().y + (f64::from(index) + 0.5) * bounds.height() / count;
        LineString::from(vec![(bounds.min().x - 1.0, y), (bounds.max().x + 1.0, y)])
    });
    let lanes = ground.clip(&MultiLineString(lines.collect()), false);
    let mut lanes: Vec<_> = lanes.iter().flat_map(LineString::lines).collect();
    let mut at = job.start();
    while let Some((index, from, to)) = (lanes.iter().enumerate())
        .flat_map(|(index, it)| [(index, it.start, it.end), (index, it.end, it.start)])
        .min_by(|a, b| distance_m(at, a.1).total_cmp(&distance_m(at, b.1)))
    {
        lanes.swap_remove(index);
        track.visit(Leg { from, to, working: true }, job.fence);
        at = to;
    }
    track
}

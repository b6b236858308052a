//! Keeps drones apart by time, where there is no room to keep them apart by height.

use headland_fleet::{Member, Mission};
use headland_geometry::{Route, distance_m};

use crate::watch::{Posture, Watch};

/// Each drone leaves the first word to each one before it at its height for this long.
const TURN_S: f64 = 3.0;

/// Nobody waits longer. After that the collision service has the drones take turns in the air.
const PATIENCE_S: f64 = 120.0;

/// Two drones may be this much earlier or later than foreseen, and a share of the time until then.
const DOUBT: (f64, f64) = (10.0, 0.1);

/// Whether a drone that has been ready for `waited_s` may now be given this route.
pub fn is_clear(
    route: &Route,
    seat: usize,
    waited_s: f64,
    watch: &Watch,
    mission: &Mission,
) -> bool {
    let scene = &watch.scene;
    let alt_m = scene.berths[seat].layer.alt_m;
    let mut level = scene.berths.iter().enumerate().filter(|(other, berth)| {
        *other != seat && (berth.layer.alt_m - alt_m).abs() <= scene.separation_m
    });
    let before = level.clone().filter(|(other, _)| *other < seat).count();
    let is_clear = level.all(|(other, berth)| {
        let member = &mission.members[berth.member];
        Posture::of(member) != Posture::Engaged
            || watch.has_dropped_out(other)
            || !would_meet(route, member, 2.0 * scene.separation_m)
    });
    waited_s >= TURN_S * before as f64 && is_clear || waited_s >= PATIENCE_S
}

fn would_meet(route: &Route, other: &Member, near_m: f64) -> bool {
    let Some(course) = &other.course else { return false };
    let flown_m = other.seen.as_ref().and_then(|seen| seen.track).map_or(0.0, |it| it.along_m);
    let each_second = |route: &Route, from_s: f64| -> Vec<_> {
        let seconds = 0..=(route.duration_s() - from_s) as usize;
        seconds.map(|it| route.pose_at(route.along_at_m(from_s + it as f64)).at).collect()
    };
    let theirs = each_second(&course.route, course.route.time_at_s(flown_m));
    each_second(route, 0.0).iter().enumerate().any(|(second, &at)| {
        let doubt = (DOUBT.0 + DOUBT.1 * second as f64) as usize;
        let mut then = theirs.iter().skip(second.saturating_sub(doubt)).take(2 * doubt + 1);
        then.any(|&it| distance_m(at, it) < near_m)
    })
}

//! Whether a vehicle stands where the plan has it.

use headland_fleet::{Course, Sighting};
use headland_geometry::{Coord, distance_m, wrap_rad};
use headland_protocol::Finding;
use headland_protocol::Verdict::{Fail, Warn};

use super::judge::{Case, flaw, pass};

const START: &str = "start";

/// Turned further than this, a vehicle leaves its route as it sets off.
const ASKEW_DEG: f64 = 30.0;

/// Slower than this is a standing receiver's noise.
const MOVING_MPS: f64 = 0.3;

/// Nothing for a vehicle that the plan has no place for, or that a person drives where they like.
pub fn judge(case: &Case<'_>, seen: &Sighting) -> Option<Finding> {
    let Case { mission, member, .. } = *case;
    let (frame, is_commanded) = (&mission.frame, member.vehicle.is_commanded());
    let allowed_m = mission.limits().track_tolerance_m + seen.error_m;
    let course = member.course.as_ref();
    if case.has_begun {
        return on_route(case, seen, course.filter(|_| is_commanded)?, allowed_m);
    }
    let stated = member.vehicle.start.map(|start| frame.to_local(start.position()));
    let place = course.map(|course| course.route.pose_at(0.0).at).or(stated)?;
    let off_m = distance_m(seen.pose.at, place);
    if off_m > allowed_m {
        let (there, here) = (frame.to_lat_lon(place), seen.report.position());
        let remedy = format!(
            "move it {}, to {there}; or have its start, and a route of its own, begin at {here}",
            towards(place - seen.pose.at)
        );
        let text = format!("{off_m:.1} m from its start, where {allowed_m:.1} m is allowed");
        let verdict = if is_commanded && course.is_some() { Fail } else { Warn };
        return Some(flaw(START, verdict, text, remedy));
    }
    let text = format!("{off_m:.2} m from its start");
    let Some(pose) = course.filter(|_| is_commanded).map(|it| it.route.pose_at(0.0)) else {
        return Some(pass(START, text));
    };
    let askew_deg = wrap_rad(seen.pose.yaw_rad - pose.yaw_rad).abs().to_degrees();
    Some(if seen.speed_mps() > MOVING_MPS {
        flaw(START, Fail, format!("it moves at {:.1} m/s", seen.speed_mps()), "stop it there")
    } else if askew_deg > ASKEW_DEG {
        // No failure, since one antenna gives no heading at a standstill.
        let remedy = format!("turn it to {:.0} degrees", frame.to_heading(pose).1);
        flaw(START, Warn, format!("{text}, and {askew_deg:.0} degrees askew"), remedy)
    } else {
        pass(START, text)
    })
}

fn on_route(case: &Case<'_>, seen: &Sighting, course: &Course, allowed_m: f64) -> Option<Finding> {
    let track = seen.track?;
    let text = format!("the mission has begun, and it is {:.2} m from its route", track.off_m);
    if track.off_m <= allowed_m + course.kinks.slack_m(track.seen_m) {
        return Some(pass(START, text));
    }
    let place = course.route.pose_at(track.seen_m).at;
    let there = case.mission.frame.to_lat_lon(place);
    Some(flaw(START, Fail, text, format!("move it {}, to {there}", towards(place - seen.pose.at))))
}

fn towards(Coord { x, y }: Coord) -> String {
    let east = if x < 0.0 { "west" } else { "east" };
    let north = if y < 0.0 { "south" } else { "north" };
    format!("{:.1} m {east} and {:.1} m {north}", x.abs(), y.abs())
}

//! What `headland check` says of a robot.

use headland_protocol::Verdict::{self, Fail, Pass, Pending, Warn};
use headland_protocol::{Finding, Obeys};
use headland_service::Instant;

use super::robot::Robot;
use super::sight::Blindness;
use super::state::{Mode, State};
use crate::{Context, finding};

/// A robot whose position has been overdue more often than this reports only when asked.
const FEW: u64 = 3;

/// A verdict, what was found, and what to change.
type Outcome = (Verdict, String, &'static str);

pub(super) fn of(robot: &Robot, now: Instant, cx: &Context<'_>) -> Vec<Finding> {
    let mut outcomes = vec![("state", speech(robot))];
    if let Some(state) = &robot.state {
        outcomes.push(("position", position(robot, now, cx)));
        if cx.member(robot.seat).vehicle.obeys != Obeys::Nothing {
            outcomes.push(("mode", mode(robot, state)));
            outcomes.push(("route", (Pass, "it is sent piece by piece as it drives".into(), "")));
            let text = "without the base, it stops at its last released node";
            outcomes.push(("failsafe", (Pass, text.into(), "")));
        }
    }
    let found = outcomes.into_iter().map(|(check, (verdict, text, remedy))| {
        finding(check, verdict, text, (verdict != Pass).then(|| remedy.to_owned()))
    });
    found.collect()
}

/// What is wrong, after the robot's name, and what to change.
pub(super) fn blindness(blindness: &Blindness) -> (String, &'static str) {
    match blindness {
        Blindness::NotSent => ("sends no position".into(), "have it send one in its state"),
        Blindness::NotLocalized => ("is not localized".into(), "initialize its position"),
        Blindness::Absurd => ("is over 1,000 km from its origin".into(), "localize it again"),
        Blindness::OtherMap(map) => (
            format!("is on another map, {map:?}"),
            "put it on the map that origin is of, and name that with ?map=",
        ),
    }
}

fn speech(robot: &Robot) -> Outcome {
    let options = &robot.post.options;
    match (&robot.unreadable, &robot.absence, &robot.state) {
        (Some(cause), ..) => (
            Fail,
            format!("its state cannot be read: {cause}"),
            "have it keep to the schema of VDA 5050 2.0, 2.1 or 3.0",
        ),
        (_, Some(absence), _) => (
            Pending,
            format!("it is {absence:.30} at its broker"),
            "switch it on, and connect it to the broker",
        ),
        (.., None) => (
            Pending,
            format!("nothing has come on {}", options.topic("state")),
            "match the manufacturer, the serial number, ?version= and ?prefix= to its topics",
        ),
        (.., Some(state)) => {
            let (own, text) = (options.version.name(), format!("it speaks {:.20}", state.version));
            let spoken = state.version.trim_start_matches('v');
            match (spoken.starts_with(&own[..3]), spoken.starts_with(&own[..1])) {
                (true, _) => (Pass, text, ""),
                (_, is_akin) => {
                    let verdict = if is_akin { Warn } else { Fail };
                    (verdict, format!("{text}, and is sent {own}"), "set ?version= to its own")
                }
            }
        }
    }
}

fn position(robot: &Robot, now: Instant, cx: &Context<'_>) -> Outcome {
    let limit_s = cx.member(robot.seat).silence_limit_s(cx.mission().limits());
    let faster = "have it publish visualization or state at 4 Hz";
    match (&robot.sight.blindness, robot.sight.longest_gap_s(now)) {
        (Some(cause), _) => {
            let (text, remedy) = blindness(cause);
            (Fail, format!("it {text}"), remedy)
        }
        (_, Some(gap_s)) if gap_s > limit_s => (
            Fail,
            format!("it gave none for {gap_s:.1} s, and is paused after {limit_s:.1} s"),
            "have it publish visualization or state at 4 Hz, or raise silence_limit_s and lease_s",
        ),
        _ if robot.overdue > FEW => (Warn, "it has to be asked for its position".into(), faster),
        _ => {
            let map = robot.sight.map_id.as_deref().unwrap_or_default();
            (Pass, format!("on its map \"{map:.100}\""), "")
        }
    }
}

fn mode(robot: &Robot, state: &State) -> Outcome {
    let text = format!("it is in {:.30}", state.operating_mode);
    if state.mode() != Mode::Master {
        (Fail, text, "switch it to AUTOMATIC")
    } else if state.is_emergency_stopped() {
        (Fail, "its emergency stop is on".into(), "release it")
    } else if let Some(error) = state.fatal_error() {
        (Fail, format!("it has a fatal error: {:.200}", error.text()), "put that right")
    } else if robot.pause.is_on_board() {
        (Fail, "it was paused on the spot".into(), "end the pause there")
    } else if !state.node_states.is_empty() && !robot.has_order() {
        let text = format!("it holds the order \"{:.100}\"", state.order_id);
        (Warn, text, "the start will cancel it; switch any other master control off")
    } else {
        (Pass, text, "")
    }
}

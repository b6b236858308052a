//! Who may look, and who may act.

use serde_json::{Value, json};

use super::{Page, UP};
use crate::process::Shed;

const READS: [&str; 8] = [
    "live/frame",
    "live/scene",
    "live/layout?index=0",
    "live/ground?index=0",
    "live/history?vehicle=t1&from_ms=0&to_ms=1",
    "past",
    "report?form=csv&mission=any",
    "any/frame?index=0",
];
const ACTS: [&str; 5] = ["request", "survey", "plan", "rehearse", "offer"];

#[test]
fn a_visitor_sees_nothing_an_observer_only_looks_and_an_operator_acts_by_name() {
    let shed = Shed::new().with_lane();
    shed.run("credentials init --vehicle t7", 0);
    shed.run("credentials add operator ann", 0);
    shed.run("credentials add operator bob --site north", 0);
    let password = |user: &str| shed.read(&format!("headland-credentials/clients/{user}/password"));
    shed.write("up.toml", "credentials = 'headland-credentials'");
    let up = shed.start(&format!("{UP} --config up.toml"));
    let (visitor, stop) = (Page::of(&up), json!({ "action": "stop" }));

    assert_eq!(visitor.get("session").json(), Value::Null);
    READS.iter().for_each(|path| visitor.get(path).is_refused(401, "Log in"));
    for path in ACTS.iter().chain(&["replay"]) {
        visitor.post(path, &stop).is_refused(401, "Log in");
    }
    for (user, whose) in
        [("ann", "operator"), ("t7", "t7"), ("recovery", "recovery"), ("north.bob", "north.bob")]
    {
        let login = json!({ "user": user, "password": password(whose).trim() });
        visitor.post("login", &login).is_refused(401, "No operator or observer");
    }

    let observer = visitor.log_in("observer", &password("observer"));
    observer.wait_for("/mission/vehicles/0/state", "ready");
    ACTS.iter().for_each(|path| observer.post(path, &stop).is_refused(403, "only look"));

    let ann = visitor.log_in("ann", &password("ann"));
    ann.with("origin", "http://other.test").post("request", &stop).is_refused(403, "its own page");
    let frame = ann.obeyed(stop);
    assert!(frame["requests"][0]["by"] == "ann" && frame["requests"][1].is_null(), "{frame}");

    observer.post("logout", &json!({})).json();
    observer.get("live/frame").is_refused(401, "Log in");
    shed.run("credentials password ann", 0);
    ann.get("live/frame").is_refused(401, "Log in");
}

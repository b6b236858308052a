//! The console of the real binary, as its page uses it. `.ci/check_console.py` adds the browser.

#![allow(clippy::disallowed_types, clippy::disallowed_methods, reason = "these use real sockets")]

mod limits;
mod logins;
mod missions;
mod offers;
mod page;
mod strangers;

use serde_json::json;

use crate::process::Shed;
use page::Page;

const UP: &str = "up lane.toml --listen 127.0.0.1:0 --console 127.0.0.1:0";

#[test]
fn a_request_is_followed_until_it_is_obeyed_and_goes_out_with_who_asked() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let page = Page::of(&up);
    let watch = shed.start(&format!("watch --broker {}", up.broker()));
    watch.line_with(&["t1/unit"]);
    page.wait_for("/mission/vehicles/0/state", "ready");
    page.obeyed(json!({ "action": "start" }));
    watch.line_with(&["operator/request", "\"start\"", "console at 127.0.0.1"]);

    let frame = page.obeyed(json!({ "action": "stop" }));
    let t1 = &frame["mission"]["vehicles"][0];
    assert!(t1["state"] == "stopped" && t1["report"]["speed_mps"].as_f64() < Some(0.06), "{t1}");
    page.obeyed(json!({ "action": "resume", "lifts": [t1["holds"][0]["id"]] }));
    page.wait_for("/mission/vehicles/0/state", "moving");

    for (request, cause) in [
        (json!({ "action": "resume" }), "what it lifts"),
        (json!({ "action": "start", "vehicel": "t1" }), "unknown field `vehicel`"),
        (json!({ "action": "stop", "by": "somebody else" }), "unknown field `by`"),
        (json!({ "action": "pause", "vehicle": "t9" }), "no t9"),
        (json!({ "action": "take-over" }), "Name the vehicle"),
        (json!({ "action": "abort", "vehicle": "t1" }), "whole mission"),
        (json!({ "action": "shelve", "for_s": -1 }), "for_s"),
    ] {
        page.post("request", &request).is_refused(422, cause);
    }
}

#[test]
fn a_request_that_a_faded_link_delivers_late_can_stop_a_vehicle_but_not_set_it_off() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let page = Page::of(&up);
    let old = page.wait_for("/mission/vehicles/0/state", "ready")["ticket"].as_u64().unwrap();
    page.frame_where(|frame| frame["ticket"].as_u64() > Some(old + 4000));
    for ticket in [Some(old), Some(u64::MAX), None] {
        for action in ["start", "resume", "creep", "hand-back"] {
            let late = json!({ "action": action, "vehicle": "t1", "lifts": [], "ticket": ticket });
            page.post("request", &late).is_refused(409, "too late");
        }
    }
    page.post("request", &json!({ "action": "stop", "ticket": old })).json();
    let frame = page.wait_for("/requests/0/outcome", "obeyed");
    assert!(frame["requests"][1].is_null() && frame["mission"]["phase"] == "planned", "{frame}");
}

#[test]
fn a_dead_service_and_a_lost_broker_show_and_only_a_halt_is_still_taken() {
    let shed = Shed::new().with_lane();
    let alone = shed.start("broker --listen 127.0.0.1:0");
    let broker = alone.broker();
    let recovery = shed.start(&format!("service recovery --broker {broker}"));
    let console = shed.start(&format!("service console --console 127.0.0.1:0 --broker {broker}"));
    let page = Page::of(&console);
    let at_work = |count: u64| {
        page.frame_where(|frame| {
            let mut services = frame["services"].as_array().unwrap().iter();
            services.any(|it| it["name"] == "recovery" && it["at_work"] == count)
        })
    };
    at_work(1);
    drop(recovery);
    at_work(0);
    drop(alone);
    page.wait_for("/is_cut_off", true);
    page.ask(json!({ "action": "start" })).is_refused(503, "cannot reach the broker");
    page.post("request", &json!({ "action": "stop" })).json();
    page.wait_for("/requests/0/outcome", "undelivered");
}

#[test]
fn the_demo_needs_no_login_beside_a_station_that_does() {
    let shed = Shed::new();
    shed.write("headland.toml", "credentials = 'not-made-yet'\nlisten_tls = '127.0.0.1:0'\n");
    let demo = shed.start("demo --speed 1 --listen 127.0.0.1:0 --console 127.0.0.1:0");
    Page::of(&demo).wait_for("/mission/phase", "running");
}

//! Browsers that send too much, or nothing.

use std::io::{Read, Write};
use std::time::Duration;

use serde_json::json;

use super::{Page, UP};
use crate::process::Shed;

#[test]
fn what_is_too_large_or_leads_out_of_its_folder_is_refused_with_the_cause() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let page = Page::of(&up);
    let over_mib = |mib: usize| vec![b' '; (mib << 20) + 1];
    page.exchange("POST", "/api/request", &over_mib(1)).is_refused(413, "limit");
    page.exchange("POST", "/api/survey", &over_mib(87)).is_refused(413, "64 MiB");
    let file = |name: &str| json!({ "name": name, "base64": "e30=" });
    for (files, cause) in [
        (vec![], "1 to 1000 files"),
        (vec![file("a.geojson"); 1001], "1 to 1000 files"),
        (vec![file("../a.geojson")], "cannot be a file's name"),
        (vec![file("a.geojson")], "field/a.geojson"),
    ] {
        page.post("survey", &json!(files)).is_refused(422, cause);
    }
    let vehicles = vec![json!({ "id": "t1" }); 201];
    let brief = json!({ "name": "n", "boundary": [file("a.geojson")], "vehicles": vehicles });
    page.post("plan", &brief).is_refused(422, "at most 200 vehicles");
}

#[test]
fn idle_connections_make_room_for_one_that_has_something_to_ask() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let page = Page::of(&up);
    page.wait_for("/mission/vehicles/0/state", "ready");
    let mut idle = Vec::from_iter((0..300).map(|_| page.connect()));
    page.obeyed(json!({ "action": "stop" }));
    let closed = idle.iter_mut().filter_map(|stream| {
        stream.set_nonblocking(true).unwrap();
        stream.read(&mut [0]).ok()
    });
    assert!(closed.count() >= 300 - 256);
}

#[test]
fn a_stalled_browser_holds_up_neither_the_fleet_nor_another_page() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let page = Page::of(&up);
    page.wait_for("/mission/vehicles/0/state", "ready");

    // It asks and never reads, until the buffers are full both ways.
    let (mut deaf, questions) = (page.connect(), page.head("GET", "/", 0).repeat(100));
    deaf.set_write_timeout(Some(Duration::from_secs(1))).unwrap();
    while deaf.write_all(questions.as_bytes()).is_ok() {}
    // These fall silent halfway through a request.
    let mute = ["/api/request", "/api/survey"].map(|path| {
        let mut stream = page.connect();
        stream.write_all(page.head("POST", path, 1000).as_bytes()).unwrap();
        stream
    });

    page.obeyed(json!({ "action": "start" }));
    page.obeyed(json!({ "action": "stop" }));
    page.post("survey", &json!([])).is_refused(422, "1 to 1000 files");
    drop((deaf, mute));
}

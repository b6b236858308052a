//! A new mission, and a past one, with the console in a process of its own.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::Page;
use crate::farm::position;
use crate::process::{Process, Shed};

const NAME: &str = "South \"<b>\" strip";

fn brief() -> Value {
    let corners = [(0.0, 0.0), (60.0, 0.0), (60.0, 50.0), (0.0, 50.0), (0.0, 0.0)];
    let ring = corners.map(|(x, y)| position(x, y)).map(|it| [it.lon, it.lat]);
    let field = json!({ "type": "Polygon", "coordinates": [ring] }).to_string();
    let boom = json!({ "kind": "sprayer-boom", "width_m": 6, "length_m": 0.5, "sections": 12 });
    json!({
        "name": NAME,
        "boundary": [{ "name": "south.geojson", "base64": BASE64_STANDARD.encode(field) }],
        "vehicles": [{ "id": "s1", "link": "sim", "work_speed_kmh": 7, "implement": boom }],
    })
}

/// As in a container: it has the users and its own login, and shares only the data folder.
fn console(shed: &Shed, broker: &str) -> (Process, Page) {
    std::fs::create_dir_all(shed.path("users")).unwrap();
    shed.write("users/users.toml", &shed.read("set/users.toml"));
    let login = "user = 'console'\npassword_file = 'set/clients/console/password'";
    shed.write("console.toml", &format!("credentials = 'users'\n{login}"));
    let process = shed.start(&format!(
        "service console --console 127.0.0.1:0 --broker {broker} --config console.toml"
    ));
    let page = Page::of(&process).under("shed.test:8080");
    (process, page.log_in("operator", &shed.read("set/clients/operator/password")))
}

#[test]
fn a_console_of_its_own_logs_in_to_the_broker_and_makes_the_next_mission_once_this_one_is_over() {
    let shed = Shed::new().with_lane();
    shed.run("credentials init --credentials set", 0);
    let alone = shed.start("broker --listen 127.0.0.1:0 --credentials set");
    let broker = alone.broker();
    shed.write("up.toml", "credentials = 'set'");
    let _up = shed.start(&format!(
        "up lane.toml --start --without console --broker {broker} --config up.toml"
    ));
    let (first_console, page) = console(&shed, &broker);
    let first = page.wait_for("/mission/phase", "running");

    let planned = page.post("plan", &brief()).json();
    let draft = json!({ "draft": planned["draft"] });
    let rehearsal = page.post("rehearse", &draft).json();
    assert_eq!(rehearsal["rehearsed"]["is_clean"], true, "{rehearsal}");
    page.post("offer", &draft).is_refused(409, "A mission is running");
    assert_eq!(page.get("live/frame").json()["mission"]["scene"], first["mission"]["scene"]);

    page.obeyed(json!({ "action": "abort" }));
    let saved = page.post("offer", &draft).json();
    shed.run(&format!("plan {} --out again", saved.as_str().unwrap()), 0);
    let frame = page.wait_for("/mission/vehicles/0/state", "ready");
    assert!(frame["mission"]["name"] == NAME && frame["mission"]["phase"] == "planned", "{frame}");
    page.obeyed(json!({ "action": "start" }));
    page.frame_where(|frame| frame["mission"]["ground"].as_u64() > Some(0));
    page.obeyed(json!({ "action": "pause" }));
    let treated = page.get("live/ground?index=0").json();

    // Its successor has the treated ground from the logger's files.
    drop(first_console);
    let (_console, page) = console(&shed, &broker);
    page.wait_for("/mission/is_ground_whole", true);
    assert_eq!(page.get("live/ground?index=0").json()[0], treated[0]);

    let past = page.get("past").json()["missions"].take();
    assert_eq!([0, 1].map(|it| past[it]["name"].clone()), [NAME, "Lane"]);
    let film = page.post("replay", &json!({ "mission": past[1]["id"] })).json()["film"].take();
    let (reel, frames) = (film["reel"].as_str().unwrap(), film["frames"].as_u64().unwrap());
    let last = page.get(&format!("{reel}/frame?index={}", frames - 1)).json();
    assert!(last["mission"]["phase"] == "aborted" && last["requests"][0]["by"] == "operator");
    let report = page.get(&format!("report?form=html&mission={}", past[1]["id"].as_str().unwrap()));
    assert_eq!(report.header("content-disposition"), Some("attachment"));
    assert!(report.body.contains("<title>") && report.body.contains("Lane"), "{report:?}");
    page.post("replay", &json!({ "mission": "../x" })).is_refused(422, "not among the recordings");
}

//! `headland report`, on recordings of whole missions. `.ci/check_report.py` judges the areas of
//! real fields, and opens the page in a browser.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use headland_logger::{Destination, Keeping};
use headland_protocol::*;
use serde_json::Value;

use crate::farm::*;
use crate::process::Shed;

const MARKUP: &str = "=1+1 </title><script>alert(1)</script> \"'&amp;";

/// A farm that records into `log`, in parts of 10 kB.
fn recorded(shed: &Shed, fleet: Vec<Entrant>, faults: Vec<ScriptedFault>) -> Farm {
    let mut planned = plan(fleet, faults).unwrap();
    planned.plan.name = MARKUP.to_owned();
    let keeping = Keeping { part_bytes: 10_000, ..Keeping::default() };
    let recording = Destination::Folder(shed.path("log"), keeping);
    Farm::of(planned, |station| station.recording = Some(recording))
}

fn close(mut farm: Farm) {
    farm.rehearsal.close(&mut |_, _| {});
}

fn parts(shed: &Shed) -> Vec<PathBuf> {
    let listed = fs::read_dir(shed.path("log")).unwrap().map(|it| it.unwrap().path());
    Vec::from_iter(std::collections::BTreeSet::from_iter(listed))
}

/// The properties of the GeoJSON's features.
struct Records(Vec<Value>);

impl Records {
    fn of(shed: &Shed, log: &str) -> Self {
        shed.run(&format!("report {log} --out r.html --out r.csv --out r.geojson"), 0);
        let all: Value = serde_json::from_str(&shed.read("r.geojson")).unwrap();
        Self(
            all["features"].as_array().unwrap().iter().map(|it| it["properties"].clone()).collect(),
        )
    }

    fn all(&self, kind: &str) -> Vec<&Value> {
        self.0.iter().filter(|it| it["record"] == kind).collect()
    }

    /// Of a key, over the records of a kind and a code.
    fn sum(&self, kind: &str, code: &str, key: &str) -> f64 {
        let these = self.all(kind).into_iter().filter(|it| it["code"] == code);
        these.map(|it| it[key].as_f64().unwrap()).sum()
    }

    #[track_caller]
    fn has_area(&self, code: &str, expected_m2: f64, within_m2: f64) {
        let area_m2 = self.sum("area", code, "area_m2");
        assert!((area_m2 - expected_m2).abs() <= within_m2, "{code}: {area_m2} m²");
    }

    fn flaws(&self) -> String {
        self.all("flaw").iter().map(|it| it["text"].as_str().unwrap()).collect()
    }
}

#[test]
fn two_crossing_booms_treat_their_strips_once_and_their_crossing_twice_and_one_gives_way() {
    let shed = Shed::new();
    let mut farm = recorded(&shed, crossing(), Vec::new());
    farm.completes();
    let stood = |id| farm.track(id).iter().filter(|it| it.speed_mps < 0.05).count() as f64 / 4.0;
    let most_stood_s = stood("t1").max(stood("t2"));
    close(farm);
    assert!(parts(&shed).len() > 2);
    let records = Records::of(&shed, &parts(&shed)[1].display().to_string());
    assert_eq!(
        (records.flaws().as_str(), &records.all("mission")[0]["state"]),
        ("", &"completed".into())
    );
    records.has_area("target", 2.0 * 80.0 * 6.0 - 36.0, 1.0);
    records.has_area("treated", 924.0, 15.0);
    records.has_area("twice", 36.0, 1.0);
    let waited_s = records.sum("waiting", "traffic", "duration_s");
    assert!(waited_s > 2.0 && waited_s < most_stood_s, "{waited_s}");
    assert!(shed.read("r.html").contains("giving way to t"));

    let mut spent_s = BTreeMap::<_, f64>::new();
    for it in records.all("time") {
        *spent_s.entry(it["vehicle"].to_string()).or_default() +=
            it["duration_s"].as_f64().unwrap();
    }
    let length_s = records.all("mission")[0]["duration_s"].as_f64().unwrap();
    assert!(spent_s.len() == 2 && spent_s.values().all(|it| (it - length_s).abs() < 0.05));
}

#[test]
fn a_stuck_nozzle_leaves_a_missed_strip_and_its_alarm_is_where_it_stuck() {
    let shed = Shed::new();
    let stuck = fault("t1", 20.0, Some(20.0), Mishap::Nozzle { sections: vec![1], stuck_at: 0 });
    let mut farm = recorded(&shed, solo(), vec![stuck]);
    farm.completes();
    let (raised, told) =
        (farm.faults()[code::WRONG_IMPLEMENT_STATE], farm.notifications(0.0).len());
    close(farm);
    let records = Records::of(&shed, "log");
    records.has_area("missed", 40.0 * 0.5, 6.0);
    let alarms = records.all("alarm");
    let alarms = Vec::from_iter(alarms.iter().filter(|it| it["severity"] == "warning"));
    assert_eq!((alarms.len(), records.all("notice").len()), (raised, told));
    assert!((alarms[0]["time_s"].as_f64().unwrap() - 21.5).abs() < 1.5, "{alarms:?}");
    let csv = shed.read("r.csv");
    let row = csv.lines().find(|row| row.contains(",alarm,") && row.contains("warning")).unwrap();
    let lon: f64 = row.split(',').nth(13).unwrap().parse().unwrap();
    assert!(lon > position(35.0, 0.0).lon && lon < position(46.0, 0.0).lon, "{row}");
}

#[test]
fn actions_are_listed_once_with_who_asked_and_markup_stays_text_in_every_format() {
    let shed = Shed::new();
    let mut farm = recorded(&shed, solo(), Vec::new());
    farm.run(15.0);
    let (code, text) = (MARKUP.to_owned(), Some(MARKUP.to_owned()));
    let fault = Fault { time_ms: 1, code, active: true, repaired: None, text };
    farm.publish(Message::Fault("t1".parse().unwrap(), fault));
    let stop = Request { by: Some(MARKUP.to_owned()), ..farm.request(RequestAction::Stop, None) };
    farm.publish(Message::Request(stop.clone()));
    farm.publish(Message::Request(stop));
    farm.run(12.0);
    farm.ask(RequestAction::Abort, None);
    farm.end();
    close(farm);

    let records = Records::of(&shed, "log");
    let [stop, abort] = records.all("action")[..] else { panic!("{:?}", records.all("action")) };
    assert_eq!((&stop["by"], &abort["by"]), (&MARKUP.into(), &Value::Null));
    // It brakes from 2 m/s at 1 m/s².
    assert!((1.5..3.0).contains(&stop["duration_s"].as_f64().unwrap()), "{stop}");
    assert!((records.sum("waiting", "operator", "duration_s") - 10.0).abs() < 1.5);
    assert_eq!(records.all("mission")[0]["text"], MARKUP);
    assert_eq!(
        records.sum("alarm", MARKUP, "time_s").round(),
        stop["time_s"].as_f64().unwrap().round()
    );
    let (page, csv) = (shed.read("r.html"), shed.read("r.csv"));
    assert!(page.contains("<b>Aborted</b>") && page.matches("&lt;script&gt;").count() > 5);
    assert!(!page.contains("<script") && !shed.read("r.geojson").contains('<'));
    assert!(csv.matches("\"'=1+1").count() >= 4 && !csv.contains("\"=") && !csv.contains(",="));
}

#[test]
fn a_recording_that_lacks_a_part_is_cut_or_damaged_says_so_and_claims_no_ground_for_it() {
    let shed = Shed::new();
    let mut farm = recorded(&shed, solo(), Vec::new());
    farm.completes();
    close(farm);
    let parts = parts(&shed);
    assert!(parts.len() >= 6, "{parts:?}");
    let whole_m2 = Records::of(&shed, "log").sum("area", "treated", "area_m2");

    fs::remove_file(&parts[2]).unwrap();
    let records = Records::of(&shed, "log");
    assert!(records.flaws().starts_with("Messages are missing for"), "{}", records.flaws());
    let blank_s = records.sum("time", "unrecorded", "duration_s");
    records.has_area("treated", whole_m2 - blank_s * 2.0 * 6.0, 8.0);
    assert_eq!(records.sum("time", "silent", "duration_s").round(), 0.0);

    let mut damaged = fs::read(&parts[1]).unwrap();
    damaged[6000] ^= 0xff;
    fs::write(&parts[1], damaged).unwrap();
    fs::write(&parts[3], &fs::read(&parts[3]).unwrap()[..6000]).unwrap();
    parts[..1].iter().chain(&parts[4..]).for_each(|part| fs::remove_file(part).unwrap());
    let flaws = Records::of(&shed, "log").flaws();
    for words in
        ["begins after", "is damaged before byte", "is cut short", "before the mission does"]
    {
        assert!(flaws.contains(words) && shed.read("r.html").contains(words), "{words}: {flaws}");
    }
}

#[test]
fn a_folder_of_simulations_means_the_newest_and_bad_input_is_refused_by_name() {
    let shed = Shed::new().with_lane();
    shed.run("simulate lane.toml --out out", 0);
    shed.write(
        "lane.toml",
        &(shed.read("lane.toml").replace("Lane", "Later") + "work_speed_kmh = 6"),
    );
    shed.run("simulate lane.toml --out out", 0);
    let (newest, earlier) = (Records::of(&shed, "out"), Records::of(&shed, "out/mission-1.mcap"));
    let [newest, earlier] = [&newest, &earlier].map(|it| it.all("mission")[0]);
    assert_eq!((&newest["text"], &earlier["text"]), (&"Later".into(), &"Lane".into()));
    assert!(
        newest["duration_s"].as_f64() < Some(120.0) && Some(200.0) < earlier["duration_s"].as_f64()
    );
    assert!(shed.read("r.html").contains("Simulated"));

    fs::copy(shed.path("out/mission.mcap"), shed.path("kept")).unwrap();
    for (line, cause) in [
        ("lane.toml --out r.html", "lane.toml: this is not an MCAP file"),
        ("none.mcap --out r.html", "none.mcap: cannot read the recording"),
        (". --out r.html", "no mission is recorded here"),
        ("out --out r.html --mission zz", "--mission must name one of"),
        ("out --out kept", "kept is a recording"),
        ("out --out r.pdf", "print it from a browser"),
        ("out --out lane.toml", "ends in .html, .csv or .geojson"),
        ("out --out lane.toml/r.html", "cannot write the report"),
    ] {
        let said = shed.run(&format!("report {line}"), 2).stderr;
        assert!(said.contains(cause), "{line}: {said}");
    }
}

#[test]
fn a_report_replaces_an_earlier_report_and_never_a_field_or_a_route() {
    let shed = Shed::new().with_lane();
    shed.write("field.csv", "lat,lon\n");
    shed.run("simulate lane.toml --out log", 0);
    for _ in 0..2 {
        shed.run("report log/mission.mcap --mission Lane --out r.csv --out r.geojson", 0);
    }
    for name in ["t1.geojson", "field.csv"] {
        let before = shed.read(name);
        let said = shed.run(&format!("report log/mission.mcap --out {name}"), 2).stderr;
        assert!(said.contains("other than a report") && shed.read(name) == before, "{said}");
    }
}

//! Autopilots' missions: QGroundControl's `.plan`, and the text format `QGC WPL 110`.

use std::path::Path;

use headland_geometry::LatLon;
use serde_json::Value;

use crate::Error;
use crate::content::{Content, DrawnLine};
use crate::error::quoted;
use crate::number::decimal;

/// The `MAV_CMD`s that go to a position: waypoint, loiters, land, take-off, spline and VTOL.
const NAVIGATION: [u16; 10] = [16, 17, 18, 19, 21, 22, 31, 82, 84, 85];
const DO_JUMP: u16 = 177;
/// The `MAV_FRAME`s whose positions are in degrees, and the one for items that have no frame.
const GLOBAL_FRAMES: [u16; 7] = [0, 3, 5, 6, 10, 11, 2];

#[derive(Default)]
struct Mission {
    points: Vec<LatLon>,
    warnings: Vec<String>,
}

impl Mission {
    fn add(&mut self, command: f64, frame: f64, at: LatLon) -> Result<(), String> {
        let is_among = |code: f64, codes: &[u16]| codes.iter().any(|&c| f64::from(c) == code);
        if is_among(command, &[DO_JUMP]) {
            self.warnings.push("jumps are not followed, so each waypoint is passed once".into());
        }
        // 0, 0 means "where the vehicle is".
        if !is_among(command, &NAVIGATION) || at == (LatLon { lat: 0.0, lon: 0.0 }) {
            return Ok(());
        }
        if !is_among(frame, &GLOBAL_FRAMES) {
            return Err(format!("frame {frame} is not in degrees; use a global frame, such as 3"));
        }
        if !(at.lat.is_finite() && at.lon.is_finite()) {
            return Err("a waypoint has half a position; give its latitude and longitude".into());
        }
        self.points.push(at);
        Ok(())
    }

    fn finish(self) -> Content {
        let line = DrawnLine { points: self.points, is_mission: true, ..DrawnLine::default() };
        Content { lines: vec![line], warnings: self.warnings, ..Content::default() }
    }
}

/// Latitude and longitude, which mean "here" if neither is given.
fn position(lat: f64, lon: f64) -> LatLon {
    if lat.is_nan() && lon.is_nan() { LatLon { lat: 0.0, lon: 0.0 } } else { LatLon { lat, lon } }
}

pub(super) fn is_plan(document: &Value) -> bool {
    document.get("fileType").is_some() || document["mission"].is_object()
}

pub(super) fn read_plan(path: &Path, document: &Value) -> Result<Content, Error> {
    let items = document["mission"]["items"].as_array();
    let items = items.ok_or_else(|| Error::damaged(path, "the plan has no list of items"))?;
    let mut mission = Mission::default();
    for (number, item) in (1..).zip(items) {
        let fault = |cause| Error::new(path, format!("item {number}: {cause}"));
        let stored = item["TransectStyleComplexItem"]["Items"].as_array();
        match (stored, item["complexItemType"].as_str()) {
            (Some(stored), _) => {
                stored
                    .iter()
                    .try_for_each(|item| simple_item(item, &mut mission))
                    .map_err(fault)?;
            }
            (None, Some(kind)) => mission.warnings.push(format!(
                "item {number} ({}) stores no waypoints, and is left out; upload the plan and \
                 download it again to get them",
                quoted(kind)
            )),
            (None, None) => simple_item(item, &mut mission).map_err(fault)?,
        }
    }
    let fences = ["polygon", "polygons", "circles"].map(|key| &document["geoFence"][key]);
    if fences.iter().any(|fence| fence.get(0).is_some()) {
        mission.warnings.push("its geofence is not read; give the ground as a field".into());
    }
    Ok(mission.finish())
}

fn simple_item(item: &Value, mission: &mut Mission) -> Result<(), String> {
    let number = |value: Option<&Value>, what: &str| {
        let number = value.and_then(|value| match value {
            Value::Null if what == "position" => Some(f64::NAN),
            _ => value.as_f64().or_else(|| decimal(value.as_str()?)),
        });
        number.ok_or_else(|| format!("it has no {what}; save the plan again"))
    };
    // Older plans keep the position apart from four parameters.
    let (list, first, length) = match item.get("coordinate") {
        Some(coordinate) => (coordinate, 0, 3),
        None => (&item["params"], 4, 7),
    };
    if list.as_array().is_some_and(|list| list.len() > length) {
        return Err("it has too many numbers, perhaps from decimal commas; write points".into());
    }
    let at =
        position(number(list.get(first), "position")?, number(list.get(first + 1), "position")?);
    mission.add(number(item.get("command"), "command")?, number(item.get("frame"), "frame")?, at)
}

pub(super) fn is_wpl_header(line: &str) -> bool {
    let mut words = line.trim_start_matches('"').split_whitespace();
    ["QGC", "WPL"].iter().all(|word| words.next().is_some_and(|w| w.eq_ignore_ascii_case(word)))
}

pub(super) fn read_wpl(path: &Path, text: &str) -> Result<Content, Error> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).skip_while(|(_, l)| !is_wpl_header(l));
    if let Some((number, header)) = lines.next()
        && !header.trim_end_matches([',', ';', '"']).ends_with("110")
    {
        let cause = format!("{} is another version; save it as QGC WPL 110", quoted(header));
        return Err(Error::new(path, cause).at_line(number));
    }
    let mut mission = Mission::default();
    for (number, line) in lines {
        let line = line.split('#').next().unwrap_or_default();
        wpl_row(line, &mut mission).map_err(|cause| Error::new(path, cause).at_line(number))?;
    }
    Ok(mission.finish())
}

/// Index, current, frame, command, four parameters, latitude, longitude, altitude, autocontinue.
fn wpl_row(line: &str, mission: &mut Mission) -> Result<(), String> {
    let has_commas_between = line.contains(", ") || !line.trim().contains([' ', '\t', ';']);
    let is_gap = |c: char| c.is_whitespace() || ";\"".contains(c) || c == ',' && has_commas_between;
    let number = |word: &str| {
        let number = decimal(word).or_else(|| word.parse().ok().filter(|n: &f64| n.is_nan()));
        number.ok_or_else(|| format!("{} is not a number; correct it", quoted(word)))
    };
    let words = line.split(is_gap).filter(|word| !word.is_empty());
    match words.map(number).collect::<Result<Vec<f64>, _>>()?[..] {
        [] => Ok(()),
        // Row 0 is the home position.
        [0.0, _, _, _, _, _, _, _, _, _, _, _] => Ok(()),
        [_, _, frame, command, _, _, _, _, lat, lon, _, _] => {
            mission.add(command, frame, position(lat, lon))
        }
        ref other => Err(format!(
            "the row has {} numbers and not 12; write all twelve, with tabs between",
            other.len()
        )),
    }
}

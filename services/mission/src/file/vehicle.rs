//! `[[vehicles]]`.

use std::collections::BTreeMap;

use headland_geometry::{Frame, LatLon};
use headland_protocol::{
    Implement, ImplementKind, MAX_VEHICLES, Obeys, Start, Vehicle, VehicleId, VehicleKind,
};
use serde::Serialize;

use super::link::Links;
use super::table::Table;
use super::{agribot, drone, orchard};
use crate::Error;

const KEYS: [&str; 14] = [
    "id",
    "kind",
    "link",
    "obeys",
    "length_m",
    "width_m",
    "turn_radius_m",
    "brake_mps2",
    "work_speed_kmh",
    "turn_speed_kmh",
    "position_error_m",
    "route",
    "start",
    "implement",
];

/// How far a `start` may be from the first point of the same vehicle's route.
const START_TOLERANCE_M: f64 = 1.0;

/// A vehicle, with what only planning needs to know of it.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Member {
    pub vehicle: Vehicle,
    /// The value of an open section.
    pub level: u8,
    pub route: Option<Vec<LatLon>>,
    /// The height at which a drone flies that route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alt_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<agribot::Rows>,
    #[serde(skip)]
    pub line: usize,
}

impl Member {
    /// Whether the planner of open fields is to find it work.
    pub fn needs_route(&self) -> bool {
        self.route.is_none()
            && self.vehicle.is_commanded()
            && self.vehicle.kind == VehicleKind::Tractor
    }
}

pub(super) fn read_all(root: &Table, has_field: bool) -> Result<Vec<Member>, Error> {
    let (mut members, mut taken, mut links) = (Vec::new(), BTreeMap::new(), Links::default());
    for table in root.tables("vehicles", "vehicle", MAX_VEHICLES)? {
        let id = id(&table)?;
        let table = table.called(format_args!("vehicle \"{id}\""));
        let first = taken.insert(id.as_str().to_lowercase(), (id.clone(), table.line("id")));
        if let Some((other, line)) = first {
            let why = if other == id { "" } else { " (ids name files, so case does not count)" };
            let cause = format!("line {line} already has the id \"{other}\"{why}; rename one");
            return Err(table.error("id", cause));
        }
        let member = read(&table, id, &mut links)?;
        if member.needs_route() && !has_field {
            let cause = "it has nothing to do; give it a route, or add a [field] to plan one on";
            return Err(table.error("", cause));
        }
        members.push(member);
    }
    if members.is_empty() {
        let cause = "the mission has no vehicles; add a [[vehicles]] table with an id";
        return Err(root.error("vehicles", cause));
    }
    Ok(members)
}

fn id(table: &Table) -> Result<VehicleId, Error> {
    let Some(id) = table.text("id")? else {
        // The id may be there, misspelt.
        table.only(&KEYS)?;
        return Err(table.missing("id", "\"t1\""));
    };
    id.parse().map_err(|error| table.error("id", format!("the id {error}")))
}

fn read(table: &Table, id: VehicleId, links: &mut Links) -> Result<Member, Error> {
    // The kind comes first, since each has keys that nothing else knows.
    let mut vehicle = of_kind(table, id)?;
    let (own_keys, read_own): (_, fn(&Table, &mut Member) -> _) = match vehicle.kind {
        VehicleKind::Tractor | VehicleKind::Person => (&[][..], |_, _| Ok(())),
        VehicleKind::Drone => (drone::KEYS, drone::read),
        VehicleKind::OrchardTractor => (orchard::KEYS, orchard::read),
        VehicleKind::Agribot => (agribot::KEYS, agribot::read),
    };
    table.only(&[&KEYS, own_keys].concat())?;
    links.read(table, &mut vehicle)?;
    for (key, value) in [
        ("length_m", &mut vehicle.length_m),
        ("width_m", &mut vehicle.width_m),
        ("turn_radius_m", &mut vehicle.turn_radius_m),
        ("brake_mps2", &mut vehicle.brake_mps2),
        ("position_error_m", &mut vehicle.position_error_m),
    ] {
        *value = table.number(key)?.unwrap_or(*value);
    }
    read_speeds(table, &mut vehicle)?;
    // Checked part by part, so that each fault is placed in its own table.
    vehicle.check().map_err(|invalid| table.invalid(&invalid))?;
    let level =
        table.table("implement")?.map(|it| read_implement(&it, &mut vehicle)).transpose()?;
    table.table("start")?.map(|start| read_start(&start, &mut vehicle)).transpose()?;
    let route = route(table, &vehicle)?;
    let (level, line) = (level.unwrap_or(1), table.line(""));
    let mut member = Member { vehicle, level, route, alt_m: None, rows: None, line };
    read_own(table, &mut member)?;
    member.vehicle.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(member)
}

fn of_kind(table: &Table, id: VehicleId) -> Result<Vehicle, Error> {
    let kinds = [
        ("tractor", VehicleKind::Tractor),
        ("person", VehicleKind::Person),
        ("drone", VehicleKind::Drone),
        ("orchard-tractor", VehicleKind::OrchardTractor),
        ("agribot", VehicleKind::Agribot),
    ];
    Ok(match table.choice("kind", &kinds)? {
        None | Some(VehicleKind::Tractor) => Vehicle::tractor(id),
        Some(VehicleKind::Drone) => drone::vehicle(id),
        Some(VehicleKind::OrchardTractor) => orchard::vehicle(id),
        Some(VehicleKind::Agribot) => agribot::vehicle(id),
        Some(kind @ VehicleKind::Person) => Vehicle {
            kind,
            obeys: Obeys::Nothing,
            length_m: 0.6,
            width_m: 0.6,
            turn_radius_m: 0.0,
            brake_mps2: 2.0,
            work_speed_mps: 5.0 / 3.6,
            turn_speed_mps: 5.0 / 3.6,
            position_error_m: headland_protocol::Fix::Single.error_m(),
            ..Vehicle::tractor(id)
        },
    })
}

fn read_speeds(table: &Table, vehicle: &mut Vehicle) -> Result<(), Error> {
    let speed_mps = |key| Ok::<_, Error>(table.number_in(key, 0.1..=180.0)?.map(|kmh| kmh / 3.6));
    vehicle.work_speed_mps = speed_mps("work_speed_kmh")?.unwrap_or(vehicle.work_speed_mps);
    let turn_mps = speed_mps("turn_speed_kmh")?;
    if vehicle.kind == VehicleKind::OrchardTractor {
        // Treatment is what keeps it slow, so it is faster in the headland.
        vehicle.turn_speed_mps = turn_mps.unwrap_or(1.5 * vehicle.work_speed_mps);
        return Ok(());
    }
    if turn_mps.is_some_and(|turn_mps| turn_mps > vehicle.work_speed_mps) {
        let cause = "turn_speed_kmh is above work_speed_kmh, so it turns at its working speed";
        table.warn("turn_speed_kmh", cause);
    }
    vehicle.turn_speed_mps = turn_mps.unwrap_or(vehicle.turn_speed_mps).min(vehicle.work_speed_mps);
    Ok(())
}

/// Returns the value of an open section.
fn read_implement(table: &Table, vehicle: &mut Vehicle) -> Result<u8, Error> {
    use ImplementKind::{AirBlast, Flamer, SprayerBoom};
    table.only(&["kind", "width_m", "length_m", "sections", "level"])?;
    let kinds = [
        ("sprayer-boom", SprayerBoom),
        ("flamer", Flamer),
        ("air-blast-sprayer", AirBlast),
        ("air-blast", AirBlast),
    ];
    let kind = table.choice("kind", &kinds)?.unwrap_or(SprayerBoom);
    let (width_m, length_m, sections) = match kind {
        SprayerBoom => (6.0, 0.5, 12),
        Flamer => (3.0, 1.0, 4),
        AirBlast => (4.0, 1.5, 8),
    };
    vehicle.implement = Some(Implement {
        kind,
        width_m: table.number("width_m")?.unwrap_or(width_m),
        length_m: table.number("length_m")?.unwrap_or(length_m),
        sections: table.count("sections")?.unwrap_or(sections),
    });
    vehicle.check().map_err(|invalid| {
        let key = invalid.key.unwrap_or_default().trim_start_matches("implement.");
        table.error(key, invalid.to_string().trim_start_matches("implement."))
    })?;
    match table.choice("level", &[("low", 1), ("high", 2)])? {
        Some(_) if kind != Flamer => Err(table.error("level", "only a flamer has a level")),
        level => Ok(level.unwrap_or(1)),
    }
}

fn read_start(table: &Table, vehicle: &mut Vehicle) -> Result<(), Error> {
    table.only(&["lat", "lon", "heading_deg"])?;
    vehicle.start = Some(Start {
        lat: table.number("lat")?.ok_or_else(|| table.missing("lat", "40.3142"))?,
        lon: table.number("lon")?.ok_or_else(|| table.missing("lon", "-3.4843"))?,
        heading_deg: table.number("heading_deg")?,
    });
    vehicle.check().map_err(|invalid| table.invalid(&invalid))
}

fn route(table: &Table, vehicle: &Vehicle) -> Result<Option<Vec<LatLon>>, Error> {
    let read = |path: &_| headland_formats::read_route(path, vehicle.id.as_str());
    let Some(route) = table.file("route", read)? else { return Ok(None) };
    table.document.warn(route.warnings);
    if let Some((start, &first)) = vehicle.start.zip(route.points.first()) {
        let apart_m = Frame::new(first).range_m(start.position());
        if apart_m > START_TOLERANCE_M {
            let cause = format!(
                "start is {apart_m:.1} m from the first point of its route, where it must begin; \
                 leave start out, or extend the route"
            );
            return Err(table.error("start", cause));
        }
    }
    Ok(Some(route.points))
}

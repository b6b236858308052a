//! `[orchard]`, and a vehicle of the kind `orchard-tractor`.

use std::path::Path;

use headland_geometry::LatLon;
use headland_planner::orchard::{CANOPY_M, HEADLAND_M, Spray, complete_map};
use headland_protocol::orchard::Map;
use headland_protocol::{ImplementKind, Obeys, Vehicle, VehicleId, VehicleKind};

use super::Member;
use super::table::Table;
use crate::Error;

/// Beside those of every vehicle.
pub(super) const KEYS: &[&str] = &["sensors", "spray"];

const SPRAYS: [(&str, Spray); 3] = [
    ("beside-trees", Spray::BesideTrees),
    ("throughout", Spray::Throughout),
    ("nowhere", Spray::Nowhere),
];

/// With the figures that hold where the file gives none.
pub(super) fn vehicle(id: VehicleId) -> Vehicle {
    Vehicle {
        kind: VehicleKind::OrchardTractor,
        work_speed_mps: 4.0 / 3.6,
        position_error_m: 0.3,
        ..Vehicle::tractor(id)
    }
}

/// Reads its own keys, after those of every vehicle.
pub(super) fn read(table: &Table, member: &mut Member) -> Result<(), Error> {
    let vehicle = &mut member.vehicle;
    vehicle.sensors = Some(Box::new(super::sensing::kit(table)?));
    if vehicle.obeys != Obeys::Authority {
        let cause = "an orchard tractor must stop by itself where it is told to; set obeys = \
                     \"authority\"";
        return Err(table.error("obeys", cause));
    }
    if let Some((given, implement)) = table.table("implement")?.zip(vehicle.implement.as_mut()) {
        // The defaults of the open field are too wide for an alley.
        if given.value("kind").is_none() {
            (implement.kind, implement.length_m) = (ImplementKind::AirBlast, 1.5);
            implement.length_m = given.number("length_m")?.unwrap_or(implement.length_m);
        }
        implement.width_m = given.number("width_m")?.unwrap_or(vehicle.width_m);
        implement.sections = given.count("sections")?.unwrap_or(2);
    }
    if table.choice("spray", &SPRAYS)?.is_some() && member.route.is_none() {
        return Err(table.error("spray", "spray is for a route of its own; add one, or remove it"));
    }
    Ok(())
}

/// `[orchard]`.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Orchard {
    pub map: Map,
    /// For each vehicle of the mission: where a route that it brings is sprayed.
    pub sprays: Vec<Spray>,
    /// Every place that it names, to find the middle of the mission by.
    #[serde(skip)]
    pub places: Vec<LatLon>,
    #[serde(skip)]
    pub line: usize,
}

pub(super) fn read_orchard(root: &Table, members: &[Member]) -> Result<Option<Orchard>, Error> {
    let vehicles = root.tables("vehicles", "vehicle", usize::MAX)?;
    let Some(table) = root.table("orchard")? else {
        let is_lost = |(it, _): &(&Member, _)| it.vehicle.kind == VehicleKind::OrchardTractor;
        let cause = "an orchard tractor needs a map; add [orchard] with map = \"orchard.geojson\"";
        let lost = members.iter().zip(&vehicles).find(is_lost);
        return lost.map_or(Ok(None), |(_, vehicle)| Err(vehicle.error("kind", cause)));
    };
    table.only(&["map", "canopy_m", "headland_m"])?;
    let map =
        read_map(&table, "map")?.ok_or_else(|| table.missing("map", "\"orchard.geojson\""))?;
    let spray = |it: &Table| Ok(it.choice("spray", &SPRAYS)?.unwrap_or(Spray::BesideTrees));
    let sprays = vehicles.iter().map(spray).collect::<Result<_, Error>>()?;
    Ok(Some(Orchard { places: map.points().collect(), map, sprays, line: table.line("") }))
}

/// The map in the file that a key names, by the same table's `canopy_m` and `headland_m`.
pub(super) fn read_map(table: &Table, key: &str) -> Result<Option<Map>, Error> {
    let canopy_m = table.number_in("canopy_m", 0.1..=10.0)?.unwrap_or(CANOPY_M);
    let headland_m = table.number_in("headland_m", 1.0..=100.0)?;
    let read = |path: &Path| complete_map(path, canopy_m, headland_m.unwrap_or(HEADLAND_M));
    let Some(read) = table.file(key, read)? else { return Ok(None) };
    table.document.warn(read.warnings);
    match (read.has_headland, headland_m) {
        (true, Some(_)) => table.warn("headland_m", "the map has a headland, so this is not used"),
        (false, None) => table.warn(
            key,
            format!(
                "the map has no headland, so {HEADLAND_M} m all round the trees are taken to be \
                 free to turn in; draw it, or set headland_m"
            ),
        ),
        _ => {}
    }
    Ok(Some(read.map))
}

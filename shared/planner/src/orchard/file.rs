//! A map from a user's file, with the zones that the file leaves out.

use std::path::Path;

use geo::{Coord, LineString, MultiPolygon, Polygon};
use headland_formats::{Area, Error, read_orchard};
use headland_geometry::{Frame, LatLon};
use headland_protocol::MAX_RANGE_M;
use headland_protocol::orchard::{Map, Zone, ZoneKind};

use super::zones::{headland_around, trees_between};
use super::{OrchardError, alley};

/// Across a row's crowns, unless the user says.
pub const CANOPY_M: f64 = 1.6;

/// Around the trees of a map that has no headland, unless the user says.
pub const HEADLAND_M: f64 = 10.0;

/// All the rows of one map together.
const LONGEST_M: f64 = 1e6;

/// A map that was read.
#[derive(Debug, Clone)]
pub struct MapFile {
    /// Checked, with zones of trees and a headland.
    pub map: Map,
    /// Whether the headland is the file's own.
    pub has_headland: bool,
    /// What was repaired or assumed.
    pub warnings: Vec<String>,
}

/// Reads a map. Without zones of trees, every row is taken as dense; without a headland, one of
/// `headland_m` is laid around the trees.
pub fn complete_map(path: &Path, canopy_m: f64, headland_m: f64) -> Result<MapFile, Error> {
    let drawn = read_orchard(path, &ZoneKind::ALL.map(|kind| (kind.state().name(), kind)))?;
    let zone = |(kind, area): (ZoneKind, Area)| Zone {
        kind,
        rings: [vec![area.outer], area.holes].concat(),
    };
    let zones = drawn.zones.into_iter().map(zone).collect();
    let mut map = Map { rows: drawn.rows, zones, canopy_m };
    let too_large = |cause| Error::new(path, format!("{cause}; simplify the map, or split it"));
    map.check().map_err(too_large)?;
    let frame = Frame::new(map.rows[0][0]);
    let local = |line: &Vec<LatLon>| Vec::from_iter(line.iter().map(|&at| frame.to_local(at)));
    let rows: Vec<Vec<Coord>> = map.rows.iter().map(local).collect();
    if map.points().any(|at| frame.range_m(at) > MAX_RANGE_M / 10.0)
        || rows.iter().map(|row| alley::through(row).length_m()).sum::<f64>() > LONGEST_M
    {
        let cause = "it reaches over 10 km from its first row, or has over 1,000 km of rows; \
                     correct a stray point, or split the map";
        return Err(Error::new(path, cause));
    }
    let unfit = |cause: OrchardError| Error::new(path, cause);
    alley::check(&rows).map_err(unfit)?;
    if !map.zones.iter().any(|zone| zone.kind.has_trees()) {
        map.zones.extend(zones_of(ZoneKind::DenseTrees, &trees_between(&rows, canopy_m), &frame));
    }
    let has_headland = map.zones.iter().any(|zone| zone.kind == ZoneKind::Headland);
    if !has_headland {
        let outline = |zone: &Zone| Polygon::new(local(&zone.rings[0]).into(), Vec::new());
        let trees = map.zones.iter().filter(|zone| zone.kind.has_trees()).map(outline).collect();
        map.zones.extend(zones_of(
            ZoneKind::Headland,
            &headland_around(&trees, headland_m),
            &frame,
        ));
    }
    map.check().map_err(too_large)?;
    Ok(MapFile { map, has_headland, warnings: drawn.warnings })
}

fn zones_of(kind: ZoneKind, area: &MultiPolygon, frame: &Frame) -> Vec<Zone> {
    let ring = |ring: &LineString| ring.coords().map(|&at| frame.to_lat_lon(at)).collect();
    let rings =
        |it: &Polygon| [it.exterior()].into_iter().chain(it.interiors()).map(ring).collect();
    area.iter().map(|polygon| Zone { kind, rings: rings(polygon) }).collect()
}

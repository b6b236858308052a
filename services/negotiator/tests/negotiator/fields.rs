//! Fields that a straight cut leaves in pieces.

use std::path::PathBuf;

use headland_geometry::{Coord, Frame, LatLon};
use tempfile::TempDir;

type Ring = &'static [(i16, i16)];

pub const OBLONG: &[Ring] = &[&[(0, 0), (300, 0), (300, 160), (0, 160)]];

/// Three teeth on a back.
#[rustfmt::skip]
pub const COMB: &[Ring] = &[&[
    (0, 0), (330, 0), (330, 240), (260, 240), (260, 70), (200, 70), (200, 240), (130, 240),
    (130, 70), (70, 70), (70, 240), (0, 240),
]];

/// A ring around a pond, with a well in it.
pub const MOAT: &[Ring] = &[
    &[(0, 0), (300, 20), (320, 250), (-10, 230)],
    &[(80, 80), (80, 160), (220, 170), (220, 80)],
    &[(260, 110), (260, 130), (275, 120)],
];

pub const PATCH: &[Ring] = &[&[(0, 0), (48, 0), (48, 40), (0, 40)]];

pub const LONG: &[Ring] = &[&[(0, 0), (2000, 0), (2000, 40), (0, 40)]];

/// Writes a field's file, which lasts as long as the folder.
pub fn write(rings: &[Ring]) -> (TempDir, PathBuf) {
    let frame = Frame::new(LatLon { lat: 40.3, lon: -3.5 });
    let point = |&(x, y): &(i16, i16)| {
        let at = frame.to_lat_lon(Coord { x: x.into(), y: y.into() });
        [at.lon, at.lat]
    };
    let closed = |ring: &Ring| Vec::from_iter(ring.iter().chain(&ring[..1]).map(point));
    let rings: Vec<_> = rings.iter().map(closed).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field.geojson");
    let field = serde_json::json!({"type": "Polygon", "coordinates": rings});
    std::fs::write(&path, field.to_string()).unwrap();
    (folder, path)
}

//! A folder of mission files, drawn in metres.

use std::fs;
use std::path::{Path, PathBuf};

use headland_geometry::{Frame, LatLon, Route};
use headland_mission::{Error, Mission, Planned};
use headland_protocol::VehicleId;
use headland_service::Random;
use rand::SeedableRng;
use serde_json::{Value, json};
use tempfile::TempDir;

pub const HOME: LatLon = LatLon { lat: 52.1, lon: 5.2 };

pub type Points = Vec<(f64, f64)>;

pub struct Farm {
    folder: TempDir,
    pub frame: Frame,
}

impl Farm {
    /// With `field.geojson`, 60 by 40 m, and the crossing routes `east` and `north`.
    pub fn new() -> Self {
        Self::at(HOME)
    }

    pub fn at(corner: LatLon) -> Self {
        let farm = Self { folder: TempDir::new().unwrap(), frame: Frame::new(corner) };
        farm.polygons("field.geojson", &[("Home", rectangle(0.0, 0.0, 60.0, 40.0))]);
        farm.line("east.geojson", &[(-20.0, 20.0), (80.0, 20.0)]);
        farm.line("north.geojson", &[(30.0, -30.0), (30.0, 70.0)]);
        farm
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn line(&self, name: &str, points: &[(f64, f64)]) {
        let line = json!({"type": "LineString", "coordinates": self.degrees(points)});
        self.write(name, line.to_string());
    }

    pub fn polygons(&self, name: &str, polygons: &[(&str, Points)]) -> PathBuf {
        let feature = |(name, ring): &(&str, Points)| {
            let geometry = json!({"type": "Polygon", "coordinates": [self.degrees(ring)]});
            json!({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
        };
        let features: Vec<_> = polygons.iter().map(feature).collect();
        self.write(name, json!({"type": "FeatureCollection", "features": features}).to_string())
    }

    /// A `start` line.
    pub fn start(&self, x: f64, y: f64) -> String {
        let LatLon { lat, lon } = self.frame.to_lat_lon((x, y).into());
        format!("start = {{ lat = {lat}, lon = {lon} }}\n")
    }

    pub fn load(&self, text: &str) -> Result<Mission, Error> {
        Mission::load(&self.write("mission.toml", text))
    }

    pub fn plan(&self, text: &str) -> Result<Planned, Error> {
        self.load(text)?.plan(&mut random())
    }

    /// The error, without the folder's name.
    pub fn complaint(&self, text: &str) -> String {
        let folder = format!("{}/", self.folder.path().display());
        self.plan(text).map(drop).unwrap_err().to_string().replace(&folder, "")
    }

    /// A planned route, in the metres that the files were drawn in.
    pub fn route(&self, planned: &Planned, vehicle: &str) -> Route {
        planned.routes[&id(vehicle)].to_route(&self.frame).unwrap()
    }

    fn degrees(&self, points: &[(f64, f64)]) -> Value {
        let positions = points.iter().map(|&point| self.frame.to_lat_lon(point.into()));
        positions.map(|at| json!([at.lon, at.lat])).collect()
    }
}

pub const FIELD: &str = "[field]\nboundary = \"field.geojson\"\n";

pub fn rectangle(x: f64, y: f64, width: f64, height: f64) -> Points {
    vec![(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
}

/// A `[[vehicles]]` table with the default boom.
pub fn sprayer(id: &str) -> String {
    format!("[[vehicles]]\nid = \"{id}\"\nimplement = {{}}\n")
}

/// The same with the route in `{route}.geojson`.
pub fn sprayer_on(id: &str, route: &str) -> String {
    format!("{}route = \"{route}.geojson\"\n", sprayer(id))
}

pub fn id(text: &str) -> VehicleId {
    text.parse().unwrap()
}

pub fn random() -> Random {
    Random::seed_from_u64(1)
}

pub fn plan_file(path: &Path) -> Planned {
    Mission::load(path).unwrap().plan(&mut random()).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

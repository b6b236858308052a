//! An orchard in its own metres: `x` along the rows, `y` across them.

use headland_geometry::{Coord, Frame, LatLon, Pose};
use headland_protocol::orchard::ZoneKind;
use serde_json::{Value, json};

/// From the trunks to the edge of a zone of trees.
pub const CROWN_M: f64 = 0.8;

const HOME: LatLon = LatLon { lat: 44.93, lon: 4.89 };

#[derive(Debug, Clone, Copy)]
pub struct Zone {
    pub kind: ZoneKind,
    pub x: [f64; 2],
    pub y: [f64; 2],
}

impl Zone {
    pub fn distance_m(&self, at: Coord) -> f64 {
        let outside_m = |[low, high]: [f64; 2], m: f64| (low - m).max(m - high).max(0.0);
        outside_m(self.x, at.x).hypot(outside_m(self.y, at.y))
    }
}

#[derive(Debug, Clone)]
pub struct Plot {
    pub yaw_rad: f64,
    /// The `y` of each row, and where it begins and ends.
    pub rows: Vec<(f64, [f64; 2])>,
    /// Those of trees overlap none but the headland.
    pub zones: Vec<Zone>,
}

impl Plot {
    pub fn to_earth(&self, x: f64, y: f64) -> LatLon {
        Frame::new(HOME).to_lat_lon(Pose::new(0.0, 0.0, self.yaw_rad).offset(x, y))
    }

    pub fn to_plot(&self, position: LatLon, heading_deg: f64) -> Pose {
        let Pose { at, yaw_rad } = Frame::new(HOME).to_pose(position, heading_deg);
        let at = Pose::new(0.0, 0.0, -self.yaw_rad).offset(at.x, at.y);
        Pose { at, yaw_rad: yaw_rad - self.yaw_rad }
    }

    pub fn kind_at(&self, at: Coord) -> ZoneKind {
        let zones = self.zones.iter().filter(|zone| zone.distance_m(at) == 0.0);
        zones.map(|zone| zone.kind).max().unwrap_or(ZoneKind::OpenField)
    }

    /// 0 inside a zone of trees.
    pub fn outside_trees_m(&self, at: Coord) -> f64 {
        let trees = self.zones.iter().filter(|zone| zone.kind.has_trees());
        trees.map(|zone| zone.distance_m(at)).fold(f64::INFINITY, f64::min)
    }

    /// Takes the trees out of a rectangle. The rows' lines stay, so crowns may hang over its edge.
    pub fn clear(&mut self, [from_x, to_x]: [f64; 2], [from_y, to_y]: [f64; 2]) {
        let parts = |zone: &Zone| match zone.kind.has_trees() {
            false => vec![*zone],
            true => {
                let (Zone { x, y, .. }, within) =
                    (zone, [zone.x[0].max(from_x), zone.x[1].min(to_x)]);
                vec![
                    Zone { x: [x[0], x[1].min(from_x)], ..*zone },
                    Zone { x: [x[0].max(to_x), x[1]], ..*zone },
                    Zone { x: within, y: [y[0], y[1].min(from_y)], ..*zone },
                    Zone { x: within, y: [y[0].max(to_y), y[1]], ..*zone },
                ]
            }
        };
        let is_area = |zone: &Zone| zone.x[1] - zone.x[0] > 0.1 && zone.y[1] - zone.y[0] > 0.1;
        self.zones = self.zones.iter().flat_map(parts).filter(is_area).collect();
    }

    /// Moves the rows and their zones.
    pub fn shift(&mut self, by_x: f64, by_y: f64) {
        self.rows.iter_mut().for_each(|(y, x)| (*y, *x) = (*y + by_y, x.map(|x| x + by_x)));
        for zone in self.zones.iter_mut().filter(|zone| zone.kind.has_trees()) {
            (zone.x, zone.y) = (zone.x.map(|x| x + by_x), zone.y.map(|y| y + by_y));
        }
    }

    pub fn line(&self, points: &[(f64, f64)]) -> Value {
        json!({"type": "LineString", "coordinates": self.degrees(points)})
    }

    pub fn geojson(&self) -> Value {
        let feature = |kind: &str, geometry| {
            let properties = json!({"kind": kind});
            json!({"type": "Feature", "properties": properties, "geometry": geometry})
        };
        let rows = self.rows.iter().map(|&(y, x)| feature("row", self.line(&x.map(|x| (x, y)))));
        let zones = self.zones.iter().map(|&Zone { kind, x, y }| {
            let ring = [(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1]), (x[0], y[0])];
            let polygon = json!({"type": "Polygon", "coordinates": [self.degrees(&ring)]});
            feature(kind.state().name(), polygon)
        });
        json!({"type": "FeatureCollection", "features": Vec::from_iter(rows.chain(zones))})
    }

    fn degrees(&self, points: &[(f64, f64)]) -> Value {
        points.iter().map(|&(x, y)| self.to_earth(x, y)).map(|at| json!([at.lon, at.lat])).collect()
    }
}

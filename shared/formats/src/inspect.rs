//! What Headland reads from a file, as JSON or in words.

use std::fmt;
use std::path::Path;

use headland_geometry::LatLon;
use serde::Serialize;

use crate::content::{self, Content, Purpose};
use crate::error::counted;
use crate::{Area, Areas, Error, read, read_treatment, route};

/// The facts of a field or route file.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Inspection {
    #[serde(flatten)]
    facts: Facts,
    #[serde(skip)]
    warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Facts {
    Field {
        fields: Vec<Field>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        guidance: Vec<GuidanceLine>,
        #[serde(skip_serializing_if = "Option::is_none")]
        treatment: Option<Treatment>,
    },
    Route {
        waypoints: usize,
        length_m: f64,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Field {
    number: usize,
    name: Option<String>,
    area_m2: f64,
    holes: usize,
    /// Drawn apart from the boundary, so neither among its holes nor taken from its area.
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacles: Option<usize>,
    centroid: LatLon,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct GuidanceLine {
    name: Option<String>,
    heading_deg: f64,
}

/// A prescription that a file holds beside its boundaries.
#[derive(Debug, Clone, PartialEq, Serialize)]
struct Treatment {
    polygons: usize,
    area_m2: f64,
}

/// Reads a file as fields if it holds a polygon, and otherwise as a route.
pub fn inspect(path: &Path) -> Result<Inspection, Error> {
    let content = read::content(path, Purpose::Fields)?;
    if content.polygons.is_empty() && !content.lines.is_empty() {
        inspect_route(path, content)
    } else {
        inspect_fields(path, content)
    }
}

fn inspect_fields(path: &Path, content: Content) -> Result<Inspection, Error> {
    let prescription = content.has_prescription.then(|| read_treatment(path));
    let Areas { areas, origins, guidance, mut warnings } = Areas::checked(path, content)?;
    let treatment = match prescription.transpose() {
        Ok(zones) => zones.map(|zones| {
            let fresh: Vec<_> =
                zones.warnings.into_iter().filter(|w| !warnings.contains(w)).collect();
            warnings.extend(fresh);
            let area_m2 = rounded(zones.areas.iter().map(Area::area_m2).sum(), 2);
            Treatment { polygons: zones.areas.len(), area_m2 }
        }),
        Err(fault) if areas.is_empty() => return Err(fault),
        Err(fault) => {
            warnings.push(fault.to_string());
            None
        }
    };
    if areas.is_empty() && treatment.is_none() {
        let cause = "the file holds no polygon and no line; export a boundary or a route";
        return Err(Error::new(path, cause));
    }
    let fields = areas.into_iter().zip(origins).map(|(area, origin)| Field {
        number: origin.number,
        area_m2: rounded(area.area_m2(), 2),
        holes: origin.inner_rings,
        obstacles: Some(origin.obstacles).filter(|&count| count > 0),
        centroid: {
            let LatLon { lat, lon } = area.centroid();
            LatLon { lat: rounded(lat, 8), lon: rounded(lon, 8) }
        },
        name: area.name,
    });
    let guidance = guidance.into_iter().map(|line| {
        let towards = headland_geometry::Frame::new(line.from).to_local(line.to);
        let heading_deg = rounded(towards.x.atan2(towards.y).to_degrees().rem_euclid(360.0), 3);
        GuidanceLine { name: line.name, heading_deg }
    });
    let facts = Facts::Field { fields: fields.collect(), guidance: guidance.collect(), treatment };
    Ok(Inspection { facts, warnings })
}

fn inspect_route(path: &Path, content: Content) -> Result<Inspection, Error> {
    let Content { lines, mut warnings, .. } = content;
    let (mut waypoints, mut length_m, mut routes, mut end) = (0, 0.0, 0, None);
    warnings.extend(lines.iter().find_map(|line| content::polar_warning(*line.points.first()?)));
    for (number, mut line) in (1..).zip(lines) {
        route::check(path, number, &line)?;
        if !line.is_mission {
            line.points.dedup();
        }
        let continues = end.is_some() && end == line.points.first().copied();
        routes += usize::from(!continues);
        waypoints += line.points.len() - usize::from(continues);
        length_m += line.points.windows(2).map(|w| route::distance_m(w[0], w[1])).sum::<f64>();
        end = line.points.last().copied();
    }
    if routes > 1 {
        warnings.push(format!("the file holds {routes} separate lines, which are added up here"));
    }
    if length_m == 0.0 {
        warnings.push("a route needs two different waypoints, so this cannot be driven".into());
    }
    let facts = Facts::Route { waypoints, length_m: rounded(length_m, 3) };
    Ok(Inspection { facts, warnings: content::finish_warnings(path, warnings) })
}

/// The digits beyond these depend on where a ring starts, and mean nothing.
fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}

impl Inspection {
    /// What was repaired, left out or assumed. Neither the JSON nor the words include these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fields, guidance, treatment) = match &self.facts {
            Facts::Field { fields, guidance, treatment } => (fields, guidance, treatment),
            Facts::Route { waypoints, length_m } => {
                let waypoints = counted(*waypoints, "waypoint");
                return write!(f, "A route of {waypoints}, {length_m:.1} m long");
            }
        };
        let total_ha = fields.iter().fold(0.0, |sum, field| sum + field.area_m2) / 1e4;
        match fields.len() {
            0 => write!(f, "No field boundary")?,
            count => write!(f, "{}, {total_ha:.2} ha", counted(count, "field"))?,
        }
        for Field { number, name, area_m2, holes, obstacles, centroid } in fields {
            let name = name.as_deref().unwrap_or("(no name)");
            let (area_ha, holes) = (area_m2 / 1e4, counted(*holes, "hole"));
            write!(f, "\n{number:>4}  {name}: {area_ha:.2} ha, {holes}, around {centroid}")?;
            if let Some(count) = obstacles {
                write!(f, ", with {} drawn apart", counted(*count, "obstacle"))?;
            }
        }
        for GuidanceLine { name, heading_deg } in guidance {
            let name = name.as_deref().unwrap_or("(no name)");
            write!(f, "\nGuidance line {name}: heading {heading_deg:.1} degrees")?;
        }
        if let Some(Treatment { polygons, area_m2 }) = treatment {
            let polygons = counted(*polygons, "polygon");
            write!(f, "\nA prescription for {:.2} ha, in {polygons}", area_m2 / 1e4)?;
        }
        Ok(())
    }
}

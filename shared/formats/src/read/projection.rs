//! From a file's own coordinate system to WGS 84.

use std::path::Path;

use headland_geometry::LatLon;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::datums;
use super::source::Source;
use crate::content::{Content, span_deg, wrap_deg};
use crate::error::quoted;
use crate::{Error, limits};

const REMEDY: &str = "export the file in WGS 84 (EPSG:4326)";
const WEB_MERCATOR: [&str; 4] =
    ["pseudo mercator", "web mercator", "popular visualisation", "google"];
const LONGEST_PRJ: usize = 20_000;

pub(super) struct Projection {
    from: Proj,
    to: Proj,
    /// Whether its datum is one that a fixed shift only approximates.
    is_shifted: bool,
}

impl Projection {
    /// That of the `.prj` file of the same name, if there is one.
    pub fn beside(source: &Source, path: &Path) -> Result<Option<Self>, Error> {
        let Some(prj) = source.companion(path, "prj") else { return Ok(None) };
        let projection = match source.text(&prj)?.trim() {
            "" => return Ok(None),
            text if text.contains('[') => Self::from_wkt(text),
            text => Self::named(text),
        };
        projection.map(Some).map_err(|cause| Error::new(prj, cause))
    }

    /// From `EPSG:25832`, `SRID=25832`, `urn:ogc:def:crs:EPSG::25832` and the like.
    pub fn named(name: &str) -> Result<Self, String> {
        let code = match name.rsplit([':', '=', '/']).next().unwrap_or(name).trim() {
            "CRS84" | "WGS84" | "WGS 84" => Some(4326),
            code => code.parse().ok(),
        };
        let unknown = || format!("the projection {} is not known; {REMEDY}", quoted(name));
        Self::new(&code.and_then(datums::definition).ok_or_else(unknown)?, name)
    }

    fn from_wkt(text: &str) -> Result<Self, String> {
        let mut depths = text.bytes().scan(0_usize, |depth, byte| {
            *depth = (*depth + usize::from(byte == b'[')).saturating_sub(usize::from(byte == b']'));
            Some(*depth)
        });
        if text.len() > LONGEST_PRJ || depths.any(|depth| depth > limits::NESTING) {
            return Err(format!("too long or too deeply nested for a projection; {REMEDY}"));
        }
        let name = text.split('"').nth(1).unwrap_or_default();
        // Older writers give web maps' Mercator an ellipsoid, which would put a field 20 km off.
        let plain_name = name.to_ascii_lowercase().replace(['_', '-'], " ");
        if WEB_MERCATOR.iter().any(|words| plain_name.contains(words)) {
            return Self::named("EPSG:3857");
        }
        let mut definition = proj4wkt::wkt_to_projstring(text).map_err(|error| {
            let error = quoted(&error.to_string());
            format!("the projection {} cannot be read: {error}; {REMEDY}", quoted(name))
        })?;
        let datum = text.split_once("DATUM[").and_then(|(_, rest)| rest.split('"').nth(1));
        if let Some(shift) = datum.and_then(datums::shift).filter(|_| !text.contains("TOWGS84")) {
            definition = datums::shifted(&definition, shift);
        }
        Self::new(&definition, name)
    }

    fn new(definition: &str, name: &str) -> Result<Self, String> {
        let name = quoted(name);
        let value = |key: &str| definition.split(' ').find_map(|word| word.strip_prefix(key));
        let is_shifted = match (value("+towgs84="), value("+datum="), value("+ellps=")) {
            (Some(shift), ..) => shift.split(',').any(|term| term.parse() != Ok(0.0)),
            (_, Some("WGS84" | "NAD83"), _) | (_, None, Some("WGS84" | "GRS80")) => false,
            _ if value("+nadgrids=") == Some("@null") => false,
            (_, Some(datum), _) if datum != "NAD27" => true,
            _ => {
                return Err(format!(
                    "the datum of {name} has no known shift to WGS 84, so the ground could be \
                     hundreds of metres off; {REMEDY}"
                ));
            }
        };
        let proj = |definition| {
            Proj::from_proj_string(definition).map_err(|error| {
                format!("the projection {name} is not supported: {error}; {REMEDY}")
            })
        };
        Ok(Self { from: proj(definition)?, to: proj("+proj=longlat +datum=WGS84")?, is_shifted })
    }

    pub fn is_in_degrees(&self) -> bool {
        self.from.is_latlong()
    }

    /// Whether the numbers are of the kind, degrees or lengths, that this projection has.
    pub fn fits(&self, content: &mut Content) -> bool {
        self.is_in_degrees() == looks_like_degrees(content)
    }

    fn to_wgs_84(&self, at: LatLon) -> Option<LatLon> {
        let (x, y) = match self.is_in_degrees() {
            true if !self.is_shifted && self.from.from_greenwich() == 0.0 => return Some(at),
            true => (at.lon.to_radians(), at.lat.to_radians()),
            false => (at.lon, at.lat),
        };
        let (lon, lat) = transform_xy(&self.from, &self.to, x, y).ok()?;
        Some(LatLon { lat: lat.to_degrees(), lon: wrap_deg(lon.to_degrees()) })
            .filter(LatLon::is_valid)
    }
}

/// Whether the numbers are small enough for degrees, in either order, and lie close together.
pub(super) fn looks_like_degrees(content: &mut Content) -> bool {
    content.chains().all(|chain| {
        chain.iter().all(|at| at.lat.abs().max(at.lon.abs()) <= 180.0)
            && span_deg(chain.iter()) <= limits::SPAN_DEG
    })
}

/// The content in WGS 84. Without a projection it is taken to be so already.
pub(super) fn project(
    path: &Path,
    mut content: Content,
    projection: Option<&Projection>,
) -> Result<Content, Error> {
    let Some(projection) = projection else { return Ok(content) };
    let is_empty = content.chains().all(|chain| chain.is_empty());
    let is_far_out = content.chains().flatten().any(|at| at.lat.abs().min(at.lon.abs()) > 180.0);
    let mismatch = match projection.is_in_degrees() {
        true if is_far_out => Some("is in degrees, but the numbers look projected"),
        false if !is_empty && looks_like_degrees(&mut content) => {
            Some("is in metres or feet, but the numbers look like degrees")
        }
        _ => None,
    };
    if let Some(mismatch) = mismatch {
        let cause = format!("the stated projection {mismatch}; state the right one, or {REMEDY}");
        return Err(Error::new(path, cause));
    }
    for at in content.chains().flatten() {
        *at = projection.to_wgs_84(*at).ok_or_else(|| {
            let LatLon { lat: y, lon: x } = at;
            Error::new(path, format!("the point {x:?}, {y:?} is outside its projection; {REMEDY}"))
        })?;
    }
    if projection.is_shifted {
        content.warnings.push(
            "its datum was moved to WGS 84 by a standard shift, which can be metres off; check a \
             corner against the receiver before driving"
                .into(),
        );
    }
    Ok(content)
}

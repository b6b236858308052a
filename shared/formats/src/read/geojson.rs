//! GeoJSON (RFC 7946), read more kindly than the standard asks: rings may be open, `properties`
//! may be missing, and numbers may be quoted.

use std::path::Path;

use headland_geometry::LatLon;
use serde_json::Value;

use crate::Error;
use crate::content::{Content, DrawnLine, DrawnPolygon, name_among};
use crate::error::quoted;

pub(super) fn read(path: &Path, document: &Value) -> Result<Content, Error> {
    let mut content = Content::default();
    object(document, &Properties::default(), &mut content)
        .map_err(|cause| Error::new(path, format!("{cause}; export it again as GeoJSON")))?;
    Ok(content)
}

#[derive(Default)]
struct Properties {
    name: Option<String>,
    vehicle: Option<String>,
}

impl Properties {
    fn of(feature: &Value) -> Self {
        let text = |value: &Value| match value {
            Value::String(text) => Some(text.clone()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        };
        let properties = feature["properties"].as_object().into_iter().flatten();
        let properties = properties.map(|(key, value)| (key.as_str(), value));
        let all = properties.chain([("id", &feature["id"])]);
        Self {
            name: name_among(all.filter_map(|(key, value)| Some((key, text(value)?)))),
            vehicle: name_among(text(&feature["properties"]["vehicle"]).map(|id| ("id", id))),
        }
    }
}

fn object(value: &Value, properties: &Properties, content: &mut Content) -> Result<(), String> {
    if let Some(items) = value.as_array() {
        return items.iter().try_for_each(|item| object(item, properties, content));
    }
    let kind = value["type"].as_str().ok_or("an object has no \"type\"")?;
    let coordinates = &value["coordinates"];
    match kind.trim().to_ascii_lowercase().as_str() {
        "featurecollection" => {
            for (number, feature) in (1..).zip(list(&value["features"], "features")?) {
                object(feature, properties, content)
                    .map_err(|cause| format!("feature {number}: {cause}"))?;
            }
        }
        "feature" => match value.get("geometry") {
            None => return Err("there is no \"geometry\"".into()),
            Some(Value::Null) => {}
            Some(geometry) => object(geometry, &Properties::of(value), content)?,
        },
        "geometrycollection" => object(&value["geometries"], properties, content)?,
        "polygon" => content.polygons.push(polygon(coordinates, properties)?),
        "multipolygon" => {
            for part in list(coordinates, "polygons")? {
                content.polygons.push(polygon(part, properties)?);
            }
        }
        "linestring" => content.lines.push(line(coordinates, properties)?),
        "multilinestring" => {
            for part in list(coordinates, "lines")? {
                content.lines.push(line(part, properties)?);
            }
        }
        "point" | "multipoint" => {}
        _ => return Err(format!("{} is not a type of GeoJSON", quoted(kind))),
    }
    Ok(())
}

fn polygon(rings: &Value, properties: &Properties) -> Result<DrawnPolygon, String> {
    let rings = list(rings, "rings")?.iter().map(positions).collect::<Result<_, _>>()?;
    Ok(DrawnPolygon { name: properties.name.clone(), rings, file_line: None })
}

fn line(points: &Value, properties: &Properties) -> Result<DrawnLine, String> {
    let (name, vehicle) = (properties.name.clone(), properties.vehicle.clone());
    Ok(DrawnLine { name, vehicle, points: positions(points)?, ..DrawnLine::default() })
}

fn positions(value: &Value) -> Result<Vec<LatLon>, String> {
    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let position = |value: &Value| match (value.as_array().map(Vec::as_slice), &value[0], &value[1])
    {
        // Decimal commas turn [5,43, 52,17] into four whole numbers.
        (Some([_, _, _, _, ..]), lon, lat) if lon.is_i64() && lat.is_u64() => {
            Err(format!("the position {} has decimal commas", quoted(&value.to_string())))
        }
        (_, lon, lat) => number(lat)
            .zip(number(lon))
            .map(|(lat, lon)| LatLon { lat, lon })
            .ok_or_else(|| format!("{} is not [longitude, latitude]", quoted(&value.to_string()))),
    };
    list(value, "positions")?.iter().map(position).collect()
}

fn list<'a>(value: &'a Value, of: &str) -> Result<&'a Vec<Value>, String> {
    value.as_array().ok_or_else(|| format!("{} is no list of {of}", quoted(&value.to_string())))
}

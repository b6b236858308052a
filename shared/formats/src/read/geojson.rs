//! GeoJSON (RFC 7946), read more kindly than the standard asks: rings may be open, `properties`
//! may be missing, and numbers may be quoted.

use std::path::Path;

use headland_geometry::LatLon;
use serde_json::Value;

use crate::Error;
use crate::attributes::Attributes;
use crate::content::Content;
use crate::error::quoted;
use crate::number::decimal;

pub(super) fn read(path: &Path, document: &Value) -> Result<Content, Error> {
    let mut content = Content::default();
    object(document, &Attributes::default(), &mut content)
        .map_err(|cause| Error::new(path, format!("{cause}; export it again as GeoJSON")))?;
    Ok(content)
}

/// The `crs` member. RFC 7946 dropped it, but GDAL and QGIS write it for projected layers.
pub(super) fn crs(document: &Value) -> Option<String> {
    let crs = document.get("crs").filter(|crs| !crs.is_null())?;
    let properties = &crs["properties"];
    let name = [crs, &properties["name"], &properties["code"]].into_iter().find_map(text);
    Some(name.unwrap_or_else(|| crs.to_string()))
}

fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn attributes(feature: &Value) -> Attributes {
    let properties = feature["properties"].as_object().into_iter().flatten();
    let all = properties.map(|(key, value)| (key.as_str(), value)).chain([("id", &feature["id"])]);
    Attributes::of(all.filter_map(|(key, value)| Some((key, text(value)?))))
}

fn object(value: &Value, properties: &Attributes, content: &mut Content) -> Result<(), String> {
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
            Some(geometry) => object(geometry, &attributes(value), content)?,
        },
        "geometrycollection" => object(&value["geometries"], properties, content)?,
        "polygon" => content.add_polygon(properties, rings(coordinates)?, None),
        "multipolygon" => {
            for part in list(coordinates, "polygons")? {
                content.add_polygon(properties, rings(part)?, None);
            }
        }
        "linestring" => content.add_line(properties, positions(coordinates)?, None),
        "multilinestring" => {
            for part in list(coordinates, "lines")? {
                content.add_line(properties, positions(part)?, None);
            }
        }
        "point" | "multipoint" => content.has_points = true,
        _ => return Err(format!("{} is not a type of GeoJSON", quoted(kind))),
    }
    Ok(())
}

fn rings(value: &Value) -> Result<Vec<Vec<LatLon>>, String> {
    list(value, "rings")?.iter().map(positions).collect()
}

fn positions(value: &Value) -> Result<Vec<LatLon>, String> {
    let number = |value: &Value| value.as_f64().or_else(|| decimal(value.as_str()?));
    let position = |value: &Value| match (value.as_array().map(Vec::as_slice), &value[0], &value[1])
    {
        // Decimal commas turn [5,43, 52,17] into four whole numbers.
        (Some([_, _, _, _, ..]), lon, lat) if lon.is_i64() && lat.is_u64() => Err(format!(
            "the position {} has decimal commas, where JSON needs points",
            quoted(&value.to_string())
        )),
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

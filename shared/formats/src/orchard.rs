//! The map of an orchard: lines for its rows of trees, and polygons for its zones.

use std::path::Path;

use headland_geometry::LatLon;

use crate::content::{self, Purpose, label};
use crate::error::quoted;
use crate::{Area, Areas, Error, read, route};

/// What a map holds, in file order. `K` is the kind of a zone.
#[derive(Debug, Clone, PartialEq)]
pub struct DrawnOrchard<K> {
    /// At least one, each of two or more different points.
    pub rows: Vec<Vec<LatLon>>,
    /// There may be none.
    pub zones: Vec<(K, Area)>,
    /// What was repaired or assumed. Each names the file.
    pub warnings: Vec<String>,
}

/// Reads a map whose every polygon has one of `kinds` as its `kind`, or else as its name.
/// Case does not count, and a space or `_` stands for `-`.
pub fn read_orchard<K: Copy>(path: &Path, kinds: &[(&str, K)]) -> Result<DrawnOrchard<K>, Error> {
    let mut content = read::content(path, Purpose::Fields)?;
    let mut rows = Vec::new();
    for (number, mut line) in (1..).zip(std::mem::take(&mut content.lines)) {
        route::check(path, number, &line)?;
        let is_row =
            |kind: &&str| ["row", "tree"].iter().any(|it| kind.to_lowercase().contains(it));
        if let Some(kind) = line.kind.as_deref().filter(|kind| !is_row(kind)) {
            let cause = format!(
                "{} has the kind {}, but every line is taken for a row of trees; remove it, or \
                 give it the kind \"row\"",
                label("line", number, line.name.as_deref()),
                quoted(kind)
            );
            return Err(Error::new(path, cause).near(line.file_line));
        }
        line.points.dedup();
        if line.points.len() < 2 || line.points.first() == line.points.last() {
            let cause = format!(
                "{} ends where it begins; draw a row from its first tree to its last, and a zone \
                 as a polygon",
                label("line", number, line.name.as_deref())
            );
            return Err(Error::new(path, cause).near(line.file_line));
        }
        rows.push(line.points);
    }
    let Some(first) = rows.first() else {
        let cause = "the file holds no rows; draw each row of trees as a line along its trunks";
        return Err(Error::new(path, cause));
    };
    content.warnings.extend(content::polar_warning(first[0]));
    if content.has_points {
        let warning = "its points are left out; give obstacles as holes of the [field]";
        content.warnings.push(warning.into());
    }
    let mut found = Vec::new();
    for (number, polygon) in (1..).zip(&content.polygons) {
        let word = polygon.kind.as_deref().or(polygon.name.as_deref()).unwrap_or_default();
        let plain = word.to_lowercase().replace([' ', '_'], "-");
        let Some(&(_, kind)) = kinds.iter().find(|(name, _)| *name == plain) else {
            let names = Vec::from_iter(kinds.iter().map(|(name, _)| quoted(name))).join(", ");
            let has = polygon.kind.as_deref().map(|it| format!("the unknown kind {}", quoted(it)));
            let cause = format!(
                "{} has {}; give it the property \"kind\", with one of {names}",
                label("polygon", number, polygon.name.as_deref()),
                has.as_deref().unwrap_or("no kind")
            );
            return Err(Error::new(path, cause).near(polygon.file_line));
        };
        found.push(kind);
    }
    let Areas { areas, warnings, origins, .. } = Areas::checked(path, content)?;
    // A road that was left out would be sprayed.
    let is_kept = |number: &usize| origins.binary_search_by_key(number, |it| it.number).is_ok();
    if let Some(number) = (1..=found.len()).find(|number| !is_kept(number)) {
        return Err(Error::new(path, format!("polygon {number} has no area; redraw or remove it")));
    }
    Ok(DrawnOrchard { rows, zones: found.into_iter().zip(areas).collect(), warnings })
}

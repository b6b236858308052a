//! A first mission file for a field.

use std::path::{Component, Path, PathBuf};

use headland_formats::{Area, Areas, Select};
use headland_protocol::MAX_VEHICLES;
use headland_service::Random;
use rand::SeedableRng;

use crate::error::quoted;
use crate::{Error, Mission};

const MAX_LISTED: usize = 30;

/// The rigs to try, as the boom's width and the turning radius: the second suits small plots.
const RIGS_M: [(f64, f64); 2] = [(6.0, 3.0), (3.0, 2.0)];

/// The text of a commented mission file for simulated tractors, to be saved at `mission_path`.
/// It has been planned once, so it runs as it stands. Of several fields and no `select`, it takes
/// the largest.
pub fn init(
    field: &Path,
    mission_path: &Path,
    select: Option<&Select>,
    tractors: usize,
) -> Result<String, Error> {
    if !(1..=MAX_VEHICLES).contains(&tractors) {
        return Err(Error::new(format!("a mission takes 1 to {MAX_VEHICLES} tractors")));
    }
    let file = headland_formats::read_fields(field)?;
    let largest = file.areas.iter().rev().max_by(|a, b| a.area_m2().total_cmp(&b.area_m2()));
    let area = match (select, largest) {
        (None, Some(largest)) => largest,
        _ => file.select(field, select)?,
    };
    let stem = field.file_stem().unwrap_or_default().to_string_lossy();
    let name = area.name.as_deref().unwrap_or(&stem).chars().filter(|c| !c.is_control());
    let name = toml_text(&name.take(200).collect::<String>());
    let choice = choice(&file, field, area);
    let text = |boundary: &Path, rig_m| {
        let cause = "the path is not valid Unicode, so a mission cannot name it; rename it";
        let boundary = boundary.to_str().ok_or_else(|| Error::new(cause).in_file(field))?;
        let boundary = toml_text(&boundary.replace(std::path::MAIN_SEPARATOR, "/"));
        let vehicles: String = (1..=tractors).map(|number| tractor(number, rig_m)).collect();
        Ok::<_, Error>(format!(
            include_str!("mission.template"),
            name = name,
            boundary = boundary,
            choice = choice,
            vehicles = vehicles
        ))
    };
    // The mission's folder may not be there yet, so the trial names the field by its full path.
    let absolute = resolved(field);
    let trial = |rig_m| {
        let mission = Mission::parse(mission_path, &text(&absolute, rig_m)?)?;
        mission.plan(&mut Random::seed_from_u64(0)).map(|_| rig_m)
    };
    let rig_m = trial(RIGS_M[0]).or_else(|_| trial(RIGS_M[1]));
    let rig_m = rig_m.map_err(|error| error.in_file(field))?;
    text(&relative(&absolute, &resolved(mission_path)), rig_m)
}

/// The `select` line and a list of the other fields, for a file that holds several.
fn choice(file: &Areas, path: &Path, chosen: &Area) -> String {
    if file.areas.len() == 1 {
        return String::new();
    }
    // A polygon that was left out keeps its number, so an area's own may be above its index.
    let number = |(index, area): (usize, &Area)| {
        let selects = |&number: &usize| {
            file.select(path, Some(&Select::Number(number))).is_ok_and(|it| std::ptr::eq(it, area))
        };
        (index + 1..).find(selects).unwrap_or_default()
    };
    let (own, others): (Vec<_>, Vec<_>) =
        file.areas.iter().enumerate().partition(|(_, area)| std::ptr::eq(*area, chosen));
    let about = |area: &Area| {
        let name = area.name.as_deref().map(|name| format!("{}, ", quoted(name)));
        format!("{}{:.2} ha", name.unwrap_or_default(), area.area_m2() / 1e4)
    };
    let mut lines: Vec<_> =
        own.into_iter().map(|it| format!("select = {}  # {}", number(it), about(it.1))).collect();
    lines.push("# The file's other fields:".into());
    let listed = others.iter().take(MAX_LISTED);
    lines.extend(listed.map(|&it| format!("#   {}: {}", number(it), about(it.1))));
    if others.len() > MAX_LISTED {
        lines.push(format!("#   and {} more: see `headland inspect`", others.len() - MAX_LISTED));
    }
    lines.join("\n") + "\n"
}

/// Only the first is explained.
fn tractor(number: usize, (boom_m, radius_m): (f64, f64)) -> String {
    let text = format!(
        include_str!("tractor.template"),
        number = number,
        radius_m = radius_m,
        boom_m = boom_m,
        sections = 2.0 * boom_m
    );
    let bare = text.lines().filter_map(|line| line.split('#').next()).map(str::trim_end);
    match number {
        1 => format!("\n{text}"),
        _ => format!("\n{}\n", bare.filter(|it| !it.is_empty()).collect::<Vec<_>>().join("\n")),
    }
}

fn toml_text(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// The full path, with the links among its folders followed, as `..` would follow them.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real =
        |folder: &Path| Some(folder.canonicalize().ok()?.join(path.strip_prefix(folder).ok()?));
    path.ancestors().skip(1).find_map(real).unwrap_or_else(|| path.clone())
}

/// The way from the folder of one file to another file; its full path, if there is none.
fn relative(target: &Path, from_file: &Path) -> PathBuf {
    let folder: Vec<_> = from_file.parent().iter().flat_map(|it| it.components()).collect();
    let shared = target.components().zip(&folder).take_while(|(a, b)| a == *b).count();
    if shared == 0 || folder[shared..].contains(&Component::ParentDir) {
        return target.to_owned();
    }
    let up = folder[shared..].iter().map(|_| Component::ParentDir);
    up.chain(target.components().skip(shared)).collect()
}

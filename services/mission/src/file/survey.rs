//! `[survey]`, and a drone's camera.

use headland_geometry::LatLon;
use headland_protocol::survey::{Camera, MAX_ALT_M, MAX_DRONES, Planner};
use serde::Serialize;

use super::table::Table;
use super::{Field, Member, field};
use crate::Error;

const KEYS: [&str; 5] = ["swath_m", "gsd_cm", "overlap_pct", "planner", "max_alt_m"];

/// As in `[field]`, for a survey of other ground than that.
const AREA_KEYS: [&str; 4] = ["boundary", "select", "obstacles", "margin_m"];

/// What stitching programs commonly ask for.
const USUAL_OVERLAP_PCT: f64 = 70.0;

/// `[survey]`.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Survey {
    /// Absent where every drone brings its own route.
    pub scale: Option<Scale>,
    pub planner: Planner,
    pub max_alt_m: f64,
    /// Where it is not the mission's field.
    pub area: Option<Field>,
    /// Every place that it names, to find the middle of the mission by.
    #[serde(skip)]
    pub places: Vec<LatLon>,
    #[serde(skip)]
    pub line: usize,
}

/// What sets the distance between lanes.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) enum Scale {
    Swath { swath_m: f64 },
    Resolution { gsd_m: f64, overlap_pct: f64 },
}

impl Member {
    /// Whether it is a drone that negotiates for its route.
    pub fn surveys(&self) -> bool {
        self.vehicle.flies() && self.vehicle.is_commanded() && self.route.is_none()
    }

    pub fn camera(&self) -> Option<&Camera> {
        self.vehicle.airframe.as_ref()?.camera.as_ref()
    }
}

pub(super) fn read(
    root: &Table,
    field: Option<&Field>,
    members: &[Member],
) -> Result<Option<Survey>, Error> {
    let drones: Vec<_> = members.iter().filter(|member| member.surveys()).collect();
    let Some(table) = root.table("survey")? else {
        let Some(drone) = drones.first() else { return Ok(None) };
        let cause = format!(
            "vehicle \"{}\" has nothing to do; give it a route, or add a [survey] with a line \
             such as swath_m = 20",
            drone.vehicle.id
        );
        return Err(root.error("vehicles", cause));
    };
    table.only(&[&KEYS[..], &AREA_KEYS].concat())?;
    if drones.len() > MAX_DRONES {
        let cause = format!("{} drones are more than the limit of {MAX_DRONES}", drones.len());
        return Err(table.error("", cause));
    }
    if !members.iter().any(|member| member.vehicle.flies()) {
        table.warn("", "it is ignored, since no vehicle has kind = \"drone\"");
    }
    let area = area(&table)?;
    if area.is_none() && field.is_none() && !drones.is_empty() {
        return Err(table.error("", "there is nothing to survey; add a [field], or a boundary"));
    }
    let planners = [("lanes", Planner::Lanes), ("wavefront", Planner::Wavefront)];
    Ok(Some(Survey {
        scale: scale(&table, &drones)?,
        planner: table.choice("planner", &planners)?.unwrap_or_default(),
        max_alt_m: table.number_in("max_alt_m", 10.0..=MAX_ALT_M)?.unwrap_or(MAX_ALT_M),
        places: area.as_ref().map(|area| area.boundary.concat()).unwrap_or_default(),
        line: table.line(""),
        area,
    }))
}

fn area(table: &Table) -> Result<Option<Field>, Error> {
    match AREA_KEYS.iter().find(|key| table.value(key).is_some()) {
        None => Ok(None),
        Some(&"boundary") => field::read_area(table).map(Some),
        Some(key) => {
            let cause = format!("{key} goes with a boundary; add one, or move {key} to [field]");
            Err(table.error(key, cause))
        }
    }
}

fn scale(table: &Table, drones: &[&Member]) -> Result<Option<Scale>, Error> {
    let swath_m = table.number_in("swath_m", 1.0..=1000.0)?;
    let gsd_cm = table.number_in("gsd_cm", 0.05..=100.0)?;
    let overlap_pct = table.number_in("overlap_pct", 0.0..=95.0)?;
    super::drone::warn_of_fraction(table, "overlap_pct", overlap_pct);
    match (swath_m, gsd_cm, overlap_pct) {
        (Some(swath_m), None, None) => Ok(Some(Scale::Swath { swath_m })),
        (Some(_), ..) => {
            Err(table.error("swath_m", "give either swath_m, or gsd_cm and overlap_pct, not both"))
        }
        (None, Some(gsd_cm), _) => {
            if let Some(blind) = drones.iter().find(|drone| drone.camera().is_none()) {
                let cause = format!(
                    "gsd_cm needs each drone's camera; give vehicle \"{}\" a line such as camera \
                     = {{ focal_mm = 8.8, sensor_width_mm = 13.2, width_px = 5472, height_px = \
                     3648 }}",
                    blind.vehicle.id
                );
                return Err(table.error("gsd_cm", cause));
            }
            let overlap_pct = overlap_pct.unwrap_or(USUAL_OVERLAP_PCT);
            Ok(Some(Scale::Resolution { gsd_m: gsd_cm / 100.0, overlap_pct }))
        }
        (None, None, Some(_)) => Err(table.missing("gsd_cm", "2.5")),
        (None, None, None) if drones.is_empty() => Ok(None),
        (None, None, None) => Err(table.missing("swath_m", "20")),
    }
}

pub(super) fn camera(table: &Table) -> Result<Camera, Error> {
    table.only(&["focal_mm", "sensor_width_mm", "width_px", "height_px"])?;
    let length_mm = |key, example| table.number(key)?.ok_or_else(|| table.missing(key, example));
    let pixels = |key, example| {
        let count = table.count(key)?.ok_or_else(|| table.missing(key, example))?;
        Ok::<_, Error>(u32::try_from(count).unwrap_or(u32::MAX))
    };
    let camera = Camera {
        focal_mm: length_mm("focal_mm", "8.8")?,
        sensor_width_mm: length_mm("sensor_width_mm", "13.2")?,
        width_px: pixels("width_px", "5472")?,
        height_px: pixels("height_px", "3648")?,
    };
    camera.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(camera)
}

//! The page's form, and the mission file that says the same. The file's reader checks the figures.

use serde::{Deserialize, Serialize};

use super::{Folder, Upload};

/// A larger fleet is written as a file.
const MAX_VEHICLES: usize = 200;

const HEADING: &str =
    "# Made in the console. `headland up` with this file carries the mission on.\n";

/// It can name no file but those that come with it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Brief {
    pub name: String,
    boundary: Vec<Upload>,
    select: Option<u32>,
    #[serde(default)]
    treat: Vec<Upload>,
    margin_m: Option<f64>,
    swath_heading_deg: Option<f64>,
    /// Between the lanes of its drones, if it has any.
    survey_swath_m: Option<f64>,
    vehicles: Vec<Vehicle>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Vehicle {
    id: String,
    kind: Option<String>,
    link: Option<String>,
    obeys: Option<String>,
    length_m: Option<f64>,
    width_m: Option<f64>,
    turn_radius_m: Option<f64>,
    brake_mps2: Option<f64>,
    work_speed_kmh: Option<f64>,
    turn_speed_kmh: Option<f64>,
    position_error_m: Option<f64>,
    endurance_min: Option<f64>,
    max_wind_mps: Option<f64>,
    start: Option<Start>,
    implement: Option<Implement>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Start {
    lat: Option<f64>,
    lon: Option<f64>,
    heading_deg: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Implement {
    kind: String,
    width_m: Option<f64>,
    length_m: Option<f64>,
    sections: Option<u32>,
}

#[derive(Serialize)]
struct MissionFile<'a> {
    name: &'a str,
    field: Field,
    survey: Option<Survey>,
    vehicles: &'a [Vehicle],
}

#[derive(Serialize)]
struct Field {
    boundary: String,
    select: Option<u32>,
    treat: Option<String>,
    margin_m: Option<f64>,
    swath_heading_deg: Option<f64>,
}

#[derive(Serialize)]
struct Survey {
    swath_m: f64,
}

impl Brief {
    pub fn to_folder(&self) -> Result<Folder, String> {
        let Self { name, boundary, select, treat, margin_m, swath_heading_deg, vehicles, .. } =
            self;
        if vehicles.len() > MAX_VEHICLES {
            return Err(format!("The console plans for at most {MAX_VEHICLES} vehicles."));
        }
        let mut folder = Folder::default();
        let field = Field {
            boundary: folder.add("field", boundary)?,
            select: *select,
            treat: (!treat.is_empty()).then(|| folder.add("treat", treat)).transpose()?,
            margin_m: *margin_m,
            swath_heading_deg: *swath_heading_deg,
        };
        let survey = self.survey_swath_m.map(|swath_m| Survey { swath_m });
        let text = toml::to_string(&MissionFile { name, field, survey, vehicles });
        folder.add_mission(format!("{HEADING}{}", text.map_err(|cause| cause.to_string())?));
        Ok(folder)
    }
}

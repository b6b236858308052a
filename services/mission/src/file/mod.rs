//! The mission file, and the files that it names.

pub(crate) mod agribot;
mod document;
mod drone;
mod fault;
mod field;
mod link;
pub(crate) mod orchard;
mod origin;
mod sensing;
pub(crate) mod survey;
mod table;
mod vehicle;

use std::path::{Path, PathBuf};

use document::Document;
pub(crate) use field::{Field, Rings};
use headland_geometry::LatLon;
use headland_protocol::{Limits, Policy, ScriptedFault, Stage};
use table::Table;
pub(crate) use vehicle::Member;

use crate::Error;
use crate::fingerprint::fingerprint;

const MAX_NAME_CHARS: usize = 200;

/// A mission as its files describe it: read and checked, but not planned.
#[derive(Debug, Clone)]
pub struct Mission {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) origin: LatLon,
    pub(crate) field: Option<Field>,
    pub(crate) survey: Option<survey::Survey>,
    pub(crate) orchard: Option<orchard::Orchard>,
    pub(crate) stage: Stage,
    pub(crate) limits: Limits,
    pub(crate) policy: Policy,
    pub(crate) members: Vec<Member>,
    pub(crate) faults: Vec<ScriptedFault>,
    fingerprint: String,
    warnings: Vec<String>,
}

impl Mission {
    /// Reads a mission file and every file that it names.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::parse(path, &headland_formats::read_text(path)?)
    }

    /// What the operator sees it called.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A hash of what the files mean. Comments, layout, encodings and paths do not change it.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// What was repaired, left out or assumed in reading. Planning has
    /// [warnings of its own](crate::Planned::warnings).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn parse(path: &Path, text: &str) -> Result<Self, Error> {
        let document = Document::new(path, text)?;
        let entries = document.parse()?;
        let root = Table::root(&document, &entries);
        root.only(&[
            "name",
            "field",
            "survey",
            "orchard",
            "limits",
            "traffic",
            "vehicles",
            "faults",
            "simulation",
        ])?;
        let (name, limits, policy) = (name(&root)?, limits(&root)?, policy(&root)?);
        let field = root.table("field")?.as_ref().map(field::read).transpose()?;
        let members = vehicle::read_all(&root, field.is_some())?;
        let faults = fault::read_all(&root, &members)?;
        let survey = survey::read(&root, field.as_ref(), &members)?;
        let (orchard, stage) = (orchard::read_orchard(&root, &members)?, stage(&root)?);
        let areas = [
            field.as_ref().map(|it| ("[field]", it.line, it.boundary.concat())),
            survey.as_ref().map(|it| ("[survey]", it.line, it.places.clone())),
            orchard.as_ref().map(|it| ("[orchard]", it.line, it.places.clone())),
        ];
        // Stored missions are known by this, so a table that a file lacks must not change it.
        let mut meaning = fingerprint(&(&name, &field, limits, policy, &members, &faults));
        if survey.is_some() || orchard.is_some() || stage != Stage::default() {
            meaning = fingerprint(&(meaning, &survey, &orchard, &stage));
        }
        Ok(Self {
            path: path.to_owned(),
            origin: origin::find(path, &Vec::from_iter(areas.into_iter().flatten()), &members)?,
            fingerprint: meaning,
            warnings: document.take_warnings(),
            name,
            field,
            survey,
            orchard,
            stage,
            limits,
            policy,
            members,
            faults,
        })
    }
}

fn name(root: &Table) -> Result<String, Error> {
    let name = root.text("name")?.map(str::trim).filter(|name| !name.is_empty());
    let name = name.unwrap_or("Unnamed mission");
    if name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
        let cause = format!("name must be one line of at most {MAX_NAME_CHARS} characters");
        return Err(root.error("name", cause));
    }
    Ok(name.to_owned())
}

fn limits(root: &Table) -> Result<Limits, Error> {
    let mut limits = Limits::default();
    if let Some(table) = root.table("limits")? {
        table.only(&limits.by_key().map(|(key, _)| key))?;
        for (key, limit) in limits.by_key() {
            *limit = table.number(key)?.unwrap_or(*limit);
        }
        limits.check().map_err(|invalid| table.invalid(&invalid))?;
    }
    Ok(limits)
}

fn stage(root: &Table) -> Result<Stage, Error> {
    let Some(table) = root.table("simulation")? else { return Ok(Stage::default()) };
    table.only(&["wind", "grove", "weather"])?;
    Ok(Stage {
        wind: table.table("wind")?.as_ref().map(drone::wind).transpose()?,
        grove: table.table("grove")?.as_ref().map(sensing::grove).transpose()?,
        weather: table.table("weather")?.as_ref().map(agribot::weather).transpose()?,
    })
}

fn policy(root: &Table) -> Result<Policy, Error> {
    let Some(table) = root.table("traffic")? else { return Ok(Policy::default()) };
    table.only(&["policy"])?;
    let policies = [("right-of-way", Policy::RightOfWay), ("predictive", Policy::Predictive)];
    Ok(table.choice("policy", &policies)?.unwrap_or_default())
}

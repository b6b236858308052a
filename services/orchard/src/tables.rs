//! What a user can change without compiling.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use headland_automaton::TableError;
use headland_localiser::SensorRules;

use crate::rules::Rules;
use crate::semantic::Model;

const RULES: &str = "orchard-rules.toml";
const MODEL: &str = "orchard-model.json";

/// Why the tables cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum TablesError {
    /// A file cannot be read, or is no model.
    #[error(transparent)]
    File(#[from] headland_formats::Error),
    /// A file of automata is wrong.
    #[error(transparent)]
    Rules(#[from] TableError),
}

/// The mission rules, the rules for sensors, and the model of the semantic state.
#[derive(Debug, Clone)]
pub struct Tables {
    pub(crate) rules: Rules,
    pub(crate) sensors: SensorRules,
    /// What `headland train` has learned.
    pub model: Arc<Model>,
}

impl Tables {
    /// Their names in the folder of tables.
    pub const FILES: &[&str] = &[RULES, MODEL, SensorRules::FILE];

    /// Each from `folder` where it is there, and otherwise the one that is built in.
    pub fn load(folder: Option<&Path>) -> Result<Self, TablesError> {
        let own = |name: &str| {
            let path = folder.map(|folder| folder.join(name)).filter(|path| path.exists());
            path.map(|path| headland_formats::read_text(&path).map(|text| (text, path))).transpose()
        };
        let or_built_in = |name: &str, text: &str| {
            own(name).map(|own| own.unwrap_or_else(|| (text.to_owned(), PathBuf::from(name))))
        };
        let (text, path) = or_built_in(RULES, include_str!("../../../configs/orchard-rules.toml"))?;
        let rules = Rules::parse(&text, &path)?;
        let (text, path) = or_built_in(MODEL, include_str!("../../../configs/orchard-model.json"))?;
        let model = Model::parse(&text).map_err(|cause| {
            let cause = format!("{cause}; make the model again with `headland train`");
            headland_formats::Error::new(path, cause)
        })?;
        let sensors = match own(SensorRules::FILE)? {
            Some((text, path)) => SensorRules::parse(&text, &path)?,
            None => SensorRules::built_in()?,
        };
        Ok(Self { rules, sensors, model: Arc::new(model) })
    }
}

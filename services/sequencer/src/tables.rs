//! The two files that a user can edit.

use std::path::{Path, PathBuf};

use headland_automaton::{Automata, TableError};

use crate::safety::Guards;
use crate::table;

/// Why the tables cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum TablesError {
    /// A file cannot be read.
    #[error(transparent)]
    Unreadable(#[from] headland_formats::Error),
    /// It is wrong, or unsafe.
    #[error(transparent)]
    Refused(#[from] TableError),
}

/// What a user can change without compiling.
#[derive(Debug, Clone)]
pub struct Tables {
    pub(crate) sequence: Automata,
    pub(crate) guards: Guards,
}

impl Tables {
    /// Their names in the folder of tables: the sequence, then the guards.
    pub const FILES: &[&str] = &["agribot-sequence.toml", "agribot-guards.toml"];

    /// The texts of those that are built in, in the same order.
    pub const DEFAULTS: [&str; 2] = [
        include_str!("../../../configs/agribot-sequence.toml"),
        include_str!("../../../configs/agribot-guards.toml"),
    ];

    /// Each from `folder` where it is there, and otherwise the one that is built in.
    pub fn load(folder: Option<&Path>) -> Result<Self, TablesError> {
        let read = |place: usize| {
            let name = Self::FILES[place];
            match folder.map(|folder| folder.join(name)).filter(|path| path.exists()) {
                Some(path) => headland_formats::read_text(&path).map(|text| (text, path)),
                None => Ok((Self::DEFAULTS[place].to_owned(), PathBuf::from(name))),
            }
        };
        let (sequence, guards) = (read(0)?, read(1)?);
        Ok(Self {
            sequence: table::parse(&sequence.0, &sequence.1)?,
            guards: Guards::parse(&guards.0, &guards.1)?,
        })
    }

    /// The sequence, to walk or to draw.
    pub fn sequence(&self) -> &Automata {
        &self.sequence
    }
}

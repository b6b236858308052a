//! The format of a state file: `{"version": 1, "state": ...}` in JSON.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

/// Why a state file cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum StateError {
    /// It is not what was written.
    #[error("the stored state is damaged: {0}")]
    Damaged(#[from] serde_json::Error),
    /// A later release wrote it.
    #[error("the stored state has version {found}, but this release reads up to {known}")]
    Newer {
        /// In the file.
        found: u32,
        /// The newest that this release writes.
        known: u32,
    },
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    version: u32,
    state: T,
}

/// What a service keeps across restarts.
pub trait Stored: Serialize + DeserializeOwned {
    /// Counts from 1. Raise it with any change that older releases could misread, and override
    /// [`Stored::migrate`]. `tests/stored` keeps a sample of each version.
    const VERSION: u32;

    /// Reads the whole text of a file of an earlier version.
    fn migrate(_version: u32, text: &str) -> Result<Self, StateError> {
        Ok(serde_json::from_str::<Envelope<Self>>(text)?.state)
    }

    /// The text of the state file.
    fn to_text(&self) -> String {
        let text = serde_json::to_string(&Envelope { version: Self::VERSION, state: self });
        // Only a map whose keys are not text can fail, which a state's first test shows.
        debug_assert!(text.is_ok());
        text.unwrap_or_default()
    }

    /// The inverse of [`Stored::to_text`], for this version and every earlier one.
    fn from_text(text: &str) -> Result<Self, StateError> {
        match serde_json::from_str::<Envelope<IgnoredAny>>(text)?.version {
            found if found > Self::VERSION => {
                Err(StateError::Newer { found, known: Self::VERSION })
            }
            found if found < Self::VERSION => Self::migrate(found, text),
            _ => Ok(serde_json::from_str::<Envelope<Self>>(text)?.state),
        }
    }
}

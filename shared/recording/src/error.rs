//! Why a recording cannot be read.

use std::io;
use std::path::{Path, PathBuf};

/// Why a recording cannot be read, or read on.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("cannot read the recording: {0}")]
    Io(#[from] io::Error),
    #[error("this is not an MCAP file")]
    NotMcap,
    #[error("this MCAP file does not begin as Headland's recordings do")]
    Foreign,
    #[error("the recording has version {found}, but this release reads up to {known}")]
    Newer { found: u32, known: u32 },
    #[error("the recording is damaged before byte {offset}: {what}")]
    Damaged { offset: u64, what: String },
    #[error("no mission is recorded here")]
    NoMission,
}

impl Cause {
    pub fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), cause: self }
    }
}

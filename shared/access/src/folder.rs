//! Where each thing lies in a credentials folder.

use std::path::{Path, PathBuf};

use crate::{Error, Users};

pub(crate) const AUTHORITY: &str = "ca.crt";

/// A station's credentials: its users, its certificates, and by default its clients' logins.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folder(PathBuf);

impl Folder {
    /// Names the folder, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// The folder itself.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The certificate that clients trust. A user's own folder has it under the same name.
    pub fn authority(&self) -> PathBuf {
        self.0.join(AUTHORITY)
    }

    /// The station's certificate.
    pub fn certificate(&self) -> PathBuf {
        self.0.join("server.crt")
    }

    /// The key of that certificate.
    pub fn key(&self) -> PathBuf {
        self.0.join("server.key")
    }

    /// Where a user's own folder lies, unless it was written elsewhere.
    pub fn client(&self, user: &str) -> PathBuf {
        self.0.join("clients").join(user)
    }

    /// Reads the users.
    pub fn users(&self) -> Result<Users, Error> {
        if self.is_new() {
            return Err(Error::NoCredentials(self.0.display().to_string()));
        }
        Users::read(&self.users_file())
    }

    /// A folder that cannot be looked into is not new: reading it will say what is wrong.
    pub(crate) fn is_new(&self) -> bool {
        matches!(self.users_file().try_exists(), Ok(false))
    }

    pub(crate) fn users_file(&self) -> PathBuf {
        self.0.join("users.toml")
    }

    pub(crate) fn authority_key(&self) -> PathBuf {
        self.0.join("ca.key")
    }
}

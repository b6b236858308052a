//! A server's view of the users, which follows their file.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use crate::{Error, Folder, User, Users};

/// Checks logins against a credentials folder as it is now.
///
/// Its methods touch the disk, and checking a password that a person chose takes a good part of a
/// second, so asynchronous code calls them through `spawn_blocking`.
#[derive(Debug)]
pub struct Registry {
    folder: Folder,
    seen: Mutex<(Option<Stamp>, Arc<Users>)>,
}

/// Tells one state of the file from another.
#[derive(Debug, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    bytes: u64,
    inode: u64,
}

impl Registry {
    /// Fails unless the folder holds users that can be read.
    pub fn open(folder: &Folder) -> Result<Self, Error> {
        let seen = (stamp(folder), Arc::new(folder.users()?));
        Ok(Self { folder: folder.clone(), seen: seen.into() })
    }

    /// The user, with its role and site, if this is its password.
    pub fn check(&self, name: &str, password: &str) -> Option<User> {
        self.users().check(name, password).cloned()
    }

    /// Whether a user that [`Self::check`] gave is still there, with the same password and role.
    pub fn still_has(&self, name: &str, user: &User) -> bool {
        self.users().get(name) == Some(user)
    }

    /// The users now. While the file is damaged they stay as they were, so that a slip in an
    /// editor does not take recovery off the bus.
    pub fn users(&self) -> Arc<Users> {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        let now = stamp(&self.folder);
        if now != seen.0 {
            seen.0 = now;
            match self.folder.users() {
                Ok(users) => seen.1 = Arc::new(users),
                Err(error) => tracing::error!("the users stay as they were: {error}"),
            }
        }
        Arc::clone(&seen.1)
    }
}

/// Opens the file, so that one which becomes readable again counts as changed.
fn stamp(folder: &Folder) -> Option<Stamp> {
    let metadata = std::fs::File::open(folder.users_file()).ok()?.metadata().ok()?;
    #[cfg(unix)]
    let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let inode = 0;
    Some(Stamp { modified: metadata.modified().ok(), bytes: metadata.len(), inode })
}

//! A client's own secret, and the folder that carries it: `user`, `password` and `ca.crt`.

use std::path::Path;

use crate::folder::AUTHORITY;
use crate::{Error, Password, files};

const USER: &str = "user";
const PASSWORD: &str = "password";
const MAX_LINE_BYTES: usize = 1024;

/// What a client logs in with.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Login {
    /// Its name.
    pub user: String,
    /// Its password.
    pub password: Password,
}

impl Login {
    /// The login in a user's folder; `None` if there is no such folder.
    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let user = folder.join(USER);
        if !user.try_exists().map_err(Error::file(&user, "read it"))? {
            return Ok(None);
        }
        Ok(Some(Self { user: line(&user)?, password: read_password(&folder.join(PASSWORD))? }))
    }

    /// The name comes last, since it is what makes the folder a user's.
    pub(crate) fn write(&self, folder: &Path, authority_pem: &str) -> Result<(), Error> {
        files::write(&folder.join(AUTHORITY), authority_pem)?;
        files::write(&folder.join(PASSWORD), &format!("{}\n", self.password.reveal()))?;
        files::write(&folder.join(USER), &format!("{}\n", self.user))
    }

    /// Removes the login, and the folder too if it holds nothing else.
    pub(crate) fn erase(folder: &Path) {
        for name in [USER, PASSWORD, AUTHORITY] {
            let _ = std::fs::remove_file(folder.join(name));
        }
        let _ = std::fs::remove_dir(folder);
    }
}

/// The password that is a file's only line.
pub fn read_password(path: &Path) -> Result<Password, Error> {
    line(path).map(Password::from)
}

fn line(path: &Path) -> Result<String, Error> {
    let text = files::read(path)?;
    let line = text.trim_end_matches(['\r', '\n']);
    if line.is_empty() || line.len() > MAX_LINE_BYTES || line.contains(char::is_control) {
        let cause = format!("it must hold one line, of 1 to {MAX_LINE_BYTES} bytes of text");
        return Err(Error::content(path, cause));
    }
    Ok(line.to_owned())
}

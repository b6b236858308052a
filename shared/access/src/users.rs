//! The users of a broker, and the file that they are stored in.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use headland_protocol::{Name, Site};
use serde::{Deserialize, Serialize};

use crate::{Error, Hash, Rights, Role, files};

const VERSION: u32 = 1;
const HEADING: &str = "# Change this file with `headland credentials`. It holds no password.\n";

/// What a server knows of a user. It compares unequal once the password or the role has changed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct User {
    /// The only site that it sees.
    pub site: Site,
    /// Of its password.
    pub hash: Hash,
    /// What it may do there.
    pub role: Role,
}

impl User {
    /// What it may do on the bus.
    pub fn rights(&self) -> Rights {
        Rights::new(&self.site, &self.role)
    }
}

/// The name to log in with: `recovery` at the default site, and `north.recovery` at `north`.
pub fn user_name(site: &Site, name: &Name) -> String {
    if *site == Site::default() { name.to_string() } else { format!("{}.{name}", site.0) }
}

/// All the users in a credentials folder, at one moment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Users {
    version: u32,
    /// What the station's certificate was made for.
    #[serde(default)]
    pub(crate) hosts: BTreeSet<String>,
    #[serde(default)]
    pub(crate) users: BTreeMap<String, User>,
}

impl Users {
    pub(crate) fn none() -> Self {
        Self { version: VERSION, hosts: BTreeSet::new(), users: BTreeMap::new() }
    }

    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let text = files::read(path)?;
        // Without the line itself, in case somebody has put a password there.
        let mistake = |error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let line = before.split('\n').count();
            Error::content(path, format!("line {line}: {}", error.message()))
        };
        let Versioned { version } = toml::from_str(&text).map_err(mistake)?;
        if version != VERSION {
            let cause = format!("it is of version {version}, and this release reads {VERSION}");
            return Err(Error::content(path, cause));
        }
        let users: Self = toml::from_str(&text).map_err(mistake)?;
        // A name goes into paths and into Mosquitto's files.
        let is_usable = |name: &str| name.splitn(2, '.').all(|part| part.parse::<Name>().is_ok());
        match users.users.keys().find(|name| !is_usable(name)) {
            Some(name) => Err(Error::content(path, format!("{name:?} is not a user's name"))),
            None => Ok(users),
        }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<(), Error> {
        let text = toml::to_string(self).map_err(|cause| Error::content(path, cause))?;
        files::write(path, &format!("{HEADING}{text}"))
    }

    /// The user of this name.
    pub fn get(&self, name: &str) -> Option<&User> {
        self.users.get(name)
    }

    /// The user, if this is its password. That takes long where [`Hash::is_slow`].
    pub fn check(&self, name: &str, password: &str) -> Option<&User> {
        let user = self.get(name);
        let is_right = user.map_or(&Hash::NOBODY, |user| &user.hash).accepts(password);
        user.filter(|_| is_right)
    }

    /// Each name and its user, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &User)> {
        self.users.iter().map(|(name, user)| (name.as_str(), user))
    }

    /// The names and addresses that the station's certificate is valid for.
    pub fn hosts(&self) -> impl Iterator<Item = &str> {
        self.hosts.iter().map(String::as_str)
    }
}

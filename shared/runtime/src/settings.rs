//! How a process is set up: defaults, then a file, then the environment, then flags.

mod access;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use figment::Figment;
use figment::providers::{Env, Format, Serialized, Toml};
use figment::value::{Dict, Value};
use headland_access::Password;
use headland_protocol::Site;
use serde::{Deserialize, Serialize};

use crate::{BrokerUrl, Error, logging, url};

const DEFAULTS: &str = include_str!("../../../configs/headland.toml");
const USUAL_FILE: &str = "headland.toml";
const PREFIX: &str = "HEADLAND_";
const KEYS: &[&str] = &[
    "site",
    "listen",
    "listen_tls",
    "broker",
    "credentials",
    "user",
    "password",
    "password_file",
    "ca",
    "certificate",
    "key",
    "console",
    "data",
    "configs",
    "log",
    "webhook",
    "rotate",
    "retention",
];
const PATH_KEYS: &[&str] =
    &["data", "configs", "credentials", "password_file", "ca", "certificate", "key"];
/// For `listen`, where the broker is to be reached with TLS alone.
const OFF: &str = "off";
const MAX_FILE_BYTES: u64 = 1024 * 1024;

/// What belongs to the base station rather than to a mission.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    /// The farm's name in every topic.
    pub site: Site,
    /// `HOST:PORT` of the embedded broker, or `off`.
    pub listen: String,
    /// `HOST:PORT` where it serves TLS.
    pub listen_tls: Option<String>,
    /// An outside broker to use instead.
    pub broker: Option<BrokerUrl>,
    /// A folder from `headland credentials`: the station's, or one user's.
    pub credentials: Option<PathBuf>,
    /// Whom to log in as.
    pub user: Option<String>,
    /// That user's password.
    pub password: Option<Password>,
    /// A file that holds it instead.
    pub password_file: Option<PathBuf>,
    /// The authorities to trust for `mqtts://`.
    pub ca: Option<PathBuf>,
    /// A server certificate to use instead of the one among the credentials.
    pub certificate: Option<PathBuf>,
    /// Its private key.
    pub key: Option<PathBuf>,
    /// `HOST:PORT` of the operator's page.
    pub console: String,
    /// The folder for state and recordings.
    pub data: PathBuf,
    /// A folder of the user's own tables.
    pub configs: Option<PathBuf>,
    /// The filter for [`init_tracing`](crate::init_tracing).
    pub log: String,
    /// Where notices are posted.
    pub webhook: Option<String>,
    /// The size at which a recording goes on in a new file.
    pub rotate: String,
    /// How long, or up to what size, the recordings of past missions are kept.
    pub retention: String,
}

impl Settings {
    /// Merges the defaults, `file` (or else `./headland.toml`, if there), `HEADLAND_*` and `flags`,
    /// each above the one before. Flags that are `None`, or name no setting, are passed over.
    pub fn load(file: Option<&Path>, flags: &impl Serialize) -> Result<Self, Error> {
        let file = file.or(Some(Path::new(USUAL_FILE)).filter(|usual| usual.exists()));
        let mut given = file.map(from_file).transpose()?.unwrap_or_default();
        given.extend(from_environment());
        given.extend(from_flags(flags)?);

        let mut figment = Figment::from(Toml::string(DEFAULTS));
        let mut settings = extract(&figment, "the defaults")?;
        // One value at a time, so that an error is laid at the door of the right one.
        for Given { origin, key, value } in given {
            // Figment's own complaint would quote the value.
            if key == "password" && value.as_str().is_none() {
                return Err(mistake(origin, "it must stand in quotes"));
            }
            figment = figment.merge(Serialized::default(&key, value));
            settings = extract(&figment, &origin)?;
        }
        Ok(settings)
    }

    /// Where the embedded broker listens without TLS, unless that is turned off.
    pub fn plain_listen(&self) -> Option<&str> {
        Some(self.listen.as_str()).filter(|&listen| listen != OFF)
    }

    fn check(&self) -> Result<(), String> {
        let addresses = [self.plain_listen(), self.listen_tls.as_deref(), Some(&self.console)];
        for address in addresses.into_iter().flatten() {
            let port =
                url::host_and_port(address).and_then(|(_, port)| port.ok_or("it has no port"));
            port.map_err(|cause| format!("{address:?} is not HOST:PORT: {cause}"))?;
        }
        logging::parse_filter(&self.log).map(drop)
    }
}

/// One value, and where the user wrote it.
struct Given {
    origin: String,
    key: String,
    value: Value,
}

fn mistake(origin: impl ToString, cause: impl ToString) -> Error {
    Error::Setting { origin: origin.to_string(), cause: cause.to_string() }
}

fn extract(figment: &Figment, origin: &str) -> Result<Settings, Error> {
    let settings: Settings = figment.extract().map_err(|error| mistake(origin, error.kind))?;
    settings.check().map_err(|cause| mistake(origin, cause))?;
    Ok(settings)
}

fn from_file(path: &Path) -> Result<Vec<Given>, Error> {
    let mut text = String::new();
    let read =
        File::open(path).and_then(|it| it.take(MAX_FILE_BYTES + 1).read_to_string(&mut text));
    if read.map_err(Error::file(path, "read the settings"))? as u64 > MAX_FILE_BYTES {
        return Err(mistake(path.display(), format!("it is larger than {MAX_FILE_BYTES} bytes")));
    }
    let table: Dict = Toml::from_str(&text)
        .map_err(|error| mistake(path.display(), without_secrets(&error.to_string())))?;
    let given = |(key, mut value): (String, Value)| {
        if !KEYS.contains(&key.as_str()) {
            return Err(mistake(path.display(), unknown(&key)));
        }
        if PATH_KEYS.contains(&key.as_str())
            && let (Some(base), Some(folder)) = (path.parent(), value.as_str())
        {
            let beside_the_file = Value::serialize(base.join(folder));
            value = beside_the_file.map_err(|error| mistake(path.display(), error.kind))?;
        }
        Ok(Given { origin: format!("{}: {key}", path.display()), key, value })
    };
    table.into_iter().map(given).collect()
}

/// A syntax error quotes its line, which is left out if it may hold a password.
fn without_secrets(error: &str) -> String {
    let may_be_secret = error.contains("password") || error.contains('@');
    let lines = error.lines().filter(|line| !(may_be_secret && line.contains(" |")));
    Vec::from_iter(lines).join("\n")
}

fn unknown(key: &str) -> String {
    let distance = |known: &&str| strsim::damerau_levenshtein(key, known);
    match KEYS.iter().copied().min_by_key(distance).filter(|nearest| distance(nearest) <= 2) {
        Some(nearest) => format!("unknown key {key:?}; did you mean {nearest:?}?"),
        None => format!("unknown key {key:?}; the keys are {}", KEYS.join(", ")),
    }
}

/// Every setting is text, so a site named `42` must not be read as a number. An empty variable
/// counts as unset, as container files often leave one.
fn from_environment() -> Vec<Given> {
    let variables = Env::prefixed(PREFIX).only(KEYS);
    let set = variables.iter().filter(|(_, text)| !text.is_empty());
    set.map(|(key, text)| Given {
        origin: format!("{PREFIX}{}", key.as_str().to_uppercase()),
        key: key.as_str().to_lowercase(),
        value: text.into(),
    })
    .collect()
}

fn from_flags(flags: &impl Serialize) -> Result<Vec<Given>, Error> {
    let flags = Value::serialize(flags).map_err(|error| mistake("the flags", error.kind))?;
    let flags = flags.into_dict().unwrap_or_default().into_iter();
    let set =
        flags.filter(|(key, value)| KEYS.contains(&key.as_str()) && value.to_empty().is_none());
    let origin = |key: &str| format!("--{}", key.replace('_', "-"));
    Ok(set.map(|(key, value)| Given { origin: origin(&key), key, value }).collect())
}

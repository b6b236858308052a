//! VDA 5050 on the station's own broker: a robot's topics, and those of its master, the bridge.

use std::fmt;
use std::str::FromStr;

use headland_protocol::Site;
use serde::{Deserialize, Serialize};

use crate::Role;

/// The usual first levels, of 2.x and of 3.0.
const PREFIXES: [&str; 2] = ["uagv/v2", "vda5050/v3"];

const TO_ROBOT: &[&str] = &["order", "instantActions"];
const FROM_ROBOT: &[&str] = &["state", "visualization", "connection", "factsheet"];

const MAX_BYTES: usize = 200;

/// `MANUFACTURER/SERIAL`, as in a robot's topics.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Robot(String);

impl Robot {
    /// What its topics may begin with. They name no site, so any but the default one is put before
    /// them, as it is before a user's name: one site's bridge must not command another's robots.
    pub fn prefixes(site: &Site) -> [String; 2] {
        let start = if *site == Site::default() { String::new() } else { format!("{}.", site.0) };
        PREFIXES.map(|prefix| format!("{start}{prefix}"))
    }
}

impl FromStr for Robot {
    type Err = String;

    /// The text goes into filters, and into lines of Mosquitto's files.
    fn from_str(text: &str) -> Result<Self, String> {
        let is_odd = |letter: char| letter.is_control() || "/+#".contains(letter);
        let is_level = |level: &str| !level.is_empty() && !level.contains(is_odd);
        match text.split_once('/').filter(|_| text.len() <= MAX_BYTES) {
            Some((maker, serial)) if is_level(maker) && is_level(serial) => Ok(Self(text.into())),
            _ => Err(format!("write MANUFACTURER/SERIAL, in {MAX_BYTES} bytes without + or #")),
        }
    }
}

impl TryFrom<String> for Robot {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Robot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// What a role reads and what it publishes, of VDA 5050.
pub(crate) fn filters(site: &Site, role: &Role) -> (Vec<String>, Vec<String>) {
    let (robots, reads, writes) = match role {
        Role::Robot(own) => (own.0.as_str(), TO_ROBOT, FROM_ROBOT),
        Role::Service(name) if name.as_str() == "bridge" => ("+/+", FROM_ROBOT, TO_ROBOT),
        _ => return Default::default(),
    };
    let whole = |names: &[&str]| {
        let under = |prefix| names.iter().map(move |name| format!("{prefix}/{robots}/{name}"));
        Robot::prefixes(site).into_iter().flat_map(under).collect()
    };
    (whole(reads), whole(writes))
}

/// Whether the standard has the broker keep the messages of a topic.
pub(crate) fn is_retained(topic: &str) -> bool {
    Site::of(topic).is_none()
        && matches!(topic.rsplit('/').next(), Some("connection" | "factsheet"))
}

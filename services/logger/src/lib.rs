//! Records every message of a site as MCAP. `headland-recording` reads it back.
//!
//! It listens to everything, whether or not it can be decoded. It says `recording-failed` while it
//! cannot write, and `recording-gap` when messages have not reached it.

mod encoder;
mod gaps;
mod keeping;
mod opening;
mod recording;
mod retention;
mod service;
mod tape;

use std::path::PathBuf;

use headland_protocol::{ServiceId, Site};
pub use headland_recording::read;
use headland_service::Blueprint;
pub use keeping::{Keeping, Retention, parse_part_size};

/// Where the recording goes. No file is ever overwritten.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Destination {
    /// A new file in this folder for each life of the logger, each mission and each part, named by
    /// date and time. It is brought up to date every second.
    Folder(PathBuf, Keeping),
    /// Exactly this file, for virtual time. It is written a megabyte at a time, and at shutdown.
    File(PathBuf),
}

/// The logger, for a driver to start.
pub fn blueprint(destination: Destination, site: Site) -> Blueprint {
    Blueprint::new(ServiceId::only("logger"), move |boot| {
        Ok(service::Logger::new(destination.clone(), site.clone(), boot))
    })
}

//! Records every message of a site as MCAP, and reads recordings back.
//!
//! It listens to everything, whether or not it can be decoded. It says `recording-failed` while it
//! cannot write, and `recording-gap` when messages have not reached it.

mod encoder;
mod format;
mod gaps;
mod reader;
mod recording;
mod service;
mod tape;

use std::path::PathBuf;

use headland_protocol::{ServiceId, Site};
use headland_service::Blueprint;
pub use reader::{Error, read};

/// Where the recording goes. No file is ever overwritten.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Destination {
    /// A new file in this folder for each life of the logger, named by date and time. It is
    /// brought up to date every second.
    Folder(PathBuf),
    /// Exactly this file, for virtual time. It is written a megabyte at a time, and at shutdown.
    File(PathBuf),
}

/// The logger, for a driver to start.
pub fn blueprint(destination: Destination, site: Site) -> Blueprint {
    Blueprint::new(ServiceId::only("logger"), move |boot| {
        Ok(service::Logger::new(destination.clone(), site.clone(), boot))
    })
}

//! The services that have sockets or files of their own, built from the settings. Only the logger
//! among them runs in virtual time too.

pub mod bridge;
pub mod console;
pub mod logger;
pub mod webhook;

use anyhow::Result;
use headland_runtime::Settings;
use headland_service::Blueprint;

/// Those that are no part of a [`Station`](crate::Station).
pub const NAMES: [&str; 3] = ["bridge", "console", "webhook"];

/// Those of [`NAMES`] that are wanted. Ports are bound here, so that a taken one is found at once.
pub fn blueprints(settings: &Settings, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<Blueprint>> {
    let builders = [bridge::blueprints, console::blueprints, webhook::blueprints];
    let wanted = NAMES.into_iter().zip(builders).filter(|(name, _)| is_wanted(name));
    let built: Result<Vec<_>> = wanted.map(|(_, build)| build(settings)).collect();
    Ok(built?.concat())
}

//! The bridge service.

use anyhow::Result;
use headland_bridge::{Role, Sockets};
use headland_runtime::Settings;
use headland_service::Blueprint;

/// Its links are in the mission, so nothing is opened before that has been heard.
pub fn blueprints(_settings: &Settings) -> Result<Vec<Blueprint>> {
    Ok(vec![headland_bridge::blueprint(Role::Command, Sockets::default)])
}

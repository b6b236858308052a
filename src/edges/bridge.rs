//! The bridge service.

use anyhow::Result;
use headland_runtime::Settings;
use headland_service::Blueprint;

pub fn blueprints(_settings: &Settings) -> Result<Vec<Blueprint>> {
    Ok(Vec::new())
}

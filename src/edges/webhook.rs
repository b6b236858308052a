//! The webhook service.

use anyhow::{Result, anyhow};
use headland_notifier::webhook;
use headland_runtime::Settings;
use headland_service::Blueprint;

/// It runs with no URL too, so that a container for it is always healthy.
pub fn blueprints(settings: &Settings) -> Result<Vec<Blueprint>> {
    let url = settings.webhook.as_deref().filter(|url| !url.trim().is_empty());
    let address = url.map(str::parse).transpose();
    let address = address.map_err(|cause| anyhow!("the setting webhook is refused: {cause}"))?;
    Ok(vec![webhook::blueprint(address, settings.site.clone())])
}

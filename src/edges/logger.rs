//! Where a live run is recorded.

use anyhow::Result;
use headland_logger::Destination;
use headland_runtime::Settings;

pub fn destination(settings: &Settings) -> Result<Destination> {
    Ok(Destination::Folder(settings.data.join("recordings")))
}

//! Where a live run is recorded.

use anyhow::{Result, anyhow};
use headland_logger::{Destination, Keeping, parse_part_size};
use headland_runtime::Settings;

pub fn destination(settings: &Settings) -> Result<Destination> {
    let (rotate, retention) = (&settings.rotate, &settings.retention);
    let keeping = Keeping {
        part_bytes: parse_part_size(rotate)
            .map_err(|cause| anyhow!("the setting rotate is {rotate:?}: {cause}"))?,
        retention: retention
            .parse()
            .map_err(|cause| anyhow!("the setting retention is {retention:?}: {cause}"))?,
    };
    Ok(Destination::Folder(settings.data.join(headland_recording::FOLDER), keeping))
}

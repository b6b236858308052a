//! The program's own log.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;

use crate::Error;

/// The MQTT libraries report as errors what we expect, mend, and report once ourselves.
const QUIET_LIBRARIES: &str = "rumqttc=off,rumqttd=off";

/// Sends the log to standard error, in colour only on a terminal. `filter` is a level, then any
/// `MODULE=LEVEL`, with commas between. Only the first call in a process has an effect.
pub fn init_tracing(filter: &str) -> Result<(), Error> {
    let filter =
        parse_filter(filter).map_err(|cause| Error::Setting { origin: "log".to_owned(), cause })?;
    let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let _ = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(stderr)
        .with_ansi(wants_colour && stderr().is_terminal())
        .with_target(false)
        // It would report a closed standard error there, and panic.
        .log_internal_errors(false)
        .try_init();
    Ok(())
}

pub(crate) fn parse_filter(text: &str) -> Result<EnvFilter, String> {
    // `EnvFilter` would take a misspelt level for a module, and log nothing at all.
    let mut levels = text.split(',').filter_map(|part| part.rsplit('=').next());
    if let Some(level) = levels.find(|it| it.is_empty() || it.parse::<LevelFilter>().is_err()) {
        return Err(format!("{level:?} is no level: use off, error, warn, info, debug or trace"));
    }
    EnvFilter::try_new(format!("{QUIET_LIBRARIES},{text}")).map_err(|error| error.to_string())
}

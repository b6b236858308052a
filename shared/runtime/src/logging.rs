//! The program's own log.

use std::fs::{self, File};
use std::io::{IsTerminal, stderr};
use std::path::Path;

use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::fmt::MakeWriter;

use crate::Error;

/// The MQTT libraries report as errors what we expect, mend, and report once ourselves.
const QUIET_LIBRARIES: &str = "rumqttc=off,rumqttd=off";

/// Sends the log to standard error, in colour only on a terminal. `filter` is a level, then any
/// `MODULE=LEVEL`, with commas between. Only the first call in a process has an effect.
pub fn init_tracing(filter: &str) -> Result<(), Error> {
    let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    init(filter, stderr, wants_colour && stderr().is_terminal())
}

/// The same, but appended to a file, for a program that draws on the terminal.
pub fn init_tracing_to(filter: &str, path: &Path) -> Result<(), Error> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let file = folder.and_then(|()| File::options().create(true).append(true).open(path));
    init(filter, file.map_err(Error::file(path, "open the log"))?, false)
}

fn init<W>(filter: &str, writer: W, has_colour: bool) -> Result<(), Error>
where
    W: for<'a> MakeWriter<'a> + Send + Sync + 'static,
{
    let filter =
        parse_filter(filter).map_err(|cause| Error::Setting { origin: "log".to_owned(), cause })?;
    let _ = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(writer)
        .with_ansi(has_colour)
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

//! The sequencer's tables. Its missions are among the system's tests, with the simulator.

#![cfg(test)]

mod refusals;
mod walk;

use headland_sequencer::Tables;

/// The tables, with the first `right` in one of them replaced.
fn edited(file: usize, right: &str, wrong: &str) -> Result<Tables, String> {
    assert!(Tables::DEFAULTS[file].contains(right), "{right}");
    let folder = tempfile::tempdir().unwrap();
    let text = Tables::DEFAULTS[file].replacen(right, wrong, 1);
    std::fs::write(folder.path().join(Tables::FILES[file]), text).unwrap();
    Tables::load(Some(folder.path())).map_err(|error| error.to_string())
}

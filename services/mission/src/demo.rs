//! The missions that are built into the binary, from `configs/demos`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::Error;

const MISSION_FILE: &str = "mission.toml";

/// A mission for simulated vehicles, with every file that it needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Demo {
    /// What `headland demo` takes.
    pub name: &'static str,
    /// One line on what happens.
    pub about: &'static str,
    /// The name and the text of each file, `mission.toml` first.
    pub files: &'static [(&'static str, &'static str)],
}

macro_rules! demo {
    ($name:literal, $about:literal, [$($file:literal),*]) => {
        Demo {
            name: $name,
            about: $about,
            files: &[demo!($name, "mission.toml"), $(demo!($name, $file)),*],
        }
    };
    ($name:literal, $file:literal) => {
        ($file, include_str!(concat!("../../../configs/demos/", $name, "/", $file)))
    };
}

/// Every demo, the default first.
pub fn demos() -> &'static [Demo] {
    &[
        demo!(
            "spray",
            "Three tractors spray the weeds around a pond, through faults that heal",
            ["field.geojson", "weeds.geojson"]
        ),
        demo!(
            "implements",
            "A boom, a flamer whose pilot flame goes out, and an air-blast sprayer",
            ["field.geojson"]
        ),
        demo!(
            "rhea-single",
            "The first RHEA trial: one tractor sprays patches, slows down and falls silent",
            ["field.geojson", "weeds.geojson"]
        ),
        demo!(
            "rhea-pair",
            "The second RHEA trial: two tractors meet in the headlands, one slow in turns",
            ["field.geojson", "weeds.geojson", "t2.geojson", "t3.geojson"]
        ),
        demo!(
            "vineyard",
            "Three unlike drones divide a vineyard among themselves, and photograph it",
            ["field.geojson"]
        ),
        demo!(
            "orchard",
            "A tractor sprays an orchard, while its satellite fix lies under the trees",
            ["orchard.geojson"]
        ),
        demo!("cable", "A cable-driven agribot works a field row by row", ["field.geojson"]),
    ]
}

impl Demo {
    /// Writes the files into a directory, which is made if need be, and returns the mission's
    /// path. If any of them is there already, it writes none.
    pub fn export(&self, directory: &Path) -> Result<PathBuf, Error> {
        let files = || self.files.iter().map(|(name, text)| (directory.join(name), text));
        if let Some((path, _)) = files().find(|(path, _)| path.symlink_metadata().is_ok()) {
            let cause = "this file is there already; export to another directory";
            return Err(Error::new(cause).in_file(&path));
        }
        let unwritable = |path: &Path, error| {
            Error::new(format!("cannot be written: {error}; choose another directory"))
                .in_file(path)
        };
        fs::create_dir_all(directory).map_err(|error| unwritable(directory, error))?;
        for (path, text) in files() {
            let written = File::create_new(&path).and_then(|mut it| it.write_all(text.as_bytes()));
            written.map_err(|error| unwritable(&path, error))?;
        }
        Ok(directory.join(MISSION_FILE))
    }
}

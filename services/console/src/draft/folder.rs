//! Uploaded files, and the folder of a mission that they become part of.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Deserialize;

/// For all the files of one mission.
pub(crate) const MAX_UPLOAD_BYTES: usize = 64 << 20;
const MAX_FILES: usize = 1000;
const MAX_LEVELS: usize = 4;
const MAX_NAME_BYTES: usize = 200;

#[derive(Debug, Deserialize)]
pub(crate) struct Upload {
    /// With `/` after each folder, where a folder was chosen.
    name: String,
    base64: String,
}

/// Files by their relative paths.
#[derive(Debug, Default)]
pub(crate) struct Folder(Vec<(String, Vec<u8>)>);

impl Folder {
    pub const MISSION: &str = "mission.toml";

    /// Puts uploads into a subfolder, and returns the path that a mission names them by.
    pub fn add(&mut self, subfolder: &str, uploads: &[Upload]) -> Result<String, String> {
        if !(1..=MAX_FILES).contains(&uploads.len()) {
            return Err(format!("Choose 1 to {MAX_FILES} files."));
        }
        for Upload { name, base64 } in uploads {
            check_name(name)?;
            let bytes = BASE64_STANDARD.decode(base64);
            let bytes = bytes.map_err(|_| format!("{name} was damaged on its way; try again."))?;
            self.0.push((format!("{subfolder}/{name}"), bytes));
        }
        // The readers find a projection beside its file, and what belongs together in a folder.
        let mut main = uploads.iter().filter(|it| !it.name.to_lowercase().ends_with(".prj"));
        Ok(match (main.next(), main.next()) {
            (Some(only), None) => format!("{subfolder}/{}", only.name),
            _ => common_folder(subfolder, uploads),
        })
    }

    pub fn add_mission(&mut self, text: String) {
        self.0.push((Self::MISSION.into(), text.into_bytes()));
    }

    /// Gives `work` a temporary copy, and a function that takes that copy's place out of a text.
    /// The copy is made in `spare` where the system has no folder for it, as in a bare container.
    pub fn unpacked<T>(
        &self,
        spare: &Path,
        work: impl FnOnce(&Path, &dyn Fn(&str) -> String) -> Result<T, String>,
    ) -> Result<T, String> {
        let in_spare = |_| fs::create_dir_all(spare).and_then(|()| tempfile::tempdir_in(spare));
        let copy = tempfile::tempdir().or_else(in_spare);
        let copy = copy.map_err(|cause| format!("No temporary folder: {cause}"))?;
        let prefix = format!("{}{MAIN_SEPARATOR}", copy.path().display());
        let tidy = |text: &str| without_mission_file(&text.replace(&prefix, "")).to_owned();
        self.write(copy.path()).map_err(|cause| tidy(&cause))?;
        work(copy.path(), &tidy).map_err(|cause| tidy(&cause))
    }

    /// Writes a new folder under `missions`, and returns the path of its mission file.
    pub fn save(&self, missions: &Path, name: &str) -> Result<PathBuf, String> {
        let about = |path: &Path, cause| format!("{} cannot be made: {cause}", path.display());
        fs::create_dir_all(missions).map_err(|cause| about(missions, cause))?;
        let (stem, mut number) = (slug(name), 1);
        loop {
            let folder = missions.join(format!("{stem}-{number}"));
            match fs::create_dir(&folder) {
                Ok(()) => return self.write(&folder).map(|()| folder.join(Self::MISSION)),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(cause) => return Err(about(&folder, cause)),
            }
        }
    }

    fn write(&self, folder: &Path) -> Result<(), String> {
        let write = |path: &Path, bytes: &[u8]| -> io::Result<()> {
            path.parent().map(fs::create_dir_all).transpose()?;
            let mut file = File::create_new(path)?;
            file.write_all(bytes)?;
            file.sync_all()
        };
        self.0.iter().try_for_each(|(name, bytes)| {
            let path = folder.join(name);
            write(&path, bytes).map_err(|cause| format!("{}: {cause}", path.display()))
        })
    }
}

/// No name may lead out of its folder, on any system.
fn check_name(name: &str) -> Result<(), String> {
    let is_plain = |part: &str| {
        !part.trim_matches(['.', ' ']).is_empty()
            && part.len() <= MAX_NAME_BYTES
            && !part.contains(|c: char| c.is_control() || c == '\\' || c == ':')
    };
    match name.split('/').all(is_plain) && name.split('/').count() <= MAX_LEVELS {
        true => Ok(()),
        false => Err(format!(
            "{:?} cannot be a file's name here. Use at most {MAX_LEVELS} levels, without \\ or :.",
            name.chars().take(MAX_NAME_BYTES).collect::<String>()
        )),
    }
}

/// The folder that was chosen, since its name may be the field's.
fn common_folder(subfolder: &str, uploads: &[Upload]) -> String {
    let mut tops = uploads.iter().map(|it| it.name.split_once('/').map(|(top, _)| top));
    match tops.next().flatten().filter(|&first| tops.all(|top| top == Some(first))) {
        Some(top) => format!("{subfolder}/{top}"),
        None => subfolder.into(),
    }
}

/// Whoever has filled in the form has never seen that file.
fn without_mission_file(text: &str) -> &str {
    let rest = text.strip_prefix(Folder::MISSION).and_then(|rest| rest.split_once(": "));
    rest.map_or(text, |(_line, cause)| cause)
}

fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let slug: String =
        words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(40).collect();
    if slug.is_empty() { "mission".into() } else { slug }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn added(names: &[&str]) -> Result<String, String> {
        let upload = |name: &&str| Upload { name: name.to_string(), base64: "eA==".into() };
        Folder::default().add("field", &names.iter().map(upload).collect::<Vec<_>>())
    }

    #[test]
    fn no_upload_leaves_its_folder() {
        for name in ["../a", "/etc/a", "a/../../b", "C:a", "a\\b", "", "a/.. /b", "a\0"] {
            assert!(added(&[name]).is_err(), "{name:?}");
        }
    }

    #[test]
    fn files_that_belong_together_are_named_as_the_readers_expect() {
        assert_eq!(added(&["Süd.asc", "Süd.PRJ"]).unwrap(), "field/Süd.asc");
        assert_eq!(added(&["a.shp", "a.shx", "a.prj"]).unwrap(), "field");
        assert_eq!(added(&["North/Field.txt", "North/Boundary.txt"]).unwrap(), "field/North");
    }

    #[test]
    fn a_second_mission_of_one_name_leaves_the_first_alone() {
        let (missions, mut folder) = (tempfile::tempdir().unwrap(), Folder::default());
        folder.add_mission("name = 'x'".into());
        let saved = [(); 2].map(|()| folder.save(missions.path(), "../North <b>").unwrap());
        let expected = ["north-b-1", "north-b-2"].map(|it| missions.path().join(it));
        assert_eq!(saved, expected.map(|it| it.join(Folder::MISSION)));
    }
}

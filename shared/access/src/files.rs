//! Files that only their owner reads, and that are never seen half written.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{Read, Write};
use std::path::Path;

use crate::Error;

/// Room for 50,000 users.
const MAX_FILE_BYTES: u64 = 16 * 1024 * 1024;

/// The text of a file, without the mark that Windows editors put first.
pub fn read(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|it| it.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(Error::file(path, "read it"))? as u64 > MAX_FILE_BYTES {
        return Err(Error::content(path, format!("it is larger than {MAX_FILE_BYTES} bytes")));
    }
    let text = str::from_utf8(&bytes).map_err(|_| Error::content(path, "it is not UTF-8 text"))?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// Leaves a file alone that holds this text already.
pub fn write(path: &Path, text: &str) -> Result<(), Error> {
    if read(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    path.parent().map(make_folder).transpose()?;
    let draft = path.with_added_extension("tmp");
    // One that was left behind may be open to others.
    let _ = fs::remove_file(&draft);
    let write = || {
        let mut file = private().create_new(true).open(&draft)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    write().map_err(Error::file(path, "write it"))
}

pub fn make_folder(path: &Path) -> Result<(), Error> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path).map_err(Error::file(path, "make the folder"))
}

/// Waits until no other process holds the lock. It lasts as long as the file is open.
pub fn lock(path: &Path) -> Result<File, Error> {
    let file = private().create(true).open(path).map_err(Error::file(path, "open it"))?;
    file.lock().map_err(Error::file(path, "lock it"))?;
    Ok(file)
}

fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true);
    options
}

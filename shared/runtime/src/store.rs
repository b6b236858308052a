//! The state files under `DATA/state`, each whole after any crash, and each with one owner.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use headland_protocol::ServiceId;

use crate::Error;
use crate::host::MAX_REPLICAS;

const STATE: &str = "json";
const DRAFT: &str = "tmp";

/// Where services keep their state. Nothing is created until something is locked.
#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
}

/// A name that no other process can take, until this is dropped or its process dies.
#[derive(Debug)]
pub struct Lock(File);

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child process, between fork and exec, shares the file.
        let _ = self.0.unlock();
    }
}

impl Store {
    /// The store within a data folder.
    pub fn new(data: impl AsRef<Path>) -> Self {
        Self { folder: data.as_ref().join("state") }
    }

    /// A service's state file.
    pub fn path(&self, id: &ServiceId) -> PathBuf {
        self.folder.join(format!("{id}.{STATE}"))
    }

    /// What a service last saved, if anything.
    pub fn read(&self, id: &ServiceId) -> Result<Option<String>, Error> {
        let path = self.path(id);
        match fs::read_to_string(&path) {
            Ok(text) => Ok(Some(text)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                Err(Error::State { path, cause: format!("the stored state is damaged: {error}") })
            }
            Err(error) => Err(Error::file(&path, "read the state")(error)),
        }
    }

    /// Takes a name. A running service holds its own, so choose one that is no service's.
    pub fn lock(&self, name: &str) -> Result<Lock, Error> {
        fs::create_dir_all(&self.folder).map_err(Error::file(&self.folder, "create the folder"))?;
        let path = self.folder.join(format!("{name}.lock"));
        let file = File::options().create(true).append(true).open(&path);
        let file = file.map_err(Error::file(&path, "open the lock"))?;
        match file.try_lock() {
            Ok(()) => Ok(Lock(file)),
            Err(TryLockError::WouldBlock) => Err(Error::Locked { path }),
            Err(TryLockError::Error(error)) => Err(Error::file(&path, "take the lock")(error)),
        }
    }

    /// Removes the state files of one service and its replicas, unless one of them is running.
    pub fn forget(&self, id: &ServiceId) -> Result<(), Error> {
        let replicas = (2..=MAX_REPLICAS).map(|number| id.numbered(number));
        self.remove(id)?;
        replicas.filter(|it| self.path(it).exists()).try_for_each(|it| self.remove(&it))
    }

    fn remove(&self, id: &ServiceId) -> Result<(), Error> {
        let (_lock, path) = (self.lock(&id.to_string())?, self.path(id));
        match fs::remove_file(&path).and_then(|()| sync_folder(&self.folder)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.map_err(Error::file(&path, "remove the state")),
        }
    }

    /// Replaces a state file. After a power cut it holds the old text or the new, never a mixture.
    pub(crate) fn write(&self, id: &ServiceId, text: &str) -> Result<(), Error> {
        let path = self.path(id);
        let draft = path.with_extension(DRAFT);
        let replace = || {
            let mut file = File::create(&draft)?;
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &path)?;
            sync_folder(&self.folder)
        };
        replace().map_err(Error::file(&path, "save the state"))
    }
}

/// Makes a change of names durable. Only Unix can open a folder for that.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

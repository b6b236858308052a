//! The thread that writes one service's state, so that the service never waits for the disk.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use headland_protocol::ServiceId;
use headland_service::{Save, Ticket};

use crate::host::SAVE_RETRY;
use crate::{Lock, Store};

/// Dropping it writes what is still due, and waits for that and for the lock's release.
pub struct Saver {
    desk: Arc<Desk>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Desk {
    tray: Mutex<Tray>,
    changed: Condvar,
}

#[derive(Default)]
struct Tray {
    /// A newer state replaces one that is still waiting.
    newest: Option<Save>,
    is_closing: bool,
}

impl Saver {
    pub fn start(
        store: Store,
        id: ServiceId,
        lock: Lock,
        tell: impl Fn(Result<Ticket, String>) + Send + 'static,
    ) -> io::Result<Self> {
        let desk = Arc::new(Desk::default());
        let shared = Arc::clone(&desk);
        let thread = thread::Builder::new().name(format!("{id}-saver")).spawn(move || {
            shared.work(&store, &id, tell);
            drop(lock);
        })?;
        Ok(Self { desk, thread: Some(thread) })
    }

    pub fn save(&self, save: Save) {
        self.desk.tray().newest = Some(save);
        self.desk.changed.notify_one();
    }
}

impl Drop for Saver {
    fn drop(&mut self) {
        self.desk.tray().is_closing = true;
        self.desk.changed.notify_one();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

impl Desk {
    fn work(&self, store: &Store, id: &ServiceId, tell: impl Fn(Result<Ticket, String>)) {
        let mut is_failing = false;
        while let (Some(save), is_last) = self.take() {
            match store.write(id, &save.text) {
                Ok(()) => {
                    if std::mem::take(&mut is_failing) {
                        tracing::info!("{id} can save its state again");
                    }
                    tell(Ok(save.ticket));
                }
                Err(error) if is_last => return tracing::error!("{error}; it is lost"),
                Err(error) => {
                    if !std::mem::replace(&mut is_failing, true) {
                        tracing::error!("{error}; trying again each second");
                    }
                    tell(Err(error.to_string()));
                    let mut tray = self.tray();
                    tray.newest.get_or_insert(save);
                    drop(self.changed.wait_timeout_while(tray, SAVE_RETRY, |it| !it.is_closing));
                }
            }
        }
    }

    /// Waits for a state to write, and says whether the service has ended.
    fn take(&self) -> (Option<Save>, bool) {
        let tray = self.changed.wait_while(self.tray(), |it| it.newest.is_none() && !it.is_closing);
        let mut tray = tray.unwrap_or_else(PoisonError::into_inner);
        (tray.newest.take(), tray.is_closing)
    }

    fn tray(&self) -> MutexGuard<'_, Tray> {
        self.tray.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

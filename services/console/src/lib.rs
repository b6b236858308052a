//! The operator's page, and the service behind it.
//!
//! The service listens to the mission, the vehicles, the notices and the heartbeats, and keeps a
//! picture of them. It says the operator's requests and offers. `web` serves that picture and the
//! files of `page/`, on a thread of its own. A recording or a rehearsal goes through the same
//! picture, and becomes a film.

mod archive;
mod desk;
mod draft;
mod film;
mod picture;
mod service;
mod web;

pub use draft::{Draft, Planner, Rehearsed};
pub use web::{Options, serve};

/// Whatever a thread that panicked left behind is still better to show than nothing.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

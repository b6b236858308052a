//! Real time, on a real broker.
//!
//! A `link` keeps one client connected, one `session` after another. [`Running`] gives a service a
//! link, a thread for its `pump` and a thread for its `saver`, so that none waits for another.

mod client;
pub mod clock;
mod link;
mod pump;
mod running;
mod saver;
mod session;

pub use client::Client;
pub use running::Running;

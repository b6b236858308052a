//! Reads what the logger has recorded.
//!
//! [`missions`] lists the missions in a folder, and [`Recorded::read`] gives the packets of one of
//! them across all its files, also while the logger is still writing. [`read`] reads a single file.
//!
//! ```ignore
//! for mission in headland_recording::missions(folder)?.missions {
//!     println!("{} is {}", mission.name, mission.phase.name());
//!     for entry in mission.read() {
//!         let (at, packet) = entry?;
//!         if let Some(Ok(message)) = packet.open(&mission.site) { /* ... */ }
//!     }
//! }
//! ```

mod catalogue;
mod contents;
mod error;
pub mod format;
mod gap;
mod merge;
mod part;
mod reader;

pub use catalogue::{Catalogue, FOLDER, Recorded, find, missions, parts};
pub use contents::{Contents, Stint, mission_in};
pub use error::Error;
pub use gap::Gap;
pub use part::Part;
pub use reader::read;

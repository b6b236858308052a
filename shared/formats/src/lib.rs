//! Users' files in and out.
//!
//! Each reader in `read/` turns one format into the polygons and lines that the file holds. They
//! are then checked, repaired and numbered in one place, so every format is forgiven the same
//! oddities. `write/` turns a plan into files for maps, ground stations and people.

mod area;
mod attributes;
mod content;
mod error;
mod inspect;
mod limits;
mod number;
mod orchard;
mod read;
mod repair;
mod route;
mod text;
mod write;

pub use area::{Area, Areas, Guidance, Select, read_fields, read_treatment};
pub use error::Error;
pub use inspect::{Inspection, inspect};
pub use orchard::{DrawnOrchard, read_orchard};
pub use route::{DrawnRoute, read_route};
pub use text::read_text;
pub use write::{Drawing, DrawnVehicle, Flights, write_plan};

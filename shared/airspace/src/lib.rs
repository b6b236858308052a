//! Where a drone may fly, and the shortest way through it.
//!
//! A [`Fence`] is a field with its no-fly zones, in local metres. Its *room* is what is left once a
//! margin is kept from every edge, and is where routes are planned. A [`Homing`] knows the shortest
//! way through that room from anywhere to one place.

mod fence;
mod graph;
mod homing;
mod room;
mod walls;

pub use fence::{Fence, FenceError, MARGIN_M};
pub use homing::Homing;

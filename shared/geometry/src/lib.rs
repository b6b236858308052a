//! Positions, routes and footprints.
//!
//! The bus speaks [`LatLon`] and compass headings. Everything is computed in a [`Frame`]: metres
//! east (`x`) and north (`y`) of an origin, with yaw in radians anticlockwise from east.

mod footprint;
mod frame;
mod kinks;
mod pose;
mod route;

pub use footprint::{Footprint, Outline, Rectangle, Size};
pub use frame::{Frame, LatLon};
pub use geo::Coord;
pub use kinks::{Kink, Kinks};
pub use pose::{Pose, distance_m, wrap_rad};
pub use route::{Place, Route, RouteError, Waypoint};

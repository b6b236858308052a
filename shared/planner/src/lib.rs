//! Routes that cover a field: [`plan`] turns a [`Job`] into a [`Coverage`].
//!
//! It is pure and deterministic, and works in local metres. The stages, in order:
//!
//! 1. `layout` decides where to work: laps of the `headland`, then each `swath` in the quickest
//!    `direction`, then a `touch_up` for each patch that those leave. `division` decides how
//!    unlike or crowded machines split the field.
//! 2. `tour` strings the passes together as if for one machine, with a `link` between each two.
//! 3. `share` cuts the tour into stints that end together, and `parking` clears their ends.
//! 4. `draft` tries several tours against the right of way, and keeps the quickest.
//! 5. `sections` works out where each section of each implement opens.
//!
//! An [`orchard`] has a planner of its own, since its rows leave no choice of where to drive.

mod brief;
mod bystander;
mod crew;
mod direction;
mod division;
mod draft;
mod dubins;
mod error;
mod ground;
mod guide;
mod headland;
mod hug;
mod job;
mod layout;
mod link;
pub mod orchard;
mod parking;
mod pass;
mod path;
mod plan;
mod plot;
mod raster;
mod rig;
mod roadmap;
mod ruler;
mod sections;
mod share;
mod site;
mod starts;
mod stint;
mod style;
mod swath;
mod swerve;
mod touch_up;
mod tour;

pub use error::PlanError;
pub use job::{Coverage, Job, MAX_ROUTE_POINTS, Machine, Start, Work};
pub use plan::plan;

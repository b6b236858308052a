//! The mission: its file, its plan and its life cycle.
//!
//! [`Mission::load`] reads a mission file, and [`Mission::plan`] makes a [`Planned`] of it or
//! refuses it. The service in [`blueprint`] does no I/O: it listens to the operator's requests and
//! offers, telemetry and the fleet's alarms, and says the plan, the routes, the script and the
//! status.

mod demo;
mod error;
mod figures;
mod file;
mod fingerprint;
mod init;
mod offer;
mod planned;
mod planning;
mod service;

pub use demo::{Demo, demos};
pub use error::Error;
pub use figures::{FieldFigures, Figures, SurveyFigures, VehicleFigures};
pub use file::Mission;
pub use headland_formats::Select;
pub use init::init;
pub use planned::Planned;
pub use service::{Options, Previous, blueprint};

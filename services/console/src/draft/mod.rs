//! A new mission, from what the operator gave the page to ordinary mission files.

mod brief;
mod folder;
mod survey;

use std::path::Path;

pub(crate) use brief::Brief;
pub(crate) use folder::{Folder, MAX_UPLOAD_BYTES, Upload};
use headland_protocol::{Message, Offer};
use headland_service::Instant;
use serde::Serialize;
pub(crate) use survey::survey;

/// Plans missions. That is another service's code, so the program that wires them supplies it.
pub trait Planner: Send + Sync {
    /// Reads and plans a mission file, or says why not.
    fn plan(&self, mission: &Path) -> Result<Box<dyn Draft>, String>;
}

/// A mission that is planned, and not yet handed over.
pub trait Draft: Send + Sync {
    /// What the mission service is to be given.
    fn offer(&self) -> Offer;

    /// What the plan promises: `vehicles`, and `field`.
    fn figures(&self) -> serde_json::Value;

    /// What reading and planning had to settle for.
    fn warnings(&self) -> Vec<String>;

    /// Runs it in virtual time with every vehicle simulated, within a bounded time.
    fn rehearse(&self, watch: &mut dyn FnMut(Instant, &Message)) -> Result<Rehearsed, String>;
}

/// How a rehearsal went.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Rehearsed {
    /// Whether every route was driven, with no fault.
    pub is_clean: bool,
    /// In a few sentences.
    pub text: String,
}

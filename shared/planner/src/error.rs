//! Why a job cannot be planned.

use crate::MAX_ROUTE_POINTS;

/// The cause and the remedy, in a grower's words. The caller names the [`PlanError::machine`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PlanError {
    /// The job lists no machine.
    #[error("no vehicle is free to work the field; add one without a route of its own")]
    NoMachines,
    /// A number that describes the field is out of range.
    #[error("the field's {what} is out of range or not a number; correct it")]
    BadField {
        /// Which.
        what: &'static str,
    },
    /// A number that describes a machine is out of range.
    #[error("the vehicle needs {what}; correct its description")]
    BadMachine {
        /// Its index in the job.
        machine: usize,
        /// What it should have.
        what: &'static str,
    },
    /// The boundary has no inside.
    #[error("the boundary encloses no ground; check that the file holds the field's outline")]
    EmptyField,
    /// Planning would take too much time and memory.
    #[error(
        "the field is over 20 km across, or needs over 10,000 km of driving; check the \
         boundary's units, or split it into smaller fields"
    )]
    TooLarge,
    /// The map of what to treat misses the field.
    #[error(
        "nothing in the map of what to treat lies inside the field; check that both files are of \
         the same field"
    )]
    NothingToTreat,
    /// No machine can both reach the target and turn.
    #[error(
        "no vehicle has room to work here: turning takes a clear circle {circle_m} m across; \
         raise margin_m if it may turn outside the boundary, or use a smaller vehicle or implement"
    )]
    NoRoom {
        /// What the nimblest machine needs.
        circle_m: u32,
    },
    /// A footprint at its start is not wholly on allowed ground.
    #[error(
        "at its start the vehicle or its implement is outside the field or on an obstacle; move \
         the start further in, or raise margin_m"
    )]
    StartOutside {
        /// Its index in the job.
        machine: usize,
    },
    /// No forward path leads from a start to any work.
    #[error(
        "the vehicle cannot drive forwards from its start to the work; turn it to face open \
         ground, move it, or leave the start out"
    )]
    BoxedIn {
        /// Its index in the job.
        machine: usize,
    },
    /// Two machines start too close together.
    #[error(
        "the vehicle starts too close to another for either to drive off; move their starts \
         further apart, or leave the starts out"
    )]
    Crowded {
        /// The later of the two in the job.
        machine: usize,
    },
    /// A route is longer than a vehicle can be sent.
    #[error(
        "the vehicle's route needs more than {MAX_ROUTE_POINTS} points; add vehicles, split the \
         field, or use a coarser map of what to treat"
    )]
    TooManyPoints {
        /// Its index in the job.
        machine: usize,
    },
}

impl PlanError {
    /// The index in the job of the machine that the error is about.
    pub fn machine(&self) -> Option<usize> {
        match *self {
            Self::BadMachine { machine, .. }
            | Self::StartOutside { machine }
            | Self::BoxedIn { machine }
            | Self::Crowded { machine }
            | Self::TooManyPoints { machine } => Some(machine),
            Self::NoMachines
            | Self::BadField { .. }
            | Self::EmptyField
            | Self::TooLarge
            | Self::NothingToTreat
            | Self::NoRoom { .. } => None,
        }
    }
}

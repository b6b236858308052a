//! What the mission service keeps on disk, and the rules by which its status changes.

use std::collections::BTreeSet;
use std::sync::Arc;

use headland_protocol::{Phase, Status, VehicleId};
use headland_service::{Seen, StateError, Stored};
use serde::{Deserialize, Serialize};

use crate::Planned;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct State {
    pub planned: Arc<Planned>,
    pub status: Status,
    /// Requests and offers.
    pub seen: Seen,
}

impl Stored for State {
    const VERSION: u32 = 1;
}

impl State {
    pub fn new(planned: Arc<Planned>) -> Self {
        Self { status: Status::planned(&planned.plan), planned, seen: Seen::default() }
    }

    /// Another mission. What was asked of this one stays known, so that it cannot be replayed.
    pub fn succeeded_by(&self, planned: Arc<Planned>) -> Self {
        Self { seen: self.seen.clone(), ..Self::new(planned) }
    }

    /// The status after an event. A mission that is over stays as it is.
    pub fn after(&self, event: Event) -> Status {
        let mut status = self.status.clone();
        match event {
            _ if status.phase.is_over() => {}
            Event::Start(None) => {
                (status.phase, status.waiting) = (Phase::Running, BTreeSet::new());
                status.starts += 1;
            }
            Event::Start(Some(id)) if status.retired.contains(id) => {}
            Event::Start(Some(id)) => {
                if status.phase == Phase::Planned {
                    let ids = self.planned.plan.vehicles.iter().map(|vehicle| vehicle.id.clone());
                    status.waiting = ids.filter(|id| !status.retired.contains(id)).collect();
                    status.phase = Phase::Running;
                }
                status.waiting.remove(id);
            }
            Event::Retire(id) => {
                status.waiting.remove(id);
                status.retired.insert(id.clone());
            }
            Event::Complete => status.phase = Phase::Completed,
            Event::Abort => status.phase = Phase::Aborted,
        }
        status.revision += u64::from(status != self.status);
        status
    }
}

/// What can change the status.
#[derive(Debug, Clone, Copy)]
pub(super) enum Event<'a> {
    /// For one vehicle, or for all.
    Start(Option<&'a VehicleId>),
    Retire(&'a VehicleId),
    Complete,
    Abort,
}

/// The mission that an earlier run left behind.
#[derive(Debug, Clone)]
pub struct Previous(State);

impl Previous {
    /// Reads the text of the mission service's state file.
    pub fn read(text: &str) -> Result<Self, StateError> {
        State::from_text(text).map(Self)
    }

    /// What the operator saw it called.
    pub fn name(&self) -> &str {
        &self.0.status.name
    }

    /// To compare with [`Mission::fingerprint`](crate::Mission::fingerprint).
    pub fn fingerprint(&self) -> &str {
        &self.0.planned.fingerprint
    }

    /// How far it got.
    pub fn phase(&self) -> Phase {
        self.0.status.phase
    }

    /// The plan that the service will carry on with.
    pub fn planned(&self) -> &Planned {
        &self.0.planned
    }
}

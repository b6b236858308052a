//! Decides what the operator is told.
//!
//! It listens to `alarm/fleet/#` and to `acknowledge` requests, and says `notification`: once when
//! a condition begins, when it worsens or flaps, and when it has ended. A [`Policy`] picks the
//! alarms that are shown; the rest are only in the recording.

mod condition;
mod policy;
mod service;

use headland_protocol::ServiceId;
use headland_service::Blueprint;
pub use policy::{Error, Policy};

/// The notifier, for a driver to start.
pub fn blueprint(policy: Policy) -> Blueprint {
    Blueprint::new(ServiceId::only("notifier"), move |boot| {
        service::Notifier::new(policy.clone(), boot)
    })
}

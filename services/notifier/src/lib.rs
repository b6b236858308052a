//! Decides what the operator is told, and posts it to a webhook.
//!
//! The notifier listens to `alarm/fleet/#` and to the operator's requests. It says `notification`
//! sparingly, within a budget, and keeps `operator/board` up to date with all that stands.
//!
//! Alarms become conditions (`condition`, `presence`). A safety condition is told at once
//! (`safety`). Any other passes the [`Policy`], its possible causes (`causes`) and the operator's
//! load (`load`), and may share its notice with others (`summary`).

mod advice;
mod board;
mod causes;
mod condition;
mod desk;
mod load;
mod policy;
mod presence;
mod safety;
mod service;
mod stored;
mod summary;
mod telling;
pub mod webhook;

pub use advice::advice;
pub use desk::MAX_SHELF_S;
use headland_protocol::ServiceId;
use headland_service::Blueprint;
pub use policy::{Error, Policy};

/// The notifier, for a driver to start.
pub fn blueprint(policy: Policy) -> Blueprint {
    Blueprint::new(ServiceId::only("notifier"), move |boot| {
        service::Notifier::new(policy.clone(), boot)
    })
}

/// At most so many characters of a text, with a mark where it was cut.
fn excerpt(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

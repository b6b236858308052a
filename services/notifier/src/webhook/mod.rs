//! Posts notices to a URL, for an operator who is away from the screen.
//!
//! It listens to `notification` and `operator/board`, and says `webhook-failed` while its posts do
//! not arrive. The URL is a secret: it is in no log, alarm, error or stored state.

mod body;
mod courier;
mod queue;
mod service;

pub use courier::Address;
use headland_protocol::{ServiceId, Site};
use headland_service::Blueprint;

/// The webhook service, for a driver to start. Without an address it idles.
pub fn blueprint(address: Option<Address>, site: Site) -> Blueprint {
    Blueprint::new(ServiceId::only("webhook"), move |boot| {
        service::Webhook::new(address.clone(), site.clone(), boot)
    })
}

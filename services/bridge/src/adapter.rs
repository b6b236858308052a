//! What a protocol must do to be bridged.

use headland_protocol::{Finding, Verdict};
use headland_service::Instant;

use crate::{Context, Peer};

/// The time between two [`Event::Tick`]s.
pub const TICK_MS: u64 = 50;

/// One protocol on one link, speaking for the vehicles there. It does no I/O.
///
/// It is built with the options of each vehicle, in the mission's order, and knows a vehicle by its
/// *seat*: its index in that list. It is built afresh when its vehicles change (or, but for
/// MAVLink, their routes) and when a bridge restarts or takes the link over, so it must expect to
/// find them under way.
pub trait Adapter: Send {
    /// Takes one event. All that it knows of the mission, and all that it says, goes through `cx`.
    fn handle(&mut self, now: Instant, event: Event<'_>, cx: &mut Context<'_>);

    /// What `headland check` should say of a vehicle, under names such as `route` and `failsafe`.
    /// The service adds `link`, and the command itself judges the fix and the start.
    fn findings(&self, now: Instant, seat: usize, cx: &Context<'_>) -> Vec<Finding>;

    /// The topics to subscribe to, where the link is a broker.
    fn filters(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Everything that can happen to an [`Adapter`].
#[derive(Debug, Clone, Copy)]
pub enum Event<'a> {
    /// A connection has been made, or a broker subscribed to, for the first time or again. The
    /// senders to a UDP port come without one.
    Opened(Peer),
    /// It has been lost. What is sent to it meanwhile is dropped.
    Closed(Peer),
    /// A datagram, or any part of a stream.
    Bytes(Peer, &'a [u8]),
    /// From a broker.
    Message {
        /// In full.
        topic: &'a str,
        /// Anything at all.
        payload: &'a [u8],
        /// Whether the broker had kept it from before we subscribed.
        is_retained: bool,
    },
    /// A command has come for this seat. [`Context::order`] changes without one too, when a lease
    /// lapses.
    Order(usize),
    /// [`TICK_MS`] have passed.
    Tick,
    /// The last event. What it sends now still goes out, but no answer will come.
    Parting,
}

/// The outcome of a check.
pub fn finding(check: &str, verdict: Verdict, text: String, remedy: Option<String>) -> Finding {
    Finding { check: check.to_owned(), verdict, text, remedy }
}

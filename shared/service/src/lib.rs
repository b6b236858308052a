//! What a service is: a state machine with no I/O.
//!
//! Time is an argument and randomness is seeded, so the same code runs on a broker, in virtual
//! time and on a recording. The drivers are in `headland-runtime`.

mod bell;
mod boot;
mod outbox;
mod seen;
mod share;
mod stored;
mod time;

pub use bell::Bell;
pub use boot::{Blueprint, Boot, Random};
use headland_protocol::{Filter, Message, Packet};
pub use outbox::{Outbox, Save, Ticket};
pub use seen::Seen;
pub use share::{Share, Sharing};
pub use stored::{StateError, Stored};
pub use time::{Duration, Every, Instant, seconds};

/// One of the programs on the bus.
pub trait Service: Send {
    /// What it listens to. Order holds within one filter only.
    fn subscriptions(&self) -> Vec<Filter>;

    /// Takes one input. `now` never goes back.
    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox);

    /// When it next wants an [`Input::Deadline`]; afterwards it must name a later time.
    fn next_deadline(&self) -> Option<Instant>;

    /// Whether it knows enough for other replicas to leave its share to it.
    fn is_ready(&self) -> bool {
        true
    }
}

/// Everything that can happen to a service.
#[derive(Debug, Clone, Copy)]
pub enum Input<'a> {
    /// The bus is there, for the first time or again. Whatever was said meanwhile is lost.
    Connected,
    /// A valid message, sent just now.
    Message(&'a Message),
    /// A valid message that the broker had kept, for who knows how long.
    Retained(&'a Message),
    /// Undecoded traffic, for a service that subscribes to [`Filter::Everything`].
    Packet(&'a Packet),
    /// The time that it asked for has come.
    Deadline,
    /// The state with this ticket, or a later one, is on disk.
    Saved(Ticket),
    /// Its [`Bell`] has been rung.
    Rung,
    /// Its part of the work has changed. A service that shares hears this before anything else.
    Share(&'a Share),
    /// The stored state of a replica that it shares the work with.
    Handover(&'a str),
    /// The last input. What it publishes and saves now is still carried out.
    Shutdown,
}

impl<'a> Input<'a> {
    /// The message, whether new or retained.
    pub fn message(self) -> Option<&'a Message> {
        match self {
            Self::Message(message) | Self::Retained(message) => Some(message),
            _ => None,
        }
    }
}

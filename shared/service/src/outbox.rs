//! What a service asks its driver to do.

use headland_protocol::Message;

use crate::Stored;

/// Names one saved state. Later saves have greater tickets.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

/// A state on its way to the disk.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Save {
    /// What [`Input::Saved`](crate::Input::Saved) will carry.
    pub ticket: Ticket,
    /// The whole content of the service's state file.
    pub text: String,
}

/// Collects a service's effects until the driver takes them.
#[derive(Debug, Default)]
pub struct Outbox {
    messages: Vec<Message>,
    save: Option<Save>,
    tickets: u64,
    dropped: u64,
}

impl Outbox {
    /// Sends a message, without waiting for the disk. It is lost while there is no connection.
    pub fn publish(&mut self, message: Message) {
        self.messages.push(message);
    }

    /// Replaces the service's stored state. What depends on it waits for `Input::Saved`.
    pub fn save(&mut self, state: &impl Stored) -> Ticket {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        self.save = Some(Save { ticket, text: state.to_text() });
        ticket
    }

    /// Counts a message that was refused, and says why: for the first, then ever more rarely.
    pub fn drop_message(&mut self, topic: impl std::fmt::Display, cause: impl std::fmt::Display) {
        self.dropped += 1;
        if self.dropped.is_power_of_two() {
            tracing::warn!("dropped a message on {topic}: {cause} ({} so far)", self.dropped);
        }
    }

    /// How many messages were refused.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }

    /// For the driver: the messages, in order.
    pub fn take_messages(&mut self) -> std::vec::Drain<'_, Message> {
        self.messages.drain(..)
    }

    /// For the driver: the newest state that it has not taken yet.
    pub fn take_save(&mut self) -> Option<Save> {
        self.save.take()
    }
}

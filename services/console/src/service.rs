//! The console on the bus.

use std::sync::Arc;

use headland_protocol::{Filter, Message};
use headland_service::{Boot, Every, Input, Instant, Outbox, Service};

use crate::desk::Desk;

pub(crate) struct Console {
    desk: Arc<Desk>,
    /// Keeps the picture's clock going on a silent bus, and stands in for the bell in virtual time.
    beat: Every,
}

impl Console {
    pub fn new(desk: Arc<Desk>, boot: &Boot) -> Self {
        desk.reset(boot.bell.clone());
        Self { desk, beat: Every::millis(50) }
    }
}

impl Service for Console {
    fn subscriptions(&self) -> Vec<Filter> {
        self.desk.picture().subscriptions()
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        let mut picture = self.desk.picture();
        picture.handle(now, input, out);
        if matches!(input, Input::Connected) {
            picture.undelivered_halts().for_each(|it| out.publish(Message::Request(it.clone())));
        }
        let is_beat = matches!(input, Input::Deadline) && self.beat.is_due(now);
        if is_beat || matches!(input, Input::Rung | Input::Shutdown) {
            for message in self.desk.collect() {
                if let Message::Request(request) = &message {
                    picture.sent(request);
                }
                out.publish(message);
            }
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.beat.next())
    }
}

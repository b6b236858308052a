//! What virtual time costs for each delivery, with services that do nothing, on a sound network
//! and on one that reorders.

#![allow(clippy::disallowed_methods, reason = "a benchmark reads the clock")]

use headland_protocol::{Filter, Message, Request, RequestAction, ServiceId, Site};
use headland_runtime::{Network, World};
use headland_service::{Blueprint, Duration, Every, Input, Instant, Outbox, Service};

const SERVICES: u32 = 12;
const BURST: u32 = 30;
const PERIOD_MS: u64 = 250;
const ROUNDS: u32 = 2000;

struct Chatter(Every, Message);

impl Service for Chatter {
    fn subscriptions(&self) -> Vec<Filter> {
        vec![Filter::Requests]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if matches!(input, Input::Deadline) && self.0.is_due(now) {
            (0..BURST).for_each(|_| out.publish(self.1.clone()));
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.0.next())
    }
}

struct Jitter(u64);

impl Network for Jitter {
    fn deliver(
        &mut self,
        _: Instant,
        _: Option<&ServiceId>,
        _: &ServiceId,
        _: &Message,
        delays: &mut Vec<Duration>,
    ) {
        self.0 = (self.0 + 7919) % 50_000;
        delays.push(Duration::from_micros(self.0));
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for (name, network) in [("in order", None), ("reordered", Some(Jitter(0)))] {
        let mut world = World::new(1, Site::default());
        if let Some(network) = network {
            world.set_network(Box::new(network));
        }
        for n in 0..SERVICES {
            let id = ServiceId { instance: n.to_string().parse()?, ..ServiceId::only("chatter") };
            let word = Message::Request(Request::new("a".into(), RequestAction::Start, None));
            world.add(Blueprint::new(id, move |_| {
                Ok(Chatter(Every::millis(PERIOD_MS), word.clone()))
            }))?;
        }
        let end = Instant::ZERO + Duration::from_millis(PERIOD_MS * u64::from(ROUNDS) - 1);
        let started = std::time::Instant::now();
        world.run_until(end, &mut |_, _| {});
        let each = started.elapsed() / (ROUNDS * BURST * SERVICES * SERVICES);
        println!("{name}: {each:?} for each delivery");
    }
    Ok(())
}

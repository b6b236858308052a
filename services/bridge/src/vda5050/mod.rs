//! VDA 5050 2.0, 2.1 and 3.0, as the master control.
//!
//! A robot's released base is its authority. It has no lease and cannot be taken back, so it never
//! reaches beyond `until_m`, and an order whose base has come to do so is cancelled.

mod dispatch;
mod faults;
mod findings;
mod graph;
mod map;
mod order;
mod pause;
mod post;
mod robot;
mod sight;
mod state;

use std::collections::BTreeMap;

use headland_link::vda5050::Options;
use headland_protocol::Finding;
use headland_service::{Instant, Random};
use rand::RngExt;
use robot::Robot;

use crate::{Adapter, Context, Event};

/// A state lists every action of a long order, at some 100 bytes each.
const MAX_MESSAGE_BYTES: usize = 4 << 20;

/// The topics on which a robot speaks.
#[derive(Debug, Clone, Copy)]
enum Channel {
    State,
    Visualization,
    Connection,
}

/// For the vehicles on one link, by seat.
pub(crate) fn adapter(seats: Vec<Options>, mut random: Random) -> Box<dyn Adapter> {
    let mut topics = BTreeMap::new();
    for (seat, options) in seats.iter().enumerate() {
        topics.insert(options.topic("state"), (seat, Channel::State));
        topics.insert(options.topic("visualization"), (seat, Channel::Visualization));
        topics.insert(options.topic("connection"), (seat, Channel::Connection));
    }
    let robots =
        seats.into_iter().enumerate().map(|(seat, it)| Robot::new(seat, it, random.random()));
    Box::new(Master { robots: robots.collect(), topics })
}

struct Master {
    robots: Vec<Robot>,
    topics: BTreeMap<String, (usize, Channel)>,
}

impl Adapter for Master {
    fn handle(&mut self, now: Instant, event: Event<'_>, cx: &mut Context<'_>) {
        match event {
            Event::Message { topic, payload, is_retained } => {
                let Some(&(seat, channel)) = self.topics.get(topic) else { return };
                // A state that the broker has kept may be of last week.
                if payload.is_empty() || is_retained && !matches!(channel, Channel::Connection) {
                    return;
                }
                match payload.len() <= MAX_MESSAGE_BYTES {
                    true => self.robots[seat].hear(now, channel, payload, cx),
                    false => cx.skip(1),
                }
            }
            Event::Order(seat) => self.robots[seat].act(now, cx),
            Event::Tick => self.robots.iter_mut().for_each(|robot| robot.act(now, cx)),
            Event::Parting => self.robots.iter_mut().for_each(|robot| robot.part(now, cx)),
            Event::Opened(_) | Event::Closed(_) | Event::Bytes(..) => {}
        }
    }

    fn findings(&self, now: Instant, seat: usize, cx: &Context<'_>) -> Vec<Finding> {
        findings::of(&self.robots[seat], now, cx)
    }

    fn filters(&self) -> Vec<String> {
        self.topics.keys().cloned().collect()
    }
}

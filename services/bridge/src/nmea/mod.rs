//! NMEA 0183 receivers, directly or through gpsd. Their vehicles are only watched.
//!
//! Bytes become sentences, sentences become epochs, and each epoch with a position becomes one
//! report. Without a fix there is no report, so the guard widens the ground that the vehicle may
//! be on.

mod body;
mod epoch;
mod gpsd;
mod log;
mod reading;
mod receiver;
mod scanner;

use headland_link::nmea::Options;
use headland_protocol::Finding;
use headland_service::Instant;
pub use log::NmeaLog;
use receiver::Receiver;

use crate::{Adapter, Context, Event};

/// For the vehicles on one link, by seat. Only gpsd can carry more than one.
pub(crate) fn adapter(seats: Vec<Options>) -> Box<dyn Adapter> {
    let is_gpsd = seats.iter().any(|options| options.is_gpsd);
    let receivers = seats.into_iter().enumerate().map(|(seat, it)| Receiver::new(seat, it));
    Box::new(Receivers { is_gpsd, receivers: receivers.collect() })
}

struct Receivers {
    is_gpsd: bool,
    receivers: Vec<Receiver>,
}

impl Adapter for Receivers {
    fn handle(&mut self, now: Instant, event: Event<'_>, cx: &mut Context<'_>) {
        match event {
            Event::Opened(peer) if self.is_gpsd => cx.send(peer, gpsd::WATCH.to_vec()),
            Event::Bytes(peer, bytes) => {
                // Each of them reads the same bytes, so their garbage counts once.
                let garbage = self.receivers.iter_mut().map(|it| it.hear(now, peer, bytes, cx));
                let garbage = garbage.max().unwrap_or(0);
                cx.skip(garbage);
            }
            Event::Tick => self.receivers.iter_mut().for_each(|it| it.tick(now, cx)),
            _ => {}
        }
    }

    fn findings(&self, now: Instant, seat: usize, cx: &Context<'_>) -> Vec<Finding> {
        self.receivers[seat].findings(now, cx)
    }
}

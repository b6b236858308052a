//! mavlink

mod frame;
mod heard;
mod item;
mod motion;
mod tlog;

use headland_link::mavlink::Options;
use headland_protocol::Finding;
use headland_service::Instant;
pub use tlog::{Tlog, TlogFix, read_tlog};

use crate::{Adapter, Context, Event};

/// For the vehicles on one link, by seat.
pub(crate) fn adapter(_seats: Vec<Options>) -> Box<dyn Adapter> {
    Box::new(Deaf)
}

struct Deaf;

impl Adapter for Deaf {
    fn handle(&mut self, _now: Instant, _event: Event<'_>, _cx: &mut Context<'_>) {}

    fn findings(&self, _now: Instant, _seat: usize, _cx: &Context<'_>) -> Vec<Finding> {
        Vec::new()
    }
}

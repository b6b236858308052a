//! A sample of each of `orchard`'s channels, with every optional key set.

use headland_protocol::Message;
use headland_protocol::orchard::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    vec![Message::Orchard(t1(), Said::Perception(Perception {}))]
}

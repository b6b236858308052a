//! A sample of each of `cable`'s channels, with every optional key set.

use headland_protocol::Message;
use headland_protocol::cable::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    vec![Message::Cable(t1(), Said::Sequence(Sequence {}))]
}

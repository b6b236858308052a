//! A sample of each of `air`'s channels, with every optional key set.

use headland_protocol::Message;
use headland_protocol::air::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    vec![Message::Air(t1(), Said::Photo(Photo {}))]
}

//! A sample of each of `sensing`'s channels, with every optional key set.

use headland_protocol::Message;
use headland_protocol::sensing::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    vec![Message::Sensing(t1(), Said::Scan(Scan {}))]
}

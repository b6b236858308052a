//! A sample of each of `survey`'s channels, with every optional key set.

use headland_protocol::Message;
use headland_protocol::survey::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    vec![Message::Survey(t1(), Said::Share(Share {}))]
}

//! A sample of each of `air`'s channels, with every optional key set.

use headland_protocol::Message;
use headland_protocol::air::*;

use crate::samples::t1;

pub fn all() -> Vec<Message> {
    let photo = Photo {
        time_ms: 81_250,
        route: "sortie-1".into(),
        number: 17,
        along_m: 212.5,
        lat: 40.1902,
        lon: -3.4822,
        alt_m: 30.1,
        heading_deg: 271.0,
    };
    let way_down = WayDown {
        descent: Descent::Return,
        outlook: Outlook::Wait,
        other: Some(t1()),
        judged_ms: 81_250,
    };
    vec![Message::Air(t1(), Said::Photo(photo)), Message::Air(t1(), Said::WayDown(way_down))]
}

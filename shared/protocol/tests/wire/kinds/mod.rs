//! Samples of the channels that only one kind of vehicle has.

mod air;
mod cable;
mod orchard;
mod sensing;
mod survey;

pub fn all() -> Vec<headland_protocol::Message> {
    [air::all(), survey::all(), sensing::all(), orchard::all(), cable::all()].concat()
}

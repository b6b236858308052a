//! What goes wrong on a vehicle: when, to what effect, and how the vehicle tells of it.

mod effect;
mod handicap;
mod on_board;
mod timeline;

pub use handicap::Handicap;
pub use on_board::OnBoardLevel;
pub use timeline::{Bookmark, ScriptClock, Timeline};

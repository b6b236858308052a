//! Why a mission has no safe order.

use std::fmt;

use geo::Coord;

/// A mission that must not start.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("vehicles {vehicles:?} {cause}, near ({:.1}, {:.1})", at.x, at.y)]
pub struct Refusal {
    /// The indices of those concerned, rising.
    pub vehicles: Vec<usize>,
    /// Where the trouble is.
    pub at: Coord,
    /// What it is.
    pub cause: Cause,
}

/// Displays as a phrase that follows the vehicles' names: "t1 and t2 cannot get past each other".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Each stands in the other's way, so each would have to lead.
    StartInEachOthersWay,
    /// Each parks in the other's way, so each would have to follow.
    ParkInEachOthersWay,
    /// One is in the other's way from where it stands to where it parks.
    NoWayPast,
    /// Every choice of leaders ends in a circle of vehicles that wait for each other.
    Deadlock,
    /// The search reached its bound. An order may exist.
    SearchExhausted,
    /// A size, margin, position or route length is negative, absurd, missing or not a number.
    BadMeasure,
    /// The routes are too long, or overlap too much, for the bounds on time and memory.
    TooLarge,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Cause::StartInEachOthersWay => "each stand in the other's way, so neither can go first",
            Cause::ParkInEachOthersWay => "each park in the other's way, so neither can go first",
            Cause::NoWayPast => "cannot get past each other",
            Cause::Deadlock => "would end up waiting for each other, whoever goes first",
            Cause::SearchExhausted => "would block each other in every order that was tried",
            Cause::BadMeasure => "cannot be scheduled with a size or position that is out of range",
            Cause::TooLarge => "cannot be scheduled: the routes are too long or overlap too often",
        })
    }
}

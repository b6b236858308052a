//! Numbers the photographs of one route.
//!
//! An autopilot counts from its boot, and tells of each photograph once. The numbers follow its
//! count, so one whose message was lost leaves a gap.

#[derive(Debug, Default)]
pub struct Album {
    /// Whether this bridge has sent it off on the route. A later one does not know how many there
    /// were, and goes on from the autopilot's count, which is no lower.
    pub is_from_start: bool,
    /// The autopilot's count and the number of the last one.
    last: Option<(u32, u32)>,
}

impl Album {
    /// None for one that was told before.
    pub fn number(&mut self, index: u32) -> Option<u32> {
        let number = match self.last {
            None if self.is_from_start => 1,
            None => index.saturating_add(1),
            Some((last, _)) if last == index => return None,
            // A count that has gone back has begun anew.
            Some((last, number)) => number.saturating_add(index.saturating_sub(last).max(1)),
        };
        self.last = Some((index, number));
        Some(number)
    }
}

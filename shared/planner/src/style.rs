//! The ways in which the same plots can be driven.

/// The choices that make one tour of the same plots differ from another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Style {
    /// Whether work begins with the last swath rather than the first.
    pub from_left: bool,
    /// Whether the first swath is driven against the swath direction.
    pub against: bool,
    /// Whether laps run with the boundary on the left.
    pub clockwise: bool,
    /// Whether the headland is driven before the swaths rather than after them.
    pub headland_first: bool,
    /// Whether swaths are skipped and come back to, so that no turn has to swing out.
    pub skipping: bool,
}

impl Style {
    pub const COUNT: usize = 32;

    /// Every style has a number. Neighbouring numbers differ in several ways, so that the first
    /// few are a fair sample of all.
    pub fn numbered(number: usize) -> Self {
        let bit = |place: usize| number >> place & 1 == 1;
        Self {
            skipping: bit(0) ^ bit(1),
            headland_first: bit(1) ^ bit(2) ^ bit(4),
            from_left: bit(2) ^ bit(3),
            against: bit(1),
            clockwise: bit(3),
        }
    }
}

/// An order of lanes in which successive ones are at least a stride apart, where there are enough:
/// they are taken in groups, alternately from the first and the second half of each.
pub fn lane_order(count: usize, stride: usize) -> Vec<usize> {
    let size = if stride > 1 { 2 * stride + 1 } else { 1 };
    let groups = (count / size).max(1);
    let group = |group: usize| {
        let (first, end) = (group * count / groups, (group + 1) * count / groups);
        let half = (end - first).div_ceil(2);
        (0..end - first).map(move |turn| first + turn / 2 + turn % 2 * half)
    };
    (0..groups).flat_map(group).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skipping_visits_every_lane_once_and_never_the_next_one() {
        for count in 5..40 {
            let mut order = lane_order(count, 2);
            order.sort_unstable();
            assert_eq!(order, (0..count).collect::<Vec<_>>());
        }
        assert_eq!(lane_order(10, 2), [0, 3, 1, 4, 2, 5, 8, 6, 9, 7]);
    }

    #[test]
    fn no_two_numbers_are_the_same_style() {
        for number in 0..Style::COUNT {
            assert!((0..number).all(|other| Style::numbered(other) != Style::numbered(number)));
        }
    }
}

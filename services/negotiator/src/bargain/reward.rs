//! What a share is worth to a drone: equation 2 of the paper.

/// α, for each square metre of the share.
const AREA: f64 = 1.0;
/// β, against each square metre outside the ground that is being divided.
const OUTSIDE: f64 = 2.0;
/// γ, against each square metre that another agent claims too.
const OVERLAP: f64 = 0.5;
/// φ in swaths: each metre to the share is flown there and most of the way back, for no pictures.
const DISTANCE: f64 = 1.5;

/// The factors of the paper's Table I.
#[derive(Debug, Clone, Copy, Default)]
pub struct Worth {
    pub area_m2: f64,
    pub outside_m2: f64,
    /// Summed over the other agents.
    pub overlap_m2: f64,
    /// From the pad to the middle of the share.
    pub distance_m: f64,
}

impl Worth {
    pub fn reward_m2(self, swath_m: f64) -> f64 {
        AREA * self.area_m2
            - OUTSIDE * self.outside_m2
            - OVERLAP * self.overlap_m2
            - DISTANCE * swath_m * self.distance_m
    }
}

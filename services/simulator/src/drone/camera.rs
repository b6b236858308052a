//! When a drone takes its photographs.

use headland_geometry::Route;

/// Where the route gives no distance, the camera's own timer fires this often at the leg's speed.
const TIMER_S: f64 = 2.0;

/// A last photograph is not worth taking within this share of a step from the one before.
const LEAST_SHARE: f64 = 0.05;

/// It fires at the start of each working stretch, at even steps, and at its end.
#[derive(Debug, Default)]
pub struct Camera {
    /// The start, the end and the step of each working stretch still to come, the next one last.
    stretches_m: Vec<[f64; 3]>,
    /// How many photographs of the next one are taken.
    done: u32,
    /// The same, of the whole route.
    count: u32,
}

impl Camera {
    pub fn new(route: &Route, every_m: Option<f64>) -> Self {
        let mut stretches_m: Vec<[f64; 3]> = Vec::new();
        let legs = route.points().iter().zip(route.along_m().windows(2));
        for (leg, ends_m) in legs.filter(|(leg, _)| leg.is_working()) {
            let step_m = every_m.unwrap_or(TIMER_S * leg.speed_mps).max(0.1);
            match stretches_m.last_mut() {
                Some([_, to_m, _]) if *to_m == ends_m[0] => *to_m = ends_m[1],
                _ => stretches_m.push([ends_m[0], ends_m[1], step_m]),
            }
        }
        stretches_m.reverse();
        Self { stretches_m, done: 0, count: 0 }
    }

    /// Whether this is a place to photograph.
    pub fn is_on(&self, along_m: f64) -> bool {
        self.stretches_m.last().is_some_and(|&[from_m, ..]| along_m > from_m)
    }

    /// The number of a photograph that has come due.
    pub fn fire(&mut self, along_m: f64) -> Option<u32> {
        let &[from_m, to_m, step_m] = self.stretches_m.last()?;
        let next_m = from_m + f64::from(self.done) * step_m;
        if self.done > 0 && next_m > to_m - LEAST_SHARE * step_m {
            self.stretches_m.pop_if(|_| along_m >= to_m)?;
            self.done = 0;
        } else if along_m > next_m {
            self.done += 1;
        } else {
            return None;
        }
        self.count += 1;
        Some(self.count)
    }
}

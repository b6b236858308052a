//! Where a vehicle has been, in a bounded number of points.

use geo::{LineString, Simplify};
use headland_geometry::{Coord, distance_m};

const FINEST_M: f64 = 0.05;

pub struct Track {
    /// A new one begins wherever reports are missing.
    pub lines: Vec<LineString>,
    points: usize,
    most: usize,
    tolerance_m: f64,
}

impl Track {
    pub fn of_at_most(most: usize) -> Self {
        Self { lines: Vec::new(), points: 0, most, tolerance_m: FINEST_M }
    }

    pub fn add(&mut self, at: Coord, is_joined: bool) {
        let is_new = |last: &Coord| distance_m(*last, at) > 2.0 * self.tolerance_m;
        match self.lines.last_mut() {
            Some(line) if !line.0.last().is_none_or(is_new) => return,
            Some(line) if is_joined => line.0.push(at),
            _ => self.lines.push(LineString(vec![at])),
        }
        self.points += 1;
        if self.points > 2 * self.most {
            self.thin();
        }
    }

    pub fn thin(&mut self) {
        loop {
            // The breaks alone may be too many.
            if self.lines.len() > self.most / 4 {
                let pairs = self.lines.chunks(2);
                self.lines = pairs.map(|pair| pair.iter().flatten().copied().collect()).collect();
            }
            self.lines.iter_mut().for_each(|line| *line = line.simplify(self.tolerance_m));
            self.points = self.lines.iter().map(|line| line.0.len()).sum();
            if self.points <= self.most {
                return;
            }
            self.tolerance_m *= 1.5;
        }
    }
}

#[cfg(test)]
#[test]
fn an_endless_and_broken_track_stays_within_its_points() {
    let mut track = Track::of_at_most(40);
    for step in 0..20_000 {
        let (sin, cos) = (f64::from(step) * 0.7).sin_cos();
        track.add(Coord { x: 50.0 * sin, y: 50.0 * cos }, step % 3 > 0);
        assert!(track.lines.iter().flatten().count() <= 80);
    }
}

//! A path that knows what any change to it would cost.

use std::ops::Range;

use geo::Coord;
use headland_airspace::Fence;
use headland_geometry::distance_m;

use super::Prices;
use super::canvas::Canvas;

/// The changes that are weighed for one path, which bounds the time of planning.
const MAX_TRIALS: usize = 400_000;
/// Autopilots take points that are closer than about this for one.
const SHORTEST_LEG_M: f64 = 0.5;

/// The camera counts as on everywhere. The first and the last point never change.
pub(super) struct Path<'a> {
    pub points: Vec<Coord>,
    pub canvas: Canvas,
    pub fence: &'a Fence,
    pub prices: Prices,
    trials: usize,
}

impl<'a> Path<'a> {
    pub fn new(points: Vec<Coord>, mut canvas: Canvas, fence: &'a Fence, prices: Prices) -> Self {
        points.windows(2).for_each(|leg| canvas.repaint(None, Some([leg[0], leg[1]])));
        canvas.keep();
        Self { points, canvas, fence, prices, trials: 0 }
    }

    pub fn is_spent(&self) -> bool {
        self.trials >= MAX_TRIALS
    }

    /// The cost of its length and its turns.
    pub fn flight_m(&self) -> f64 {
        self.stretch_m(&self.points)
    }

    fn stretch_m(&self, points: &[Coord]) -> f64 {
        let bend_m = |it: &[Coord]| self.prices.bend_m(it[1] - it[0], it[2] - it[1]);
        let length_m: f64 = points.windows(2).map(|leg| distance_m(leg[0], leg[1])).sum();
        length_m + points.windows(3).map(bend_m).sum::<f64>()
    }

    /// Puts new points in the place of some inner ones, if the drone has room for that and the cost
    /// rises by less than `limit_m`. Returns the change in cost.
    pub fn replace(&mut self, old: Range<usize>, new: &[Coord], limit_m: f64) -> Option<f64> {
        self.trials += 1;
        let (first, last) = (old.start.saturating_sub(2), (old.end + 1).min(self.points.len() - 1));
        let after = [&self.points[first..old.start], new, &self.points[old.end..=last]].concat();
        let flight_m = self.stretch_m(&after) - self.stretch_m(&self.points[first..=last]);
        let lead = old.start - 1 - first;
        let (was, is) = (&self.points[old.start - 1..=old.end], &after[lead..lead + new.len() + 2]);
        let missed_m2 = self.canvas.missed_m2();
        if flight_m - missed_m2 * self.prices.miss_per_m >= limit_m
            || is.windows(2).any(|leg| distance_m(leg[0], leg[1]) < SHORTEST_LEG_M)
        {
            return None;
        }
        let mark = self.canvas.mark();
        // The legs at either end are much like those that they replace, so are cheap to repaint.
        let count = was.len().max(is.len()) - 1;
        let leg = |points: &[Coord], index: usize| {
            let last = points.len() - 2;
            let own = if index + 1 == count { Some(last) } else { (index < last).then_some(index) };
            own.map(|own| [points[own], points[own + 1]])
        };
        (0..count).for_each(|index| self.canvas.repaint(leg(was, index), leg(is, index)));
        let change_m = flight_m + (self.canvas.missed_m2() - missed_m2) * self.prices.miss_per_m;
        if change_m < limit_m && is.windows(2).all(|leg| self.fence.has_room_for(leg[0], leg[1])) {
            self.points.splice(old, new.iter().copied());
            return Some(change_m);
        }
        self.canvas.undo(mark);
        None
    }

    /// Makes a change of several steps, and takes it back unless it costs less than `limit_m`.
    /// Returns its cost either way.
    pub fn venture(
        &mut self,
        limit_m: f64,
        change: impl FnOnce(&mut Self) -> Option<f64>,
    ) -> Option<f64> {
        let (points, mark) = (self.points.clone(), self.canvas.mark());
        let change_m = change(self);
        if change_m.is_none_or(|it| it >= limit_m) {
            self.points = points;
            self.canvas.undo(mark);
        }
        change_m
    }
}

//! Cuts a track into flights that each fit a battery.

use geo::Coord;
use headland_airspace::Homing;
use headland_geometry::{Route, Waypoint};

use crate::track::{Leg, Track, is_turn, legs_along, turns};
use crate::{CoverageError, Flyer, Job};

/// Bounds the work for a battery that only just reaches the region.
const MAX_SORTIES: usize = 2000;

/// One flight, which ends with a landing on the pad.
#[derive(Debug, Clone, PartialEq)]
pub struct Sortie {
    /// Every leg has its height, and one section: the camera.
    pub route: Route,
    /// Bends of more than 10 degrees.
    pub turns: usize,
    /// In the air, with climb, turns and descent.
    pub time_s: f64,
    /// Whether the battery must be changed first. Only a first sortie can do without.
    pub needs_swap: bool,
}

/// How the wavefront planner fared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Cells {
    /// Photographed.
    pub visited: usize,
    /// Left out as a safety strip, on a border with another share.
    pub border: usize,
    /// Passed over again, which only the fallback does.
    pub revisited: usize,
    /// Between the first cell and the last, so without the ways from and to the pad.
    pub turns: usize,
    /// Whether the search ran to its end, so that no path has fewer turns.
    pub is_optimal: bool,
}

/// The flights that photograph a region.
#[derive(Debug, Clone, PartialEq)]
pub struct Coverage {
    /// In order. None if there is nothing to photograph and the drone is on its pad.
    pub sorties: Vec<Sortie>,
    /// From the wavefront planner only.
    pub cells: Option<Cells>,
}

impl Coverage {
    /// Of all sorties.
    pub fn turns(&self) -> usize {
        self.sorties.iter().map(|it| it.turns).sum()
    }

    /// Of all sorties, over the ground.
    pub fn length_m(&self) -> f64 {
        self.sorties.iter().map(|it| it.route.length_m()).sum()
    }

    /// Until the last landing, with the changes of battery.
    pub fn time_s(&self, flyer: &Flyer) -> f64 {
        let swap_s = |sortie: &Sortie| if sortie.needs_swap { flyer.swap_s } else { 0.0 };
        self.sorties.iter().map(|it| it.time_s + swap_s(it)).sum()
    }
}

/// A sortie as it grows.
struct Flight<'a> {
    flyer: &'a Flyer,
    home: &'a Homing,
    legs: Vec<Leg>,
    spent_s: f64,
    budget_s: f64,
}

impl Flight<'_> {
    /// The time for some legs after those so far.
    fn time_s(&self, legs: impl IntoIterator<Item = Leg>) -> f64 {
        let (mut before, mut time_s) = (self.legs.last().copied(), 0.0);
        for leg in legs {
            let turns = before.is_some_and(|it| is_turn(it.to - it.from, leg.to - leg.from));
            time_s += leg.length_m() / self.flyer.speed_mps;
            time_s += if turns { self.flyer.turn_s } else { 0.0 };
            before = Some(leg);
        }
        time_s
    }

    fn fly(&mut self, leg: Leg) {
        self.spent_s += self.time_s([leg]);
        self.legs.push(leg);
    }

    fn can_return_after(&self, leg: Leg) -> bool {
        self.home.way(leg.to).is_some_and(|way| {
            let more_s = self.time_s([leg].into_iter().chain(legs_along(&way, false)));
            self.spent_s + more_s + self.flyer.climb_s() <= self.budget_s
        })
    }

    /// Flies as much as the battery allows of the legs, which are in reverse order.
    fn work_off(&mut self, ahead: &mut Vec<Leg>) {
        while let Some(leg) = ahead.pop_if(|leg| self.can_return_after(*leg)) {
            self.fly(leg);
        }
        let Some(leg) = ahead.last_mut().filter(|leg| leg.working) else { return };
        let part = |share: f64| Leg { to: leg.from + (leg.to - leg.from) * share, ..*leg };
        let (mut fits, mut fails) = (0.0, 1.0);
        for _ in 0..16 {
            let share = (fits + fails) / 2.0;
            *(if self.can_return_after(part(share)) { &mut fits } else { &mut fails }) = share;
        }
        let flown = part(fits);
        if flown.length_m() >= self.flyer.swath_m.min(leg.length_m() / 2.0) {
            leg.from = flown.to;
            self.fly(flown);
        }
    }

    /// Goes home from the end of the last working leg, or from `start` if there is none.
    fn land(mut self, start: Coord, climb_s: f64) -> Option<(Route, f64)> {
        let worked = self.legs.iter().rposition(|leg| leg.working).map_or(0, |last| last + 1);
        let mut legs = std::mem::take(&mut self.legs);
        legs.truncate(worked);
        let way = self.home.way(legs.last().map_or(start, |leg| leg.to))?;
        legs.extend(legs_along(&way, false));
        let waypoint = |at, working: bool| Waypoint {
            sections: vec![working.into()],
            alt_m: Some(self.flyer.alt_m),
            ..Waypoint::new(at, self.flyer.speed_mps)
        };
        let points = legs.iter().map(|leg| waypoint(leg.from, leg.working));
        let route = Route::new(points.chain([waypoint(self.home.home(), false)]).collect()).ok()?;
        Some((route, climb_s + self.time_s(legs) + self.flyer.climb_s()))
    }
}

/// Each sortie goes on for as long as it can still get home, and the next takes up from there.
pub(crate) fn split(job: &Job<'_>, track: &Track) -> Result<Vec<Sortie>, CoverageError> {
    let (flyer, home) = (&job.flyer, &job.fence.homing(job.pad));
    home.distance_m(job.start()).ok_or(CoverageError::CutOff)?;
    let mut ahead: Vec<Leg> = track.legs.iter().rev().copied().collect();
    let mut sorties = Vec::new();
    for number in 0.. {
        let needs_swap = number > 0;
        let (start, budget_s) =
            if needs_swap { (job.pad, flyer.battery_s) } else { (job.start(), job.left_s) };
        let climb_s = if needs_swap || job.aloft.is_none() { flyer.climb_s() } else { 0.0 };
        let mut flight = Flight { flyer, home, legs: Vec::new(), spent_s: climb_s, budget_s };
        while ahead.pop_if(|leg| !leg.working).is_some() {}
        if let Some(&Leg { from: first, .. }) = ahead.last() {
            let way = job.fence.way(start, first).ok_or(CoverageError::CutOff)?;
            legs_along(&way, false).for_each(|leg| flight.fly(leg));
            flight.work_off(&mut ahead);
            let has_worked = flight.legs.iter().any(|leg| leg.working);
            if needs_swap && !has_worked || number >= MAX_SORTIES {
                let away_m = home.distance_m(first).unwrap_or_default();
                return Err(CoverageError::OutOfReach { away_m, battery_s: flyer.battery_s });
            }
        }
        if let Some((route, time_s)) = flight.land(start, climb_s) {
            sorties.push(Sortie { turns: turns(&route), route, time_s, needs_swap });
        }
        if !ahead.iter().any(|leg| leg.working) {
            break;
        }
    }
    Ok(sorties)
}

//! The flights that a plan consists of.

use headland_geometry::{Route, Waypoint};

use crate::Flyer;
use crate::plane::{cross, unit};
use crate::track::{Leg, is_turn, turns};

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

impl Sortie {
    /// None if the legs go nowhere.
    pub(crate) fn along(
        legs: &[Leg],
        flyer: &Flyer,
        is_aloft: bool,
        needs_swap: bool,
    ) -> Option<Self> {
        let waypoint = |at, working: bool| Waypoint {
            sections: vec![working.into()],
            alt_m: Some(flyer.alt_m),
            ..Waypoint::new(at, flyer.speed_mps)
        };
        let mut legs = legs.to_vec();
        legs.dedup_by(|next, last| {
            let goes_on = next.working == last.working
                && !is_turn(last.vector(), next.vector())
                && cross(unit(last.vector()), next.vector()).abs() < 1e-6;
            if goes_on {
                last.to = next.to;
            }
            goes_on
        });
        let points = legs.iter().map(|leg| waypoint(leg.from, leg.working));
        let route = Route::new(points.chain([waypoint(legs.last()?.to, false)]).collect()).ok()?;
        let (turns, climbs) = (turns(&route), if is_aloft { 1.0 } else { 2.0 });
        let time_s = route.duration_s() + turns as f64 * flyer.turn_s + climbs * flyer.climb_s();
        Some(Self { route, turns, time_s, needs_swap })
    }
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

//! A route cut into cells, each with all that the drone may do while it is there.

use std::ops::Range;

use headland_fleet::Mission;
use headland_geometry::{Route, distance_m};
use headland_protocol::Link;
use headland_protocol::air::Descent;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::wall::{Slack, Wall};

/// The length of a cell. With a way home in each, fewer are affordable.
const CELL_M: f64 = 2.0;
const HOMING_CELL_M: f64 = 6.0;

/// A longer route has longer cells.
const MOST_CELLS: f64 = 20_000.0;

#[derive(Debug)]
struct Cell {
    to_m: f64,
    walls: Vec<Wall>,
}

/// A cell holds its part of a leg, any climb before it or landing after it, and the failsafe from
/// anywhere in it. So a drone that owns a cell is safe in it whatever happens to its link.
#[derive(Debug)]
pub(super) struct Itinerary {
    cells: Vec<Cell>,
    /// Each wall, with the number of its cell.
    index: RTree<GeomWithData<Wall, usize>>,
}

impl Itinerary {
    pub fn new(mission: &Mission, member: usize, route: &Route, failsafe: Descent) -> Self {
        let slack = super::slack(&mission.members[member]);
        let cell_m = if failsafe == Descent::Land { CELL_M } else { HOMING_CELL_M };
        let cell_m = cell_m.max(route.length_m() / MOST_CELLS);
        let (mut cells, mut before_m) = (Vec::new(), 0.0);
        for (leg, ends_m) in route.points().iter().zip(route.along_m().windows(2)) {
            let (alt_m, count) =
                (leg.alt_m.unwrap_or(0.0), ((ends_m[1] - ends_m[0]) / cell_m).ceil());
            let mark_m =
                |n: u32| ends_m[1] - (ends_m[1] - ends_m[0]) * (1.0 - f64::from(n) / count);
            for number in 0..count as u32 {
                let (from_m, to_m) = (mark_m(number), mark_m(number + 1));
                let [from, to] = [from_m, to_m].map(|along_m| route.pose_at(along_m).at);
                let lands = failsafe == Descent::Land || to_m >= route.length_m();
                let heights_m = [alt_m.min(before_m), alt_m.max(before_m)];
                let low_m = if lands { 0.0 } else { heights_m[0] };
                let mut walls = vec![slack.wall(from, to, [low_m, heights_m[1]])];
                if failsafe == Descent::Return {
                    let slack = slack.widened(distance_m(from, to) / 2.0);
                    walls.extend(ways_home(mission, member, &[from, to], heights_m, slack));
                }
                cells.push(Cell { to_m, walls });
                before_m = alt_m;
            }
        }
        let numbered = cells.iter().enumerate().flat_map(|(number, cell): (_, &Cell)| {
            cell.walls.iter().map(move |&wall| GeomWithData::new(wall, number))
        });
        Self { index: RTree::bulk_load(numbered.collect()), cells }
    }

    pub fn count(&self) -> usize {
        self.cells.len()
    }

    pub fn cell_at(&self, along_m: f64) -> usize {
        self.cells.partition_point(|cell| cell.to_m < along_m).min(self.count() - 1)
    }

    /// Where the cell with this number begins, and so where those before it end.
    pub fn start_m(&self, cell: usize) -> f64 {
        cell.checked_sub(1).map_or(0.0, |before| self.cells[before].to_m)
    }

    pub fn walls(&self, cells: Range<usize>) -> impl Iterator<Item = &Wall> {
        self.cells.get(cells).into_iter().flatten().flat_map(|cell| &cell.walls)
    }

    /// Whether any of some cells comes within a limit of a wall.
    pub fn nears(&self, cells: Range<usize>, wall: &Wall, limit_m: f64) -> bool {
        !cells.is_empty()
            && self
                .index
                .locate_in_envelope_intersecting(wall.surroundings(limit_m))
                .any(|it| cells.contains(&it.data) && it.geom().is_within(wall, limit_m))
    }
}

/// The ways home from each of some places. Where there is none, the drone lands where it is.
pub(super) fn ways_home(
    mission: &Mission,
    member: usize,
    places: &[headland_geometry::Coord],
    heights_m: [f64; 2],
    slack: Slack,
) -> Vec<Wall> {
    // An autopilot's own return knows nothing of our fence, and may fly straight.
    let may_fly_straight = matches!(mission.members[member].vehicle.link, Link::Bridge(_));
    let pad = mission.pad(member).filter(|_| may_fly_straight);
    let mut walls = Vec::new();
    for &from in places {
        let legal = mission.way_home(member, from).unwrap_or(vec![from]);
        for way in [legal].into_iter().chain(pad.map(|pad| vec![from, pad])) {
            walls.extend(slack.way_down(&way, heights_m));
        }
    }
    walls
}

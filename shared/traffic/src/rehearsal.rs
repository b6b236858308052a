//! Drives the fleet on paper, to learn whether some orders let it finish, and when.
//!
//! This is a topological sort of the event graph. An event is "this vehicle is granted this cell".
//! It comes after the grant of the cell before, and, at a gate, after the grant that makes the
//! leader sure to open it, wherever in its stop band it halts. A cycle shows as vehicles that wait
//! for each other.

use std::collections::BTreeMap;

use crate::conflict::{ConflictId, Gate, Party, Side, first_shut};
use crate::course::Cell;
use crate::site::Site;
use crate::standing::Standing;

/// How long a held vehicle is expected to stay: longer than any wait worth keeping an order for.
const HELD_S: f64 = 100_000.0;

/// Why a vehicle goes no further.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// It is where it was sent, or at its goal.
    Arrived,
    /// The conflict ahead has no leader yet.
    Undecided(ConflictId),
    /// The gate ahead opens once `leader` is granted `needs`.
    Waits { conflict: ConflictId, leader: usize, needs: Cell },
}

/// From `cell` on, the vehicle is `delay_s` behind its route's own timetable.
#[derive(Debug, Clone, Copy)]
struct Delay {
    cell: Cell,
    delay_s: f64,
    cause: ConflictId,
}

#[derive(Debug, Clone)]
struct Run {
    front: Cell,
    /// Rising in cell and in delay.
    delays: Vec<Delay>,
}

/// Holds only the vehicles that have moved, so a local question costs a local amount of work.
#[derive(Debug, Clone)]
pub(crate) struct Rehearsal<'a> {
    pub site: &'a Site,
    pub fleet: &'a [Standing],
    runs: BTreeMap<usize, Run>,
    /// Passages and gates looked at so far, by which searches are bounded.
    pub work: u64,
}

impl<'a> Rehearsal<'a> {
    pub fn new(site: &'a Site, fleet: &'a [Standing]) -> Self {
        Self { site, fleet, runs: BTreeMap::new(), work: 0 }
    }

    /// The last cell that a vehicle has been granted.
    pub fn front(&self, vehicle: usize) -> Cell {
        self.runs.get(&vehicle).map_or_else(|| self.first_front(vehicle), |run| run.front)
    }

    pub fn goal(&self, vehicle: usize) -> Cell {
        self.fleet[vehicle].goal(&self.site.courses[vehicle])
    }

    /// The time from the start of the rehearsal until a cell is entered.
    pub fn time_s(&self, vehicle: usize, cell: Cell) -> f64 {
        self.site.courses[vehicle].start_s(cell) + self.delay_s(vehicle, cell)
    }

    /// What to add to the route's own timetable at a cell.
    pub fn delay_s(&self, vehicle: usize, cell: Cell) -> f64 {
        let delays = self.runs.get(&vehicle).map_or(&[][..], |run| &run.delays);
        match delays[..delays.partition_point(|delay| delay.cell <= cell)].last() {
            Some(delay) => delay.delay_s,
            None => self.first_delay_s(vehicle),
        }
    }

    /// Each wait of a vehicle so far: the conflict, and the seconds.
    pub fn waits_s(&self, vehicle: usize) -> impl Iterator<Item = (ConflictId, f64)> {
        let mut before_s = self.first_delay_s(vehicle);
        self.runs.get(&vehicle).into_iter().flat_map(|run| &run.delays).map(move |delay| {
            (delay.cause, delay.delay_s - std::mem::replace(&mut before_s, delay.delay_s))
        })
    }

    /// Grants a vehicle all that it can have up to `target`, while the others stand.
    pub fn advance(
        &mut self,
        vehicle: usize,
        target: Cell,
        leader_of: impl Fn(ConflictId) -> Option<Side>,
    ) -> Stop {
        let (site, from) = (self.site, self.front(vehicle));
        let (mut to, mut stop) = (target.min(self.goal(vehicle)).max(from), Stop::Arrived);
        let mut followed = Vec::new();
        for passage in site.passages(vehicle, from + 1, to) {
            if passage.cells.low > to || to == from {
                break;
            }
            self.work += 1;
            let (conflict, (ours, theirs)) = (passage.conflict, site.parties(passage));
            match leader_of(conflict) {
                None => {
                    to = passage.cells.low.max(from + 1) - 1;
                    stop = Stop::Undecided(conflict);
                }
                Some(side) if side == passage.side => {}
                Some(_) => {
                    let (leader, gates) = (theirs.vehicle, ours.gates_beyond(from));
                    followed.push((conflict, leader, gates));
                    if let Some(gate) = self.first_shut(gates, leader).filter(|it| it.cell <= to) {
                        let needs = site.courses[leader].grant_to_leave(gate.after);
                        (to, stop) = (gate.cell - 1, Stop::Waits { conflict, leader, needs });
                    }
                }
            }
        }
        if to > from {
            self.pass(vehicle, to, &followed);
        }
        stop
    }

    /// Takes a vehicle back to before a conflict, and with it all who relied on its going further.
    /// Returns every vehicle concerned.
    pub fn rewind(
        &mut self,
        party: &Party,
        leader_of: impl Fn(ConflictId) -> Option<Side>,
    ) -> Vec<usize> {
        let site = self.site;
        let mut pending = vec![(party.vehicle, party.cells.low.saturating_sub(1))];
        let mut concerned = Vec::new();
        while let Some((vehicle, cell)) = pending.pop() {
            concerned.push(vehicle);
            let cell = cell.max(self.first_front(vehicle));
            let Some(run) = self.runs.get_mut(&vehicle).filter(|run| run.front > cell) else {
                continue;
            };
            let was = std::mem::replace(&mut run.front, cell);
            run.delays.truncate(run.delays.partition_point(|delay| delay.cell <= cell));
            let unsure = cell.saturating_sub(site.courses[vehicle].lag);
            for passage in site.passages(vehicle, unsure, was) {
                self.work += 1;
                let (_, follower) = site.parties(passage);
                if leader_of(passage.conflict) == Some(passage.side)
                    && let gates = follower.gates_beyond(self.first_front(follower.vehicle))
                    && let Some(gate) = self.first_shut(gates, vehicle)
                    && gate.cell <= self.front(follower.vehicle)
                {
                    pending.push((follower.vehicle, gate.cell - 1));
                }
            }
        }
        concerned
    }

    /// The least delay with which a follower gets through a gate.
    pub fn delay_at_gate_s(&self, follower: usize, leader: usize, gate: Gate) -> f64 {
        let course = &self.site.courses[leader];
        if gate.after < self.fleet[leader].rear(course) {
            return f64::NEG_INFINITY;
        }
        let opens_s = course.start_s(gate.after + 1)
            + self.delay_s(leader, course.grant_to_leave(gate.after));
        opens_s - self.site.courses[follower].start_s(gate.cell)
    }

    /// Moves a vehicle through open gates, noting how long it waits at them.
    fn pass(&mut self, vehicle: usize, to: Cell, followed: &[(ConflictId, usize, &[Gate])]) {
        let mut delays = Vec::new();
        for &(cause, leader, gates) in followed {
            for gate in timed(&gates[..gates.partition_point(|gate| gate.cell <= to)]) {
                let delay_s = self.delay_at_gate_s(vehicle, leader, gate);
                delays.push(Delay { cell: gate.cell, delay_s, cause });
            }
        }
        self.work += delays.len() as u64;
        delays.sort_by_key(|delay| delay.cell);
        let mut longest_s = self.delay_s(vehicle, to);
        let run = self.runs.entry(vehicle).or_insert(Run { front: to, delays: Vec::new() });
        run.front = to;
        for delay in delays {
            if delay.delay_s > longest_s {
                longest_s = delay.delay_s;
                run.delays.push(delay);
            }
        }
    }

    fn first_shut(&self, gates: &[Gate], leader: usize) -> Option<Gate> {
        let (course, standing) = (&self.site.courses[leader], &self.fleet[leader]);
        let (rear, front) = (standing.rear(course), self.front(leader));
        first_shut(gates, |after| {
            after < rear || (!standing.retired && course.grant_to_leave(after) <= front)
        })
    }

    fn first_front(&self, vehicle: usize) -> Cell {
        self.fleet[vehicle].front(&self.site.courses[vehicle])
    }

    fn first_delay_s(&self, vehicle: usize) -> f64 {
        let standing = &self.fleet[vehicle];
        let held_s = if standing.held { HELD_S } else { 0.0 };
        held_s - self.site.courses[vehicle].route().time_at_s(standing.progress_m)
    }
}

/// The gates that are worth timing: all of a crossing, and one every few metres of a long lane.
/// Times only rank orders; safety and liveness rest on every gate.
pub(crate) fn timed(gates: &[Gate]) -> impl Iterator<Item = Gate> {
    let stride = (gates.len() / 32).clamp(1, 32);
    gates.iter().step_by(stride).chain(gates.last()).copied()
}

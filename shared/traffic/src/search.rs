//! Looks for a leader of every conflict such that nobody waits in a circle.
//!
//! The fleet is rehearsed in order of time, and each conflict is decided when somebody reaches it.
//! A circle of waiting vehicles proves that the orders on it cannot all stand, so the latest of
//! them is banned for as long as the others hold. This is dynamic backtracking (Ginsberg, 1993):
//! it is complete, and leaves alone what was decided elsewhere on the site.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::rc::Rc;

use crate::conflict::{ConflictId, Side};
use crate::course::Cell;
use crate::refusal::{Cause, Refusal};
use crate::rehearsal::{Rehearsal, Stop, timed};
use crate::site::Site;
use crate::standing::Standing;

/// What it costs to time both orders of a conflict.
const DECISION_WORK: u64 = 8;

#[derive(Debug, Clone, Copy)]
struct Decision {
    leader: Side,
    /// Its rank among all decisions and bans.
    serial: u64,
}

/// Orders that cannot all stand.
#[derive(Debug, Clone, Default)]
struct Impasse {
    conflicts: BTreeSet<ConflictId>,
    /// All who took part in the proof, for a refusal to name.
    vehicles: BTreeSet<usize>,
}

/// A vehicle may not lead while the decisions in `given` that are older than `serial` all stand.
#[derive(Debug, Clone, Default)]
struct Ban {
    given: Rc<Impasse>,
    serial: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Search<'a> {
    pub rehearsal: Rehearsal<'a>,
    /// Tried first, in place of the order with the shorter wait.
    preferred: &'a BTreeMap<ConflictId, Side>,
    decisions: Vec<Option<Decision>>,
    bans: Vec<[Option<Ban>; 2]>,
    serial: u64,
    /// Each vehicle that can move is in `ready`. Any other has arrived, or is in `undecided` by
    /// the millisecond at which it reaches a conflict, or in `waits` and its leader's `followers`.
    ready: BTreeSet<usize>,
    undecided: BinaryHeap<Reverse<(i64, usize)>>,
    waits: Vec<Option<(ConflictId, usize)>>,
    followers: Vec<Vec<usize>>,
}

impl<'a> Search<'a> {
    pub fn new(
        site: &'a Site,
        fleet: &'a [Standing],
        preferred: &'a BTreeMap<ConflictId, Side>,
    ) -> Self {
        Self {
            rehearsal: Rehearsal::new(site, fleet),
            preferred,
            decisions: vec![None; site.conflicts.len()],
            bans: vec![[None, None]; site.conflicts.len()],
            serial: 0,
            ready: (0..fleet.len()).collect(),
            undecided: BinaryHeap::new(),
            waits: vec![None; fleet.len()],
            followers: vec![Vec::new(); fleet.len()],
        }
    }

    /// Fixes a conflict's leader for good, whatever was decided or fixed before.
    pub fn require(&mut self, conflict: ConflictId, leader: Side) {
        if self.decisions[conflict].is_some_and(|decision| decision.leader != leader) {
            self.retract(conflict);
        }
        self.bans[conflict] = Side::BOTH.map(|side| (side != leader).then(Ban::default));
    }

    /// Goes on until every vehicle has arrived or waits for one that has, or `work` is spent.
    pub fn solve(&mut self, work: u64) -> Result<(), Refusal> {
        let limit = self.rehearsal.work.saturating_add(work);
        loop {
            let (vehicle, is_due) = match self.ready.pop_first() {
                Some(vehicle) => (vehicle, false),
                None => match self.undecided.pop() {
                    Some(Reverse((due_ms, vehicle))) => (vehicle, due_ms >= self.due_ms(vehicle)),
                    None => return Ok(()),
                },
            };
            match self.advance(vehicle) {
                Stop::Arrived => {}
                Stop::Undecided(conflict) | Stop::Waits { conflict, .. }
                    if self.rehearsal.work > limit =>
                {
                    let vehicles = self.rehearsal.site.conflicts[conflict].vehicles().into();
                    let impasse = Impasse { vehicles, ..Impasse::default() };
                    return Err(self.refusal(impasse, conflict, Cause::SearchExhausted));
                }
                Stop::Undecided(conflict) if is_due => {
                    self.decide(conflict);
                    self.ready.insert(vehicle);
                }
                Stop::Undecided(_) => self.undecided.push(Reverse((self.due_ms(vehicle), vehicle))),
                Stop::Waits { conflict, leader, .. } => {
                    self.waits[vehicle] = Some((conflict, leader));
                    self.followers[leader].push(vehicle);
                    if let Some(circle) = self.circle_from(vehicle) {
                        self.backtrack(circle, conflict)?;
                    }
                }
            }
        }
    }

    /// The leader of each conflict. One that nobody reached gets any that is allowed.
    pub fn leaders(&self) -> Vec<Side> {
        let leader = |conflict: ConflictId| match self.decisions[conflict] {
            Some(decision) => decision.leader,
            None => self.choose(conflict),
        };
        (0..self.decisions.len()).map(leader).collect()
    }

    /// The conflict and the leader that a vehicle is left waiting for.
    pub fn wait(&self, vehicle: usize) -> Option<(ConflictId, usize)> {
        self.waits[vehicle]
    }

    fn advance(&mut self, vehicle: usize) -> Stop {
        let (before, decisions) = (self.rehearsal.front(vehicle), &self.decisions);
        let stop = self.rehearsal.advance(vehicle, Cell::MAX, |id| Some(decisions[id]?.leader));
        self.waits[vehicle] = None;
        if self.rehearsal.front(vehicle) > before {
            for follower in std::mem::take(&mut self.followers[vehicle]) {
                self.wake(follower);
            }
        }
        stop
    }

    fn wake(&mut self, vehicle: usize) {
        self.waits[vehicle] = None;
        self.ready.insert(vehicle);
    }

    fn due_ms(&self, vehicle: usize) -> i64 {
        (self.rehearsal.time_s(vehicle, self.rehearsal.front(vehicle)) * 1000.0) as i64
    }

    fn decide(&mut self, conflict: ConflictId) {
        self.serial += 1;
        self.rehearsal.work += DECISION_WORK;
        self.decisions[conflict] =
            Some(Decision { leader: self.choose(conflict), serial: self.serial });
    }

    fn choose(&self, conflict: ConflictId) -> Side {
        if let Some(banned) = Side::BOTH.into_iter().find(|&it| self.ban(conflict, it).is_some()) {
            return !banned;
        }
        self.preferred.get(&conflict).copied().unwrap_or_else(|| {
            let [first_s, second_s] = Side::BOTH.map(|side| self.wait_behind_s(conflict, side));
            if first_s <= second_s { Side::First } else { Side::Second }
        })
    }

    /// How long the other vehicle would wait behind `leader`; negative if it has time to spare.
    fn wait_behind_s(&self, conflict: ConflictId, leader: Side) -> f64 {
        let conflict = &self.rehearsal.site.conflicts[conflict];
        let (leader, follower) = (conflict.party(leader).vehicle, conflict.party(!leader));
        let delays_s = timed(&follower.gates)
            .map(|gate| self.rehearsal.delay_at_gate_s(follower.vehicle, leader, gate));
        delays_s.fold(f64::NEG_INFINITY, f64::max)
            - self.rehearsal.delay_s(follower.vehicle, Cell::MAX)
    }

    fn ban(&self, conflict: ConflictId, leader: Side) -> Option<&Ban> {
        self.bans[conflict][leader as usize].as_ref().filter(|ban| {
            let stands =
                |&id: &ConflictId| self.decisions[id].is_some_and(|it| it.serial <= ban.serial);
            ban.given.conflicts.iter().all(stands)
        })
    }

    /// Circles are broken as they close, so any that there is runs through the latest to wait.
    fn circle_from(&mut self, latest: usize) -> Option<Impasse> {
        let mut chain = vec![self.waits[latest]?];
        while let Some(&(_, leader)) = chain.last().filter(|(_, leader)| *leader != latest) {
            self.rehearsal.work += 1;
            chain.push(self.waits[leader]?);
        }
        let (conflicts, vehicles) = chain.into_iter().unzip();
        Some(Impasse { conflicts, vehicles })
    }

    /// Bans the latest decision of an impasse. If its opposite is banned too, the reasons for the
    /// two bans make an impasse of earlier decisions, and an empty one is a proof of deadlock.
    fn backtrack(&mut self, mut impasse: Impasse, place: ConflictId) -> Result<(), Refusal> {
        loop {
            let decided =
                impasse.conflicts.iter().filter_map(|&id| Some((id, self.decisions[id]?)));
            let Some((conflict, latest)) = decided.max_by_key(|(_, it)| it.serial) else {
                return Err(self.refusal(impasse, place, Cause::Deadlock));
            };
            impasse.conflicts.remove(&conflict);
            self.retract(conflict);
            let ban = Ban { given: Rc::new(impasse.clone()), serial: self.serial };
            self.bans[conflict][latest.leader as usize] = Some(ban);
            self.rehearsal.work += impasse.conflicts.len() as u64 + 1;
            let Some(opposite) = self.ban(conflict, !latest.leader) else {
                return Ok(());
            };
            impasse.conflicts.extend(&opposite.given.conflicts);
            impasse.vehicles.extend(&opposite.given.vehicles);
        }
    }

    fn retract(&mut self, conflict: ConflictId) {
        self.decisions[conflict] = None;
        for side in Side::BOTH {
            let party = self.rehearsal.site.conflicts[conflict].party(side);
            let decisions = &self.decisions;
            for vehicle in self.rehearsal.rewind(party, |id| Some(decisions[id]?.leader)) {
                self.wake(vehicle);
            }
        }
    }

    fn refusal(&self, impasse: Impasse, place: ConflictId, cause: Cause) -> Refusal {
        let vehicles = impasse.vehicles.into_iter().collect();
        Refusal { vehicles, at: self.rehearsal.site.place(place), cause }
    }
}

//! A leader for every conflict, chosen so that all finish and few wait.

use std::collections::{BTreeMap, BTreeSet};

use crate::conflict::{ConflictId, Side};
use crate::course::Mover;
use crate::refusal::{Cause, Refusal};
use crate::search::Search;
use crate::site::Site;
use crate::standing::Standing;

/// The bound on a search for any safe orders, in passages and gates looked at.
pub(crate) fn search_work(site: &Site) -> u64 {
    10_000_000 + 200 * site.conflicts.len() as u64
}

/// The bound on all attempts to wait less.
const IMPROVEMENT_WORK: u64 = 1_000_000;

/// A shorter wait or a smaller gain is not worth an attempt.
const NEGLIGIBLE_S: f64 = 0.5;

/// The conflicts of a mission, and orders of passage under which every vehicle finishes.
#[derive(Debug, Clone)]
pub struct Schedule {
    pub(crate) site: Site,
    pub(crate) fleet: Vec<Standing>,
    pub(crate) orders: Orders,
}

/// The outcome of one search.
#[derive(Debug, Clone)]
pub(crate) struct Orders {
    pub leaders: Vec<Side>,
    /// How long each conflict's follower is expected to wait there.
    pub waits_s: Vec<f64>,
}

impl Schedule {
    /// Schedules vehicles that stand at the starts of their routes. The same movers always get the
    /// same schedule.
    pub fn find(movers: &[Mover]) -> Result<Self, Refusal> {
        let fleet = vec![Standing::default(); movers.len()];
        let (site, orders) = Site::solve(movers, |site| Orders::find(site, &fleet))?;
        Ok(Self { site, fleet, orders })
    }

    /// How long each vehicle waits in all, if all start together and drive at the planned speeds.
    pub fn expected_waits_s(&self) -> Vec<f64> {
        let mut waits_s = vec![0.0; self.fleet.len()];
        for (id, conflict) in self.site.conflicts.iter().enumerate() {
            waits_s[conflict.party(!self.orders.leaders[id]).vehicle] += self.orders.waits_s[id];
        }
        waits_s
    }

    /// The number of places where two vehicles cannot be at once.
    pub fn conflict_count(&self) -> usize {
        self.site.conflicts.len()
    }
}

impl Orders {
    pub fn find(site: &Site, fleet: &[Standing]) -> Result<Self, Refusal> {
        let mut planner = Planner { site, fleet, forced: forced_leaders(site, fleet)?, work: 0 };
        let mut preferred = BTreeMap::new();
        let orders = match planner.attempt(&preferred, search_work(site)) {
            Err(refusal) if refusal.cause == Cause::SearchExhausted => {
                preferred = planner.pecking_order();
                planner.attempt(&preferred, search_work(site))?
            }
            outcome => outcome?,
        };
        Ok(planner.improve(orders, preferred))
    }

    fn total_wait_s(&self) -> f64 {
        self.waits_s.iter().sum()
    }
}

struct Planner<'a> {
    site: &'a Site,
    fleet: &'a [Standing],
    forced: BTreeMap<ConflictId, Side>,
    work: u64,
}

impl Planner<'_> {
    fn attempt(
        &mut self,
        preferred: &BTreeMap<ConflictId, Side>,
        work: u64,
    ) -> Result<Orders, Refusal> {
        let mut search = Search::new(self.site, self.fleet, preferred);
        for (&conflict, &leader) in &self.forced {
            search.require(conflict, leader);
        }
        let outcome = search.solve(work);
        self.work += search.rehearsal.work + (self.fleet.len() + self.site.conflicts.len()) as u64;
        outcome?;
        let mut waits_s = vec![0.0; self.site.conflicts.len()];
        for (conflict, wait_s) in (0..self.fleet.len()).flat_map(|v| search.rehearsal.waits_s(v)) {
            waits_s[conflict] += wait_s;
        }
        Ok(Orders { leaders: search.leaders(), waits_s })
    }

    /// Tries the other leader at each conflict, longest wait first, and keeps what helps the fleet.
    fn improve(&mut self, mut best: Orders, mut preferred: BTreeMap<ConflictId, Side>) -> Orders {
        let limit = self.work + IMPROVEMENT_WORK;
        let mut tried: BTreeSet<ConflictId> = self.forced.keys().copied().collect();
        while self.work < limit {
            let untried = (0..best.waits_s.len())
                .filter(|id| best.waits_s[*id] > NEGLIGIBLE_S && !tried.contains(id));
            let Some(worst) = untried.max_by(|&a, &b| best.waits_s[a].total_cmp(&best.waits_s[b]))
            else {
                break;
            };
            tried.insert(worst);
            let mut swapped = preferred.clone();
            swapped.insert(worst, !best.leaders[worst]);
            if let Ok(orders) = self.attempt(&swapped, limit - self.work)
                && orders.total_wait_s() < best.total_wait_s() - NEGLIGIBLE_S
            {
                (best, preferred) = (orders, swapped);
            }
        }
        best
    }

    /// Ranks the vehicles, and lets the higher lead everywhere. That is slow to drive, but has no
    /// cycle at all whenever some ranking agrees with the forced orders.
    fn pecking_order(&self) -> BTreeMap<ConflictId, Side> {
        let mut leaders_left = vec![0_usize; self.fleet.len()];
        let mut followers = vec![Vec::new(); self.fleet.len()];
        for (&id, &side) in &self.forced {
            let [leader, follower] =
                [side, !side].map(|it| self.site.conflicts[id].party(it).vehicle);
            leaders_left[follower] += 1;
            followers[leader].push(follower);
        }
        let mut unranked: BTreeSet<(usize, usize)> =
            leaders_left.iter().copied().zip(0..).collect();
        let mut ranks = vec![0; self.fleet.len()];
        while let Some((_, next)) = unranked.pop_first() {
            ranks[next] = self.fleet.len() - unranked.len();
            for &follower in &followers[next] {
                if unranked.remove(&(leaders_left[follower], follower)) {
                    leaders_left[follower] -= 1;
                    unranked.insert((leaders_left[follower], follower));
                }
            }
        }
        let leaders = self.site.conflicts.iter().map(|conflict| {
            let [first, second] = conflict.vehicles();
            if ranks[first] < ranks[second] { Side::First } else { Side::Second }
        });
        leaders.enumerate().collect()
    }
}

/// A vehicle that stands in another's way must lead, and one that parks in it must follow.
fn forced_leaders(site: &Site, fleet: &[Standing]) -> Result<BTreeMap<ConflictId, Side>, Refusal> {
    let mut forced = BTreeMap::new();
    for (id, conflict) in site.conflicts.iter().enumerate() {
        let parks = Side::BOTH.map(|side| conflict.parks(side, &site.courses));
        let stands = Side::BOTH.map(|side| !can_follow(site, fleet, id, side));
        let must_lead = [stands[0] || parks[1], stands[1] || parks[0]];
        match must_lead {
            [false, false] => {}
            [true, false] => forced.extend([(id, Side::First)]),
            [false, true] => forced.extend([(id, Side::Second)]),
            [true, true] => {
                let cause = match (stands, parks) {
                    ([true, true], _) => Cause::StartInEachOthersWay,
                    (_, [true, true]) => Cause::ParkInEachOthersWay,
                    _ => Cause::NoWayPast,
                };
                let vehicles = conflict.vehicles().to_vec();
                return Err(Refusal { vehicles, at: site.place(id), cause });
            }
        }
    }
    Ok(forced)
}

/// Whether a vehicle could be the follower without giving up any ground that it may be using.
pub(crate) fn can_follow(site: &Site, fleet: &[Standing], id: ConflictId, side: Side) -> bool {
    let (follower, leader) = (site.conflicts[id].party(side), site.conflicts[id].party(!side));
    let front = fleet[follower.vehicle].committed(&site.courses[follower.vehicle]);
    follower.is_behind(front, fleet[leader.vehicle].rear(&site.courses[leader.vehicle]))
}

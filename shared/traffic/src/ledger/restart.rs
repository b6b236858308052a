//! Carries a mission on after a restart, with the predecessor's orders or without.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{FIRST_HORIZON_M, Ledger};
use crate::conflict::Side;
use crate::course::{Course, Grain, Mover, TOLERANCE_M};
use crate::refusal::{Cause, Refusal};
use crate::schedule::{Orders, Schedule, can_follow, search_work};
use crate::search::Search;
use crate::site::Site;
use crate::standing::Standing;

/// The version of the stored form.
const FORMAT: u32 = 1;

/// What a ledger cannot work out again from the movers: a bit for each conflict, and a few numbers
/// for each vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    format: u32,
    grain: Grain,
    /// Of the conflicts that the bits stand for.
    fingerprint: u64,
    orders_version: u64,
    horizon_m: f64,
    second_leads: Vec<u32>,
    vehicles: Vec<Standing>,
}

/// Why a snapshot cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum RestoreError {
    /// The movers are not those that it was taken with.
    #[error("the saved orders of passage belong to other routes or vehicles")]
    OtherMission,
    /// Another release wrote it, in a form that this one does not know.
    #[error("the saved orders of passage are in format {0}, and this release reads {FORMAT}")]
    OtherFormat(u32),
    /// No ledger could have written it.
    #[error("the saved orders of passage are damaged: {0}")]
    Damaged(&'static str),
}

impl Ledger {
    /// The state to save. See [`orders_version`](Self::orders_version) for when it must be.
    pub fn snapshot(&self) -> Snapshot {
        let pack = |sides: &[Side]| sides.iter().rev().fold(0, |bits, &it| bits << 1 | it as u32);
        Snapshot {
            format: FORMAT,
            grain: self.site.grain,
            fingerprint: fingerprint(&self.site),
            orders_version: self.orders_version,
            horizon_m: self.horizon_m,
            second_leads: self.leaders.chunks(32).map(pack).collect(),
            vehicles: self.fleet.clone(),
        }
    }

    /// Carries on from a snapshot, however old, provided that no grant was sent under a later
    /// [`orders_version`](Self::orders_version).
    ///
    /// Grants under the same orders never clash, whichever ledger gave them. So it is enough not to
    /// reorder ground that the predecessor may have granted: a vehicle's whole route until it
    /// reports, and from then on a horizon ahead of that report.
    pub fn restore(movers: &[Mover], snapshot: &Snapshot) -> Result<Self, RestoreError> {
        if snapshot.format != FORMAT {
            return Err(RestoreError::OtherFormat(snapshot.format));
        }
        let site = Site::survey(movers, snapshot.grain).map_err(|_| RestoreError::OtherMission)?;
        if snapshot.fingerprint != fingerprint(&site) {
            return Err(RestoreError::OtherMission);
        }
        let conflicts = site.conflicts.len();
        if snapshot.vehicles.len() != movers.len()
            || snapshot.second_leads.len() != conflicts.div_ceil(32)
        {
            return Err(RestoreError::Damaged("a list has the wrong length"));
        }
        let unpack =
            |id: usize| Side::BOTH[(snapshot.second_leads[id / 32] >> (id % 32) & 1) as usize];
        let mut ledger = Self {
            site,
            fleet: snapshot.vehicles.clone(),
            leaders: (0..conflicts).map(unpack).collect(),
            foreseen_waits_s: vec![0.0; conflicts],
            horizon_m: snapshot.horizon_m,
            orders_version: snapshot.orders_version,
        };
        ledger.validate().map_err(RestoreError::Damaged)?;
        for (standing, mover) in ledger.fleet.iter_mut().zip(movers) {
            if !standing.retired {
                standing.inherited_m = mover.route.length_m();
            }
        }
        Ok(ledger)
    }

    /// Schedules afresh from where the vehicles stand. All must be at rest, with every earlier
    /// lease run out.
    pub fn resume(movers: &[Mover], standing_at_m: &[f64]) -> Result<Self, Refusal> {
        let is_placed = |vehicle| standing_at_m.get(vehicle).is_some_and(|at: &f64| at.is_finite());
        if let Some(vehicle) = (0..movers.len()).find(|&vehicle| !is_placed(vehicle)) {
            let at = movers[vehicle].route.points()[0].at;
            return Err(Refusal { vehicles: vec![vehicle], at, cause: Cause::BadMeasure });
        }
        let (site, (fleet, orders)) =
            Site::solve(movers, |site| orders_from_rest(site, standing_at_m))?;
        Ok(Self::new(Schedule { site, fleet, orders }))
    }

    fn validate(&self) -> Result<(), &'static str> {
        if !(FIRST_HORIZON_M..f64::INFINITY).contains(&self.horizon_m)
            || self.orders_version > u64::MAX / 2
            || !(0..self.fleet.len()).all(|vehicle| self.is_in_range(vehicle))
        {
            return Err("a number is out of range");
        }
        let none = BTreeMap::new();
        let mut search = Search::new(&self.site, &self.fleet, &none);
        for (id, (conflict, &side)) in self.site.conflicts.iter().zip(&self.leaders).enumerate() {
            let (leader, follower) = (conflict.party(side), conflict.party(!side));
            if !follower.is_behind(self.front(follower.vehicle), self.rear(leader.vehicle)) {
                return Err("two vehicles are granted the same ground");
            }
            search.require(id, side);
        }
        let all_arrive = search.solve(10 * search_work(&self.site)).is_ok()
            && (0..self.fleet.len()).all(|vehicle| search.wait(vehicle).is_none());
        if all_arrive { Ok(()) } else { Err("a vehicle would wait for ever") }
    }

    fn is_in_range(&self, vehicle: usize) -> bool {
        let it = &self.fleet[vehicle];
        let distances_m =
            [it.progress_m, it.granted_m, it.assumed_m, it.inherited_m, it.excused_m, it.noise_m];
        distances_m.iter().all(|along_m| (0.0..=self.length_m(vehicle)).contains(along_m))
            && it.blocked.is_none_or(|halt| {
                let conflict = self.site.conflicts.get(halt.conflict);
                conflict.is_some_and(|conflict| conflict.vehicles().contains(&vehicle))
                    && (self.front(vehicle)..self.site.courses[vehicle].last).contains(&halt.cell)
            })
    }
}

/// Followers stop right at a gate, where a centimetre of noise seems to put them through it. So
/// those that seem to stand in each other's way get the benefit of the doubt, and if that is not
/// enough, all do.
fn orders_from_rest(site: &Site, at_m: &[f64]) -> Result<(Vec<Standing>, Orders), Refusal> {
    let mut excused = vec![false; site.courses.len()];
    let place = |excused: &[bool]| -> Vec<Standing> {
        let vehicles = site.courses.iter().zip(at_m).zip(excused);
        vehicles.map(|((course, &at_m), &excused)| standing_at(course, at_m, excused)).collect()
    };
    let strict = place(&excused);
    for (id, conflict) in site.conflicts.iter().enumerate() {
        if !Side::BOTH.into_iter().any(|side| can_follow(site, &strict, id, side)) {
            conflict.vehicles().into_iter().for_each(|vehicle| excused[vehicle] = true);
        }
    }
    let find = |fleet: Vec<Standing>| Orders::find(site, &fleet).map(|orders| (fleet, orders));
    find(place(&excused)).or_else(|_| find(place(&vec![true; excused.len()])))
}

/// Two reports of one place differ by up to twice the tolerance. An excused vehicle is taken to be
/// that much further for those behind it, and less far for those ahead, up to half its margin.
fn standing_at(course: &Course, at_m: f64, is_excused: bool) -> Standing {
    let noise_m = 2.0 * TOLERANCE_M;
    let excuse_m = if is_excused { noise_m.min(course.mover.margin_m / 2.0) } else { 0.0 };
    let on_route = |along_m: f64| along_m.clamp(0.0, course.length_m);
    Standing {
        progress_m: on_route(at_m),
        granted_m: on_route(at_m - excuse_m),
        excused_m: on_route(at_m + excuse_m),
        noise_m: on_route(at_m + noise_m),
        ..Standing::default()
    }
}

/// FNV-1a over all that gives the orders their meaning, a word at a time. The standard hasher may
/// change between releases of Rust.
fn fingerprint(site: &Site) -> u64 {
    let courses = site.courses.iter().flat_map(|course| [course.last, course.lag]);
    let parties = site.conflicts.iter().flat_map(|it| Side::BOTH.map(|side| it.party(side)));
    let gates = parties.flat_map(|party| {
        party.gates.iter().flat_map(|gate| [gate.cell, gate.after]).chain([party.vehicle as u32])
    });
    let mix = |hash: u64, word| (hash ^ u64::from(word)).wrapping_mul(0x0100_0000_01b3);
    courses.chain(gates).fold(0xcbf2_9ce4_8422_2325, mix)
}

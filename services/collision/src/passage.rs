//! Right of way across restarts: from no knowledge to a ledger, and from the ledger to the disk.

use headland_fleet::{Member, Mission, mover};
use headland_geometry::Coord;
use headland_protocol::WaitCause;
use headland_service::Ticket;
use headland_traffic::{Ledger, Mover, Refusal, Schedule, Snapshot};

/// A vehicle that has come no further than this has not set off.
const AT_START_M: f64 = 0.3;

/// What keeps a vehicle from driving further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limit {
    pub cause: WaitCause,
    /// Whom it waits for, and where.
    pub other: Option<(usize, Coord)>,
}

impl Limit {
    pub const NO_ORDER: Self = Self { cause: WaitCause::NoOrder, other: None };
}

/// The ledger, for members known by their index in the plan.
#[derive(Debug)]
pub(crate) struct Passage {
    ledger: Ledger,
    /// The member at each place of the ledger, rising.
    scheduled: Vec<usize>,
    places: Vec<Option<usize>>,
    /// What has been granted under orders that are on disk.
    sent_m: Vec<f64>,
    durable_version: Option<u64>,
    saving: Option<(Ticket, u64)>,
}

impl Passage {
    /// Carries on from a predecessor's state.
    pub fn restore(mission: &Mission, scheduled: &[usize], snapshot: &Snapshot) -> Option<Self> {
        let ledger = Ledger::restore(&movers(mission, scheduled)?, snapshot)
            .inspect_err(|cause| tracing::warn!("{cause}; settling new ones"))
            .ok()?;
        let durable_version = Some(ledger.orders_version());
        Some(Self { durable_version, ..Self::new(mission, scheduled.to_vec(), ledger) })
    }

    /// Settles the orders for vehicles that stand at `along_m`, with no lease running. A refusal
    /// names members.
    pub fn settle(mission: &Mission, along_m: impl Fn(usize) -> f64) -> Result<Self, Refusal> {
        let is_movable = |member: &Member| {
            member.vehicle.is_commanded() && !member.vehicle.flies() && member.course.is_some()
        };
        let attempt = |scheduled: Vec<usize>| {
            let movers = movers(mission, &scheduled).unwrap_or_default();
            let at_m: Vec<f64> = scheduled.iter().map(|&member| along_m(member)).collect();
            let ledger = match at_m.iter().all(|&at_m| at_m <= AT_START_M) {
                true => Schedule::find(&movers).map(Ledger::new),
                false => Ledger::resume(&movers, &at_m),
            };
            match ledger {
                Ok(ledger) => Ok(Self::new(mission, scheduled, ledger)),
                Err(refusal) => {
                    let vehicles = refusal.vehicles.iter().map(|&it| scheduled[it]).collect();
                    Err(Refusal { vehicles, ..refusal })
                }
            }
        };
        let all = (0..mission.members.len()).filter(|&member| is_movable(&mission.members[member]));
        // Left out of the ledger, a retired vehicle is still an obstacle to the guard.
        attempt(all.clone().collect()).or_else(|refusal| match mission.status.retired.is_empty() {
            true => Err(refusal),
            false => attempt(all.filter(|&member| !mission.is_retired(member)).collect()),
        })
    }

    fn new(mission: &Mission, scheduled: Vec<usize>, ledger: Ledger) -> Self {
        let mut places = vec![None; mission.members.len()];
        for (place, &member) in scheduled.iter().enumerate() {
            places[member] = Some(place);
        }
        let sent_m = (0..scheduled.len()).map(|place| ledger.granted_m(place)).collect();
        Self { ledger, scheduled, places, sent_m, durable_version: None, saving: None }
    }

    /// The stretch of its route that is a member's own.
    pub fn owned_m(&self, member: usize) -> Option<(f64, f64)> {
        let place = self.places[member]?;
        Some((self.ledger.progress_m(place), self.ledger.granted_m(place)))
    }

    /// Frees what lies behind a member. `is_in_hand` says that it is heard, and heeds commands, so
    /// that nothing more need be assumed of it.
    pub fn report(&mut self, member: usize, along_m: f64, is_in_hand: bool) {
        match self.places[member] {
            Some(place) if is_in_hand => self.ledger.report_standstill(place, along_m),
            Some(place) => self.ledger.report(place, along_m),
            None => {}
        }
    }

    pub fn assume_reached(&mut self, member: usize, along_m: f64) {
        if let Some(place) = self.places[member] {
            self.ledger.assume_reached(place, along_m);
        }
    }

    pub fn set_held(&mut self, member: usize, is_held: bool) {
        if let Some(place) = self.places[member] {
            self.ledger.set_held(place, is_held);
        }
    }

    pub fn retire(&mut self, member: usize) {
        if let Some(place) = self.places[member] {
            self.ledger.retire(place);
        }
    }

    /// Lets a waiting member go first, where that is safe and pays.
    pub fn reorder(&mut self, member: usize) {
        if let Some(place) = self.places[member] {
            self.ledger.reorder(place);
        }
    }

    /// How far a member may drive, and why not as far as it wanted.
    pub fn grant(&mut self, member: usize, wanted_m: f64) -> (f64, Option<Limit>) {
        let Some(place) = self.places[member] else { return (0.0, Some(Limit::NO_ORDER)) };
        let authority = self.ledger.extend(place, wanted_m);
        if !self.is_durable() && authority.until_m > self.sent_m[place] {
            return (self.sent_m[place], Some(Limit::NO_ORDER));
        }
        self.sent_m[place] = authority.until_m;
        let is_for_good = authority.until_m >= self.ledger.reachable_m(place);
        let limit = match (self.blocked_for_good(member), authority.waits_for) {
            _ if self.ledger.is_retired(place) => Some(Limit::NO_ORDER),
            (Some((other, at, _)), Some(_)) if is_for_good => {
                Some(Limit { cause: WaitCause::Blocked, other: Some((other, at)) })
            }
            (_, wait) => wait.map(|wait| Limit {
                cause: WaitCause::RightOfWay,
                other: Some((self.scheduled[wait.leader], wait.at)),
            }),
        };
        (authority.until_m, limit)
    }

    /// Who will keep a member from finishing, where, and how far it can get.
    pub fn blocked_for_good(&self, member: usize) -> Option<(usize, Coord, f64)> {
        let place = self.places[member].filter(|&place| !self.ledger.is_retired(place))?;
        let wait = self.ledger.blocked_for_good(place)?;
        Some((self.scheduled[wait.leader], wait.at, self.ledger.reachable_m(place)))
    }

    /// Whether the present orders are on disk. Until they are, nobody is told of a new grant.
    pub fn is_durable(&self) -> bool {
        self.durable_version == Some(self.ledger.orders_version())
    }

    /// Whether the present orders are neither on disk nor on their way there.
    pub fn needs_saving(&self) -> bool {
        !self.is_durable() && self.saving.is_none_or(|(_, it)| it != self.ledger.orders_version())
    }

    /// Hands the state to `save`, which starts to write it.
    pub fn save(&mut self, save: impl FnOnce(Vec<usize>, Snapshot) -> Ticket) {
        let needs_saving = self.needs_saving();
        let ticket = save(self.scheduled.clone(), self.ledger.snapshot());
        if needs_saving {
            self.saving = Some((ticket, self.ledger.orders_version()));
        }
    }

    pub fn saved(&mut self, ticket: Ticket) {
        if let Some((_, version)) = self.saving.take_if(|(awaited, _)| *awaited <= ticket) {
            self.durable_version = Some(version);
        }
    }
}

fn movers(mission: &Mission, scheduled: &[usize]) -> Option<Vec<Mover>> {
    let of = |&member: &usize| {
        let Member { vehicle, course, .. } = mission.members.get(member)?;
        let route = course.as_ref()?.route.clone();
        Some(mover(vehicle, route, mission.limits(), mission.plan.margin_m))
    };
    scheduled.iter().map(of).collect()
}

//! The watch over one mission: what is known of each vehicle, and what follows from a report.

mod below;
mod clear;
mod conduct;
mod settle;

use std::collections::BTreeSet;

use headland_fleet::Mission;
use headland_geometry::Pose;
use headland_protocol::{Obeys, Phase, Unit};
use headland_service::{Every, Instant, Outbox, Ticket};

use crate::alarms::{Voice, Yield};
use crate::grid::Grid;
use crate::memory::Memory;
use crate::passage::{Limit, Passage};
use crate::presence::Presence;
use crate::proximity::gap_below_m;

/// How often vehicles that have not reported are looked at.
pub(crate) const BEAT_MS: u64 = 250;

/// How often orders are sought while none can be found.
const SETTLE_MS: u64 = 5000;

/// Two vehicles have parted when they are this far beyond the limit.
const PARTED_M: f64 = 0.05;

/// The holds of recovery that come from here, or pass in a moment.
const PASSING_HOLDS: [&str; 3] = ["traffic", "no-clearance", "starting-up"];

/// What is known of one member.
#[derive(Debug, Default)]
struct Record {
    presence: Option<Presence>,
    /// The furthest that another service has said it has come.
    hint_m: f64,
    /// Those that it is very close to.
    close: BTreeSet<usize>,
    /// From its last clearance.
    until_m: f64,
    limit: Option<Limit>,
    /// Since when its clearances have told it to stand.
    waits_since: Option<Instant>,
    yields: Option<Yield>,
    /// Whether recovery holds it for a reason other than traffic.
    is_held: bool,
    /// Whether the operator has said that a person will drive it, whatever it reports.
    is_taken_over: bool,
    /// When it turned up far beyond its grant, while that is still in doubt.
    leapt_at: Option<Instant>,
    retired_at: Option<Instant>,
}

#[derive(Debug)]
pub(crate) struct Watch {
    records: Vec<Record>,
    grid: Grid,
    /// Absent until the orders are settled, and under the predictive policy.
    passage: Option<Passage>,
    /// Whom the first clearances wait for; `None` once vehicles may be cleared.
    awaited: Option<Option<usize>>,
    /// Whether the mission had started before this service learned of it.
    is_successor: bool,
    /// From when no clearance has let anyone move, while there are no orders.
    halted_at: Instant,
    serial: u64,
    settle: Every,
    reorder: Every,
    save: Every,
}

impl Watch {
    /// `memory` is what a predecessor stored of this very mission.
    pub fn new(mission: &Mission, memory: Option<&Memory>) -> Self {
        let mut watch = Self {
            records: mission.members.iter().map(|_| Record::default()).collect(),
            grid: Grid::new(mission.members.len()),
            passage: memory
                .filter(|it| it.routes == Memory::routes_of(mission))
                .and_then(|it| Passage::restore(mission, &it.scheduled, &it.ledger)),
            awaited: Some(None),
            is_successor: mission.status.phase != Phase::Planned,
            halted_at: mission.since,
            serial: 0,
            settle: Every::millis(SETTLE_MS),
            reorder: Every::millis(1000),
            save: Every::millis(5000),
        };
        for (id, &[x, y, yaw_rad]) in memory.iter().flat_map(|memory| &memory.retired) {
            if let Some(member) = mission.index_of(id) {
                let pose = Pose::new(x, y, yaw_rad);
                watch.put(
                    member,
                    Presence::parked(&mission.members[member], pose, mission.limits()),
                );
            }
        }
        watch
    }

    /// A new route on the ground voids the orders of passage. All come to rest, and new ones are
    /// settled from where they stand.
    pub fn follow_routes(&mut self, now: Instant, mission: &Mission) {
        for &member in &mission.rerouted {
            let record = &mut self.records[member];
            (record.hint_m, record.until_m, record.leapt_at) = (0.0, 0.0, None);
            if !mission.members[member].vehicle.flies() {
                (self.passage, self.awaited) = (None, Some(None));
                (self.halted_at, self.is_successor) = (now, true);
                self.settle = Every::millis(SETTLE_MS);
            }
        }
        if self.passage.is_none() {
            self.records.iter_mut().for_each(|record| record.retired_at = None);
        }
    }

    /// How far a member is known to have come, before it reports.
    pub fn progress_m(&self, member: usize) -> f64 {
        let owned_m = self.passage.as_ref().and_then(|passage| passage.owned_m(member));
        owned_m.map_or(0.0, |(from_m, _)| from_m).max(self.records[member].hint_m)
    }

    pub fn hint(&mut self, member: usize, along_m: f64) {
        self.records[member].hint_m = along_m;
    }

    pub fn hear_unit(&mut self, member: usize, unit: &Unit) {
        let is_held = unit.holds.iter().any(|hold| !PASSING_HOLDS.contains(&hold.reason.as_str()));
        self.records[member].is_held = is_held;
        self.records[member].is_taken_over = unit.holds.iter().any(|it| it.reason == "taken-over");
    }

    /// Takes in a member's report, and answers it and whoever it endangers.
    pub fn see(&mut self, member: usize, voice: &mut Voice<'_>) {
        self.free_ground(member, voice.now, voice.mission);
        self.update(member, voice.now, voice.mission);
        let neighbours = self.neighbours(member);
        let newly_close = self.measure(member, &neighbours, voice);
        self.clear(member, &neighbours, voice);
        for other in newly_close {
            self.clear(other, &self.neighbours(other), voice);
        }
    }

    /// Does what no report prompts.
    pub fn beat(&mut self, is_real: bool, voice: &mut Voice<'_>) {
        let (now, mission) = (voice.now, voice.mission);
        if self.awaited.is_some() && is_real {
            self.try_to_begin(voice);
        }
        for (index, member) in mission.members.iter().enumerate() {
            let Some(seen) = &member.seen else { continue };
            if member.is_silent(now, mission.limits()) {
                self.update(index, now, mission);
            } else if member.vehicle.obeys == Obeys::Pause
                && now.since_s(seen.heard) + BEAT_MS as f64 / 1e3 > mission.limits().silence_limit_s
            {
                self.clear(index, &self.neighbours(index), voice);
            }
        }
        if self.reorder.is_due(now) {
            self.review_orders(voice);
        }
    }

    /// Writes the orders when they have changed, and the progress now and then.
    pub fn save(&mut self, now: Instant, mission: &Mission, out: &mut Outbox) {
        let Some(passage) = &mut self.passage else { return };
        if !(passage.needs_saving() || self.save.is_due(now) && !mission.status.phase.is_over()) {
            return;
        }
        let retired = mission.status.retired.iter().filter_map(|id| {
            let pose = self.records[mission.index_of(id)?].presence.as_ref()?.pose;
            Some((id.clone(), [pose.at.x, pose.at.y, pose.yaw_rad]))
        });
        let routes = Memory::routes_of(mission);
        let (mission, retired) = (mission.plan.mission.clone(), retired.collect());
        passage.save(|scheduled, ledger| {
            out.save(&Memory { mission, scheduled, ledger, routes, retired })
        });
    }

    pub fn saved(&mut self, ticket: Ticket) {
        if let Some(passage) = &mut self.passage {
            passage.saved(ticket);
        }
    }

    fn review_orders(&mut self, voice: &mut Voice<'_>) {
        let (now, mission) = (voice.now, voice.mission);
        let Some(passage) = self.passage.as_mut().filter(|it| it.is_durable()) else { return };
        for (index, record) in self.records.iter_mut().enumerate() {
            let is_silent = mission.members[index].is_silent(now, mission.limits());
            passage.set_held(index, record.is_held || is_silent || !mission.is_under_way(index));
            if mission.is_retired(index) && record.retired_at.is_none() {
                record.retired_at = Some(now);
                passage.retire(index);
            }
        }
        for (index, record) in self.records.iter().enumerate() {
            if record.limit.is_some() && self.awaited.is_none() {
                passage.reorder(index);
            }
            if !mission.status.retired.is_empty() {
                voice.blocked(index, passage.blocked_for_good(index));
            }
        }
    }

    fn put(&mut self, member: usize, presence: Presence) {
        self.grid.place(member, presence.pose.at, presence.radius_m);
        self.records[member].presence = Some(presence);
    }

    fn neighbours(&self, member: usize) -> Vec<usize> {
        let presence = |member: usize| self.records[member].presence.as_ref();
        let mut neighbours = self.grid.neighbours(member);
        neighbours
            .retain(|&it| presence(member).zip(presence(it)).is_some_and(|(a, b)| a.is_near(b)));
        neighbours
    }

    /// Finds whom a member is very close to, and returns those that it was not before.
    fn measure(
        &mut self,
        member: usize,
        neighbours: &[usize],
        voice: &mut Voice<'_>,
    ) -> Vec<usize> {
        let mission = voice.mission;
        let before = std::mem::take(&mut self.records[member].close);
        let mut newly_close = Vec::new();
        for &other in neighbours.iter().chain(before.iter().filter(|it| !neighbours.contains(it))) {
            let both =
                self.records[member].presence.as_ref().zip(self.records[other].presence.as_ref());
            let was_close = before.contains(&other);
            let limit_m = mission.limits().very_close_m + if was_close { PARTED_M } else { 0.0 };
            let matters =
                !mission.status.phase.is_over() && below::must_keep_apart(mission, [member, other]);
            let found = both.filter(|_| matters).and_then(|(ours, theirs)| {
                Some((gap_below_m(ours, theirs, limit_m)?, (ours.pose.at + theirs.pose.at) / 2.0))
            });
            if found.is_some() {
                self.records[member].close.insert(other);
                self.records[other].close.insert(member);
                newly_close.extend((!was_close).then_some(other));
            } else {
                self.records[other].close.remove(&member);
            }
            if found.is_some() || was_close {
                voice.very_close(member, other, found);
            }
        }
        newly_close
    }
}

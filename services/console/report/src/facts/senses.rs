//! What became of an orchard tractor's sensors, and what it took its surroundings for.

use std::collections::BTreeMap;

use headland_protocol::Name;
use headland_protocol::orchard::{Perception, SemanticState};
use headland_protocol::sensing::{Diagnosis, Instrument, Standing};
use headland_service::Instant;

use super::trace::{Slicing, States, Strip, Trace};
use crate::words::{MAX_TEXT_CHARS, excerpt};

/// Diagnoses and perceptions come at least twice a second. One says nothing after this long.
const VALID_S: f64 = 2.0;

/// Of one tractor.
const MAX_RESIDUALS: usize = 24;
const MAX_DROPS: usize = 1000;

/// What the mission rules and the map made of a belief.
pub const CONTRADICTED: States = 1;
pub const SPRAY_BARRED: States = 2;
pub const OBSTACLE: States = 4;

/// A residual is above its threshold. The diagnosis that first shows this has often dropped the
/// sensor already, so it counts whether or not the residual is active.
pub const FIRED: States = 1;

/// A state of a sensor's automaton. One that a user has added counts as trusted or isolated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Trusted,
    Probation,
    Silent,
    Isolated,
}

impl Health {
    pub const ALL: [Self; 4] = [Self::Trusted, Self::Probation, Self::Silent, Self::Isolated];

    fn of(standing: &Standing) -> Self {
        match standing.state.as_str() {
            _ if standing.trusted => Self::Trusted,
            "probation" => Self::Probation,
            "silent" => Self::Silent,
            _ => Self::Isolated,
        }
    }

    pub fn name(self) -> &'static str {
        ["trusted", "probation", "silent", "isolated"][self as usize]
    }

    /// In [`Senses::health`].
    pub fn of_sensor(self, sensor: Instrument) -> States {
        1 << (sensor as usize * Self::ALL.len() + self as usize)
    }
}

/// In [`Senses::beliefs`]. Without a pose, nothing is mapped.
pub fn belief(believed: SemanticState, mapped: Option<SemanticState>) -> States {
    let count = SemanticState::ALL.len();
    1 << (believed as usize * (count + 1) + mapped.map_or(count, |it| it as usize))
}

/// The beliefs that pass a test.
pub fn beliefs(is_wanted: impl Fn(SemanticState, Option<SemanticState>) -> bool) -> States {
    let mapped = SemanticState::ALL.map(Some).into_iter().chain([None]);
    let pairs = mapped.flat_map(|mapped| SemanticState::ALL.map(|believed| (believed, mapped)));
    pairs.filter(|it| is_wanted(it.0, it.1)).fold(0, |all, it| all | belief(it.0, it.1))
}

/// A time for which a sensor was out of the filter.
#[derive(Debug)]
pub struct Drop {
    pub sensor: Instrument,
    pub health: Health,
    pub cause: Option<String>,
    pub from: Instant,
    pub to: Option<Instant>,
}

/// Of one residual, as multiples of its threshold.
#[derive(Debug)]
pub struct Ratios {
    pub active: Trace,
    /// While it only tested a dropped sensor.
    pub testing: Trace,
    pub fired: Strip,
}

impl Ratios {
    pub fn peak(&self) -> f64 {
        self.active.peak().into_iter().chain(self.testing.peak()).fold(0.0, f64::max)
    }
}

#[derive(Debug)]
pub struct Senses {
    pub health: Strip,
    pub drops: Vec<Drop>,
    /// For each sensor.
    pub drop_counts: [u64; Instrument::ALL.len()],
    pub residuals: BTreeMap<Name, Ratios>,
    pub across_m: Trace,
    pub beliefs: Strip,
    pub verdicts: Strip,
    /// For each sensor, whether it was trusted when last heard of.
    was_trusted: [Option<bool>; Instrument::ALL.len()],
}

impl Senses {
    pub fn new(slicing: Slicing) -> Self {
        let (drops, drop_counts, residuals, was_trusted) = Default::default();
        let [health, beliefs, verdicts] = [slicing; 3].map(Strip::new);
        let across_m = Trace::new(slicing);
        Self { health, drops, drop_counts, residuals, across_m, beliefs, verdicts, was_trusted }
    }

    pub fn diagnose(&mut self, now: Instant, diagnosis: &Diagnosis) {
        let states = diagnosis.sensors.iter().map(|it| Health::of(it).of_sensor(it.sensor));
        self.health.set(now, states.fold(0, |all, one| all | one), VALID_S);
        diagnosis.sensors.iter().for_each(|standing| self.follow(now, standing));
        self.across_m.add(now, Some(diagnosis.across_m).filter(|_| diagnosis.lost.is_none()));
        self.residuals.values_mut().for_each(|ratios| ratios.fired.close(now));
        let slicing = self.across_m.slicing;
        for residual in &diagnosis.residuals {
            if self.residuals.len() >= MAX_RESIDUALS && !self.residuals.contains_key(&residual.name)
            {
                continue;
            }
            let ratios = self.residuals.entry(residual.name.clone()).or_insert_with(|| {
                let [active, testing] = [slicing; 2].map(Trace::new);
                Ratios { active, testing, fired: Strip::new(slicing) }
            });
            let trace = if residual.active { &mut ratios.active } else { &mut ratios.testing };
            trace.add(now, residual.ratio);
            if residual.ratio > 1.0 {
                ratios.fired.set(now, FIRED, VALID_S);
            }
        }
    }

    pub fn perceive(&mut self, now: Instant, seen: &Perception) {
        self.beliefs.set(now, belief(seen.believed, seen.mapped), VALID_S);
        let is_contradicted =
            seen.mapped.is_some_and(|mapped| mapped.has_trees() != seen.believed.has_trees());
        let verdicts = [
            (is_contradicted, CONTRADICTED),
            (!seen.may_spray, SPRAY_BARRED),
            (seen.obstacle.is_some(), OBSTACLE),
        ];
        self.verdicts.set(now, verdicts.iter().filter(|it| it.0).map(|it| it.1).sum(), VALID_S);
    }

    pub fn close(&mut self, now: Instant) {
        let fired = self.residuals.values_mut().map(|ratios| &mut ratios.fired);
        let strips = fired.chain([&mut self.health, &mut self.beliefs, &mut self.verdicts]);
        strips.for_each(|strip| strip.close(now));
    }

    fn follow(&mut self, now: Instant, standing: &Standing) {
        let Standing { sensor, trusted, .. } = *standing;
        let was_trusted = self.was_trusted[sensor as usize].replace(trusted);
        if trusted && was_trusted == Some(false) {
            let last = self.drops.iter_mut().rfind(|it| it.sensor == sensor);
            last.into_iter().for_each(|drop| drop.to = drop.to.or(Some(now)));
        } else if !trusted && was_trusted != Some(false) {
            self.drop_counts[sensor as usize] += 1;
            if self.drops.len() < MAX_DROPS {
                let cause = standing.cause.as_ref().map(|it| excerpt(it, MAX_TEXT_CHARS));
                let health = Health::of(standing);
                self.drops.push(Drop { sensor, health, cause, from: now, to: None });
            }
        }
    }
}

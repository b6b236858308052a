//! Draws what goes wrong in a run, within what the guarantee assumes.

mod base;
mod network;
mod vehicles;

use std::ops::Range;

pub(crate) use base::{Act, Deed};
use headland_protocol::{Mishap, Obeys, ScriptedFault, ServiceId};
use headland_service::Random;
pub(crate) use network::{Spell, Tally, Weather};
use rand::RngExt;

use crate::mission::Drawn;

/// When the operator starts the mission, and with it the clock of the vehicles' faults.
pub(crate) const START_S: f64 = 0.5;

/// No fault begins sooner.
const FIRST_S: f64 = 1.0;

/// The share of runs in which only the vehicles' speeds are at fault.
const CALM: f64 = 0.08;

/// All the faults of a run.
#[derive(Debug, Default)]
pub(crate) struct Faults {
    /// What the simulator acts out.
    pub script: Vec<ScriptedFault>,
    /// What the network does to messages.
    pub spells: Vec<Spell>,
    /// What befalls the services and the broker, in order of time.
    pub acts: Vec<Act>,
}

/// What faults are drawn for.
struct Scope<'a> {
    drawn: &'a Drawn,
    services: &'a [ServiceId],
    last_s: f64,
    /// The times of faults so far. Faults that coincide find more than faults that do not.
    times_s: Vec<f64>,
}

impl Scope<'_> {
    fn has_pause(&self) -> bool {
        self.drawn.planned.plan.vehicles.iter().any(|it| it.obeys == Obeys::Pause)
    }

    /// When a fault begins and ends. Short ones are as likely as long ones, by ratio.
    fn span_s(&mut self, lasting_s: Range<f64>, random: &mut Random) -> Range<f64> {
        let from_s = match self.times_s.get(random.random_range(0..=2 * self.times_s.len())) {
            Some(other_s) => other_s + random.random_range(0.0..4.0),
            None => random.random_range(FIRST_S..self.last_s),
        };
        self.times_s.push(from_s);
        let ratio = lasting_s.end / lasting_s.start;
        from_s..from_s + lasting_s.start * ratio.powf(random.random_range(0.0..1.0))
    }

    /// Collision and recovery, on which safety rests, come up most.
    fn service(&self, random: &mut Random) -> ServiceId {
        match random.random_range(0..10) {
            0..4 => ServiceId::only("collision"),
            4..7 => ServiceId::only("recovery"),
            _ => self.services[random.random_range(0..self.services.len())].clone(),
        }
    }
}

impl Faults {
    pub fn draw(drawn: &Drawn, services: &[ServiceId], random: &mut Random) -> Self {
        // Drones also climb, land and wait for each other, which the figures leave out.
        let aloft_s =
            15.0 * drawn.planned.plan.vehicles.iter().filter(|it| it.flies()).count() as f64;
        let last_s = FIRST_S + 0.8 * (drawn.planned.figures.expected_s() + aloft_s).min(60.0);
        let mut scope = Scope { drawn, services, last_s, times_s: Vec::new() };
        let (is_calm, fleet) = (random.random_bool(CALM), &drawn.planned.plan.vehicles);
        let script = match fleet.iter().all(|it| it.flies()) {
            true if is_calm => Vec::new(),
            true => {
                let span_s = |random: &mut Random| {
                    let span_s = scope.span_s(2.0..40.0, random);
                    (span_s.start - START_S, span_s.end - span_s.start)
                };
                crate::air::script(fleet, span_s, random)
            }
            false => vehicles::draw(&mut scope, is_calm, random),
        };
        if is_calm {
            return Self { script, ..Self::default() };
        }
        let spells = network::draw(&mut scope, random);
        Self { script, spells, acts: base::draw(&mut scope, random) }
    }

    /// When the last fault has ended.
    pub fn healed_s(&self) -> f64 {
        let script = self.script.iter().map(|it| START_S + it.at_s + it.for_s.unwrap_or(0.0));
        let spells = self.spells.iter().map(|spell| spell.span_s.end);
        script.chain(spells).chain(self.acts.iter().map(|act| act.at_s)).fold(0.0, f64::max)
    }

    pub fn moves_positions(&self) -> bool {
        self.script.iter().any(|fault| matches!(fault.mishap, Mishap::Fix { .. }))
    }

    /// Whether every report and every service is sound throughout.
    pub fn is_calm(&self) -> bool {
        let is_mild = |it: &ScriptedFault| vehicles::is_of_speed(&it.mishap);
        self.spells.is_empty() && self.acts.is_empty() && self.script.iter().all(is_mild)
    }

    /// Each fault with when it begins, its kind, and the rest in words.
    pub fn list(&self) -> Vec<(f64, &'static str, String)> {
        let script = self.script.iter().map(|it| {
            let words =
                format!("{} {:?} for {:.2} s", it.vehicle, it.mishap, it.for_s.unwrap_or(0.0));
            (START_S + it.at_s, vehicles::kind(&it.mishap), words)
        });
        let spells = self.spells.iter().map(|it| (it.span_s.start, it.kind(), it.to_string()));
        let acts = self.acts.iter().filter_map(|it| Some((it.at_s, it.kind?, it.deed.to_string())));
        script.chain(spells).chain(acts).collect()
    }
}

//! Automata at work.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::UnknownState;
use crate::signature::Inputs;
use crate::table::{Automata, States};

/// Sums of periods fall short of a dwell by rounding.
const ROUNDING_S: f64 = 1e-6;

/// Where each automaton of a file is now.
#[derive(Debug, Clone)]
pub struct Run {
    automata: Automata,
    places: Vec<usize>,
    /// For each automaton, since when the guard of each transition of its state has held.
    held_since_s: Vec<Vec<Option<f64>>>,
}

/// A transition that was taken.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change {
    /// Whose.
    pub automaton: String,
    /// The state that it left.
    pub from: String,
    /// The state that it is in.
    pub to: String,
}

/// A run by names, to keep inside a program's stored state. Dwell times begin again after it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot(BTreeMap<String, String>);

impl Automata {
    /// A run with each automaton in its `start`.
    pub fn start(&self) -> Run {
        let places: Vec<_> = self.0.automata.iter().map(|automaton| automaton.start).collect();
        Run { automata: self.clone(), held_since_s: vec![Vec::new(); places.len()], places }
    }

    /// A run that goes on from a snapshot. An automaton that is new to the file is in its `start`.
    pub fn resume(&self, snapshot: &Snapshot) -> Result<Run, UnknownState> {
        let mut run = self.start();
        for (name, state) in &snapshot.0 {
            let unknown = || UnknownState { automaton: name.clone(), state: state.clone() };
            let mut automata = self.0.automata.iter().zip(&mut run.places);
            let (automaton, place) =
                automata.find(|(it, _)| it.name == *name).ok_or_else(unknown)?;
            *place =
                automaton.states.iter().position(|it| it.name == *state).ok_or_else(unknown)?;
        }
        Ok(run)
    }
}

impl Run {
    /// Takes at most one transition in each automaton. Each sees the others as they were before.
    ///
    /// `now_s` is on any clock that never goes back. A transition to the present state changes
    /// nothing, and keeps those of lower precedence from being taken.
    pub fn step(&mut self, now_s: f64, inputs: &Inputs) -> Vec<Change> {
        let table = &self.automata.0;
        let (values, before) = (table.signature.encode(inputs), self.places.clone());
        let mut changes = Vec::new();
        for (index, automaton) in table.automata.iter().enumerate() {
            let state = &automaton.states[before[index]];
            let held = &mut self.held_since_s[index];
            held.resize(state.transitions.len(), None);
            let mut target = None;
            for (transition, since_s) in state.transitions.iter().zip(held.iter_mut()) {
                let holds = transition.guard.holds(&values, &before);
                *since_s = holds.then(|| since_s.unwrap_or(now_s));
                if since_s.is_some_and(|it| now_s - it + ROUNDING_S >= transition.after_s) {
                    target = target.or(Some(transition.to));
                }
            }
            if let Some(target) = target.filter(|target| *target != before[index]) {
                held.clear();
                self.places[index] = target;
                changes.push(Change {
                    automaton: automaton.name.clone(),
                    from: state.name.clone(),
                    to: automaton.states[target].name.clone(),
                });
            }
        }
        changes
    }

    /// The present states and their outputs.
    pub fn states(&self) -> States<'_> {
        States { table: &self.automata.0, places: &self.places }
    }

    /// What [`Automata::resume`] takes.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.states().names().map(|(name, state)| (name.into(), state.into())).collect())
    }
}

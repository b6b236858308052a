//! Every step that the automata can ever take.

use std::collections::BTreeSet;

use crate::error::TableError;
use crate::signature::Inputs;
use crate::table::{Automata, State, States};

const MAX_STEPS: usize = 4_000_000;

/// One step, which may leave every automaton where it was.
#[derive(Debug, Clone, Copy)]
pub struct Step<'a> {
    /// The states before it.
    pub from: States<'a>,
    /// What the program said.
    pub inputs: &'a Inputs,
    /// The states after it.
    pub to: States<'a>,
    /// Of a transition that it takes, or else of the first automaton's state.
    pub line: usize,
}

impl Automata {
    /// Visits every step from every reachable combination of states, under every combination of
    /// inputs, with each dwell both over and not. Gives their number.
    ///
    /// A visitor's complaint ends the walk, and becomes an error at that step's line.
    pub fn walk(
        &self,
        mut visit: impl FnMut(Step<'_>) -> Result<(), String>,
    ) -> Result<usize, TableError> {
        let table = &*self.0;
        let start: Vec<_> = table.automata.iter().map(|automaton| automaton.start).collect();
        let (mut seen, mut open, mut steps) = (BTreeSet::from([start.clone()]), vec![start], 0);
        while let Some(before) = open.pop() {
            let states: Vec<_> =
                table.automata.iter().zip(&before).map(|(it, place)| &it.states[*place]).collect();
            for number in 0..table.signature.combinations() {
                let inputs = table.signature.combination(number);
                let values = table.signature.encode(&inputs);
                let options: Vec<_> = (states.iter().zip(&before))
                    .map(|(state, place)| outcomes(state, *place, &values, &before))
                    .collect();
                let count = options.iter().fold(1, |count, it| it.len().saturating_mul(count));
                steps = count.saturating_add(steps);
                if steps > MAX_STEPS {
                    let cause = format!("the automata have over {MAX_STEPS} steps to check");
                    return Err(self.error(1, cause));
                }
                for choice in 0..count {
                    let (after, line) = pick(&options, choice);
                    let line = line.unwrap_or(states[0].line);
                    let [from, to] = [&before, &after].map(|places| States { table, places });
                    visit(Step { from, inputs: &inputs, to, line })
                        .map_err(|cause| self.error(line, cause))?;
                    if !seen.contains(&after) {
                        seen.insert(after.clone());
                        open.push(after);
                    }
                }
            }
        }
        Ok(steps)
    }
}

/// A state that an automaton may be in next, and the line of the transition if it takes one.
type Outcome = (usize, Option<usize>);

fn outcomes(state: &State, place: usize, inputs: &[Option<usize>], all: &[usize]) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for transition in state.transitions.iter().filter(|it| it.guard.holds(inputs, all)) {
        outcomes.push((transition.to, Some(transition.line)));
        // With no dwell it is certain, so nothing of a lower precedence can happen.
        if transition.after_s == 0.0 {
            return outcomes;
        }
    }
    outcomes.push((place, None));
    outcomes
}

fn pick(options: &[Vec<Outcome>], mut choice: usize) -> (Vec<usize>, Option<usize>) {
    let mut first_line = None;
    let places = options.iter().map(|outcomes| {
        let (place, line) = outcomes[choice % outcomes.len()];
        choice /= outcomes.len();
        first_line = first_line.or(line);
        place
    });
    (places.collect(), first_line)
}

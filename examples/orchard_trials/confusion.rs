//! The state believed, against the true one.

use std::fmt;

use headland_orchard::semantic::{Eyes, Model};
use headland_protocol::orchard::SemanticState;

use super::judge::true_state;
use super::run::Run;
use super::scenario::Scenario;

#[derive(Debug, Default)]
pub struct Confusion {
    /// By true state, then by the state that the service published.
    counts: [[u32; 5]; 5],
    /// How many the same indicators get right without the automaton.
    glanced: u32,
}

impl Confusion {
    pub fn add(&mut self, scenario: &Scenario, run: &Run, model: &Model, eyes: Eyes) {
        let nose_m = scenario.planned.plan.vehicles[0].length_m / 2.0;
        for (at_s, seen) in &run.perceptions {
            if let Some(state) = true_state(&scenario.truth, run, *at_s, nose_m) {
                self.counts[state as usize][seen.believed as usize] += 1;
                self.glanced += u32::from(model.glance(&seen.indicators, eyes) == state);
            }
        }
    }

    /// The share that is right with the automaton, and without.
    pub fn right_pct(&self) -> [f64; 2] {
        let right = (0..5).map(|state| self.counts[state][state]).sum();
        [right, self.glanced].map(|count| 100.0 * f64::from(count) / f64::from(self.scans()))
    }

    fn scans(&self) -> u32 {
        self.counts.as_flattened().iter().sum()
    }
}

impl fmt::Display for Confusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = SemanticState::ALL.map(SemanticState::name);
        writeln!(
            f,
            "| true \\ believed | {} | right |\n{}|",
            names.join(" | "),
            "| --- ".repeat(7)
        )?;
        for (state, counts) in self.counts.iter().enumerate() {
            let right_pct =
                100.0 * f64::from(counts[state]) / f64::from(counts.iter().sum::<u32>());
            let cells = counts.map(|count| count.to_string()).join(" | ");
            writeln!(f, "| {} | {cells} | {right_pct:.1} % |", names[state])?;
        }
        let [with, without] = self.right_pct();
        write!(f, "{} scans: {with:.2} % right, {without:.2} % without the automaton", self.scans())
    }
}

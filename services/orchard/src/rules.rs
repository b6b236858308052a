//! The mission rules: what the automata are told, what they decide, and what they may never allow.

use std::path::Path;

use headland_automaton::{Automata, Inputs, Run, Signature, TableError};
use headland_protocol::orchard::{RuleState, SemanticState};

/// The longest that a table may take to act on a contradiction, or on being in a row.
const PATIENCE_S: u32 = 5;

/// As many as a `perception` can list.
const MOST_AUTOMATA: usize = 32;

/// A validated table.
#[derive(Debug, Clone)]
pub struct Rules(Automata);

/// What is to be done about something in the way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    None,
    Wait,
    Detour,
}

/// The outputs of the automata.
#[derive(Debug, Clone, Copy)]
pub struct Ruling {
    pub uses_rows: bool,
    pub may_spray: bool,
    pub keeps_treatment_speed: bool,
    /// The share of its speed that it may drive at.
    pub pace: f64,
    /// How far short of an obstacle it stops.
    pub standoff_m: f64,
    pub obstacle: Obstacle,
}

impl Rules {
    pub fn parse(text: &str, path: &Path) -> Result<Self, TableError> {
        let states = SemanticState::ALL.map(SemanticState::name);
        let signature = Signature::default()
            .choice_input("seen", &states)
            .choice_input("mapped", &states)
            .flag_input("blocked")
            .flag_output("use_rows")
            .flag_output("may_spray")
            .number_output("pace", 0.1..=1.0)
            .choice_output("speed", &["treatment", "route"])
            .number_output("standoff_m", 0.5..=5.0)
            .choice_output("obstacle", &["none", "wait", "detour"]);
        let rules = Self(Automata::parse(text, path, signature)?);
        if rules.0.names().len() > MOST_AUTOMATA {
            return Err(rules.0.error(1, format!("the limit is {MOST_AUTOMATA} automata")));
        }
        let pairs = SemanticState::ALL.map(|seen| SemanticState::ALL.map(|mapped| (seen, mapped)));
        for &before in pairs.as_flattened() {
            pairs.as_flattened().iter().try_for_each(|&after| rules.rehearse(before, after))?;
        }
        Ok(rules)
    }

    pub fn start(&self) -> Conduct {
        Conduct(self.0.start())
    }

    /// Refuses a table that, some seconds after a change of scene, allows what is never safe.
    fn rehearse(
        &self,
        before: (SemanticState, SemanticState),
        (seen, mapped): (SemanticState, SemanticState),
    ) -> Result<(), TableError> {
        let mut conduct = self.start();
        for step in 0..4 {
            conduct.step(-60.0 * f64::from(4 - step), before.0, before.1, true);
        }
        (0..=2 * PATIENCE_S)
            .for_each(|step| conduct.step(f64::from(step) / 2.0, seen, mapped, true));
        let (ruling, is_row) = (conduct.ruling(), seen.has_trees() && mapped.has_trees());
        let is_contradicted = seen.has_trees() != mapped.has_trees();
        let breaches = [
            (is_contradicted && ruling.may_spray, "may_spray", "spray"),
            (is_contradicted && ruling.uses_rows, "use_rows", "steer by the rows"),
            (is_row && ruling.obstacle == Obstacle::Detour, "obstacle", "leave its alley"),
        ];
        let Some((_, output, deed)) = breaches.into_iter().find(|it| it.0) else { return Ok(()) };
        let cause = format!(
            "a tractor would still {deed} after {PATIENCE_S} s of seeing {} where the map has {}",
            seen.name(),
            mapped.name()
        );
        Err(self.0.error(conduct.0.states().line_of(output), cause))
    }
}

/// The rules at work for one tractor.
#[derive(Debug)]
pub struct Conduct(Run);

impl Conduct {
    pub fn step(&mut self, now_s: f64, seen: SemanticState, mapped: SemanticState, blocked: bool) {
        let inputs = Inputs::default().choice("seen", seen.name()).choice("mapped", mapped.name());
        self.0.step(now_s, &inputs.flag("blocked", blocked));
    }

    pub fn ruling(&self) -> Ruling {
        let states = self.0.states();
        Ruling {
            uses_rows: states.flag("use_rows"),
            may_spray: states.flag("may_spray"),
            keeps_treatment_speed: states.choice("speed") == "treatment",
            pace: states.number("pace"),
            standoff_m: states.number("standoff_m"),
            obstacle: match states.choice("obstacle") {
                "none" => Obstacle::None,
                "detour" => Obstacle::Detour,
                _ => Obstacle::Wait,
            },
        }
    }

    pub fn states(&self) -> Vec<RuleState> {
        let named = |(automaton, state): (&str, &str)| RuleState {
            automaton: automaton.to_owned(),
            state: state.to_owned(),
        };
        self.0.states().names().map(named).collect()
    }
}

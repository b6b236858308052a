//! What the sequence table is told and may ask, and the rules that no edit of it can break.

use std::path::Path;

use headland_automaton::{Automata, Inputs, Signature, States, Step, TableError, Value};
use headland_protocol::cable::{Cart, Rig};

const PROGRESS: [&str; 7] =
    ["away", "placed", "lowered-0", "lowered-1", "crossed-0", "crossed-1", "finished"];

/// What a state has the agribot do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    None,
    /// Stand still as a part of the work.
    Wait,
    Lower,
    Drive {
        to: Cart,
    },
    Lift(Cart),
    Navigate,
    Align,
}

/// Each with its word, and the values of `progress` that it may be done in.
const DUTIES: [(Duty, &str, &[&str]); 9] = [
    (Duty::None, "none", &PROGRESS),
    (Duty::Wait, "wait", &PROGRESS),
    (Duty::Lower, "lower", &["placed"]),
    (Duty::Drive { to: Cart::Participant }, "drive-01", &["lowered-0"]),
    (Duty::Drive { to: Cart::Coordinator }, "drive-10", &["lowered-1"]),
    (Duty::Lift(Cart::Coordinator), "lift-0", &["crossed-0"]),
    (Duty::Lift(Cart::Participant), "lift-1", &["crossed-1"]),
    (Duty::Navigate, "navigate", &["away"]),
    (Duty::Align, "align", &["placed", "lowered-0", "lowered-1", "crossed-0", "crossed-1"]),
];

impl Duty {
    pub fn of(states: States<'_>) -> Self {
        row_of(states).0
    }

    pub fn moves(self) -> bool {
        !matches!(self, Self::None | Self::Wait)
    }

    pub fn rolls(self) -> bool {
        matches!(self, Self::Navigate | Self::Align)
    }
}

fn row_of(states: States<'_>) -> (Duty, &'static str, &'static [&'static str]) {
    let word = states.choice("task");
    DUTIES.into_iter().find(|(_, known, _)| *known == word).unwrap_or(DUTIES[0])
}

/// The table's inputs.
#[derive(Debug, Clone, Copy)]
pub struct Facts {
    pub is_started: bool,
    pub is_safe: bool,
    /// There was an error, or the operator has quit.
    pub must_end: bool,
    pub is_aligned: bool,
    pub is_at_halt: bool,
    pub progress: &'static str,
}

impl Facts {
    pub fn to_inputs(self) -> Inputs {
        Inputs::default()
            .flag("run", self.is_started)
            .flag("safe", self.is_safe)
            .flag("error", self.must_end)
            .flag("aligned", self.is_aligned)
            .flag("at_halt", self.is_at_halt)
            .choice("progress", self.progress)
    }
}

pub fn parse(text: &str, path: &Path) -> Result<Automata, TableError> {
    let flags = ["run", "safe", "error", "aligned", "at_halt"];
    let signature = (flags.into_iter().fold(Signature::default(), Signature::flag_input))
        .choice_input("progress", &PROGRESS)
        .choice_output("task", &DUTIES.map(|(_, word, _)| word))
        .numbers_output("halts_m", 0.0..=Rig::MAX_SPAN_M)
        .or(Value::Numbers(Vec::new()));
    let automata = Automata::parse(text, path, signature)?;
    automata.walk(|step| flaw(step).map_or(Ok(()), Err))?;
    Ok(automata)
}

/// Every input is taken to be able to change at any step, so the proof leans on nothing else.
fn flaw(Step { from, inputs, to, .. }: Step<'_>) -> Option<String> {
    let (duty, word, progress) = row_of(to);
    let step = || format!("from {:?} to {:?}", name(from), name(to));
    if inputs.is("error") && !to.is_end() {
        return Some(format!("the step {} goes on while error = true; it must end", step()));
    }
    let input = match duty {
        _ if !duty.moves() => return None,
        _ if inputs.is("error") => "error",
        _ if !inputs.is("safe") => "safe",
        _ if !progress.contains(&inputs.value("progress")) => "progress",
        Duty::Navigate | Duty::Align => return None,
        _ if !inputs.is("aligned") => "aligned",
        _ => return None,
    };
    let value = inputs.value(input);
    Some(format!("unsafe: the step {} does the task {word:?} while {input} = {value}", step()))
}

/// The state's name; where a user has added automata, the names of all their states.
pub fn name(states: States<'_>) -> String {
    states.names().map(|(_, state)| state).collect::<Vec<_>>().join("/")
}

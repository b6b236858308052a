//! Automata as they are held once read.

use std::path::Path;
use std::sync::Arc;

use crate::error::{Flaw, TableError};
use crate::signature::{Signature, Value};
use crate::{read, validate};

/// The automata of one file, which step together. A clone is cheap.
#[derive(Debug, Clone)]
pub struct Automata(pub(crate) Arc<Table>);

#[derive(Debug)]
pub(crate) struct Table {
    pub file: String,
    pub signature: Signature,
    pub automata: Vec<Automaton>,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    pub name: String,
    pub start: usize,
    pub states: Vec<State>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub name: String,
    pub line: usize,
    pub is_end: bool,
    /// In the signature's order; `None` for those that this automaton does not set.
    pub outputs: Vec<Option<Value>>,
    /// In the order of precedence: the interrupts, then its own from the shortest dwell.
    pub transitions: Vec<Transition>,
}

#[derive(Debug, Clone)]
pub(crate) struct Transition {
    pub line: usize,
    pub to: usize,
    pub guard: Guard,
    pub after_s: f64,
    pub is_interrupt: bool,
}

/// For each variable (the inputs, then the automata), a bit for each value that passes.
#[derive(Debug, Clone)]
pub(crate) struct Guard(pub Vec<u64>);

impl Guard {
    /// The bits of a variable that the guard does not name.
    pub const ANY: u64 = u64::MAX;

    pub fn holds(&self, inputs: &[Option<usize>], states: &[usize]) -> bool {
        let values = inputs.iter().copied().chain(states.iter().copied().map(Some));
        let passes = |(bits, value): (&u64, Option<usize>)| {
            *bits == Self::ANY || value.is_some_and(|value| bits >> value & 1 == 1)
        };
        self.0.iter().zip(values).all(passes)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours & theirs != 0)
    }

    pub fn implies(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours & !theirs == 0)
    }
}

impl Automata {
    /// Reads and validates a file's text; `path` is for errors.
    pub fn parse(text: &str, path: &Path, signature: Signature) -> Result<Self, TableError> {
        let file = path.display().to_string();
        let checked = read::automata(text, &signature).and_then(|automata| {
            validate::all(&automata, &signature)?;
            Ok(automata)
        });
        match checked {
            Ok(automata) => Ok(Self(Arc::new(Table { file, signature, automata }))),
            Err(Flaw { line, cause }) => Err(TableError { file, line, cause }),
        }
    }

    /// Each automaton's name with the names of its states, in the file's order.
    pub fn names(&self) -> Vec<(&str, Vec<&str>)> {
        let all = self.0.automata.iter();
        all.map(|it| (&*it.name, it.states.iter().map(|state| &*state.name).collect())).collect()
    }

    /// An error at a line of this file, for a rule of the program's own.
    pub fn error(&self, line: usize, cause: impl Into<String>) -> TableError {
        TableError { file: self.0.file.clone(), line, cause: cause.into() }
    }
}

/// One state of each automaton, and the outputs that they give.
///
/// An output that was not declared with the kind asked for reads as false, empty or 0.
#[derive(Debug, Clone, Copy)]
pub struct States<'a> {
    pub(crate) table: &'a Table,
    pub(crate) places: &'a [usize],
}

impl<'a> States<'a> {
    fn each(self) -> impl Iterator<Item = (&'a Automaton, &'a State)> {
        self.table.automata.iter().zip(self.places).map(|(it, place)| (it, &it.states[*place]))
    }

    /// Each automaton's name and its state's.
    pub fn names(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.each().map(|(automaton, state)| (&*automaton.name, &*state.name))
    }

    /// The state of one automaton.
    pub fn of(self, automaton: &str) -> Option<&'a str> {
        self.names().find(|(name, _)| *name == automaton).map(|(_, state)| state)
    }

    /// Whether every automaton is in an end state.
    pub fn is_end(self) -> bool {
        self.each().all(|(_, state)| state.is_end)
    }

    /// The line of the state that sets an output.
    pub fn line_of(self, output: &str) -> usize {
        self.setter(output).map_or(1, |(state, _)| state.line)
    }

    fn setter(self, output: &str) -> Option<(&'a State, &'a Value)> {
        let place = self.table.signature.outputs.iter().position(|it| it.name == output)?;
        self.each().find_map(|(_, state)| Some((state, state.outputs[place].as_ref()?)))
    }

    fn value(self, output: &str) -> Option<&'a Value> {
        let declared = self.table.signature.outputs.iter().find(|it| it.name == output);
        debug_assert!(declared.is_some(), "the output {output} was not declared");
        self.setter(output).map(|(_, value)| value).or(declared?.default.as_ref())
    }

    /// A flag output.
    pub fn flag(self, output: &str) -> bool {
        self.value(output) == Some(&Value::Flag(true))
    }

    /// A choice output.
    pub fn choice(self, output: &str) -> &'static str {
        if let Some(Value::Choice(word)) = self.value(output) { word } else { "" }
    }

    /// A number output.
    pub fn number(self, output: &str) -> f64 {
        if let Some(Value::Number(number)) = self.value(output) { *number } else { 0.0 }
    }

    /// A list output.
    pub fn numbers(self, output: &str) -> &'a [f64] {
        if let Some(Value::Numbers(numbers)) = self.value(output) { numbers } else { &[] }
    }
}

//! What a program tells its automata, and what it asks of them.

use std::fmt;
use std::ops::RangeInclusive;

pub(crate) const FLAG: [&str; 2] = ["false", "true"];

/// The inputs and outputs that a program declares. A table can name no others.
#[derive(Debug, Clone, Default)]
pub struct Signature {
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: Vec<Output>,
}

#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub name: &'static str,
    pub values: Vec<&'static str>,
}

#[derive(Debug, Clone)]
pub(crate) struct Output {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Option<Value>,
}

#[derive(Debug, Clone)]
pub(crate) enum Kind {
    Flag,
    Choice(Vec<&'static str>),
    Number(RangeInclusive<f64>),
    Numbers(RangeInclusive<f64>),
}

/// The value of an output.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// True or false.
    Flag(bool),
    /// One of the declared words.
    Choice(&'static str),
    /// A number within the declared range.
    Number(f64),
    /// A list of such numbers.
    Numbers(Vec<f64>),
}

impl Signature {
    /// An input that is true or false.
    pub fn flag_input(self, name: &'static str) -> Self {
        self.choice_input(name, &FLAG)
    }

    /// An input that is one of some words.
    pub fn choice_input(mut self, name: &'static str, values: &[&'static str]) -> Self {
        self.inputs.push(Input { name, values: values.to_vec() });
        self
    }

    /// An output that is true or false.
    pub fn flag_output(self, name: &'static str) -> Self {
        self.output(name, Kind::Flag)
    }

    /// An output that is one of some words.
    pub fn choice_output(self, name: &'static str, values: &[&'static str]) -> Self {
        self.output(name, Kind::Choice(values.to_vec()))
    }

    /// An output that is a number.
    pub fn number_output(self, name: &'static str, range: RangeInclusive<f64>) -> Self {
        self.output(name, Kind::Number(range))
    }

    /// An output that is a list of numbers.
    pub fn numbers_output(self, name: &'static str, range: RangeInclusive<f64>) -> Self {
        self.output(name, Kind::Numbers(range))
    }

    /// Lets a table leave out the output that was declared last, which then has this value.
    pub fn or(mut self, default: Value) -> Self {
        if let Some(output) = self.outputs.last_mut() {
            output.default = Some(default);
        }
        self
    }

    fn output(mut self, name: &'static str, kind: Kind) -> Self {
        self.outputs.push(Output { name, kind, default: None });
        self
    }

    /// How many combinations of inputs there are.
    pub(crate) fn combinations(&self) -> usize {
        self.inputs.iter().fold(1, |count, input| count.saturating_mul(input.values.len()))
    }

    /// One of them, by its number.
    pub(crate) fn combination(&self, mut number: usize) -> Inputs {
        let digit = |input: &Input| {
            let value = input.values[number % input.values.len()];
            number /= input.values.len();
            (input.name, value)
        };
        Inputs(self.inputs.iter().map(digit).collect())
    }

    /// The place of each input's value among those declared; `None` matches no guard.
    pub(crate) fn encode(&self, inputs: &Inputs) -> Vec<Option<usize>> {
        let place = |input: &Input| {
            let place = input.values.iter().position(|it| *it == inputs.value(input.name));
            debug_assert!(place.is_some(), "the input {} has no declared value", input.name);
            place
        };
        self.inputs.iter().map(place).collect()
    }
}

/// A value for every declared input.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Inputs(Vec<(&'static str, &'static str)>);

impl Inputs {
    /// With a flag set.
    pub fn flag(self, name: &'static str, is_set: bool) -> Self {
        self.choice(name, FLAG[usize::from(is_set)])
    }

    /// With a choice made.
    pub fn choice(mut self, name: &'static str, value: &'static str) -> Self {
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, value));
        self
    }

    /// Whether a flag is true.
    pub fn is(&self, name: &str) -> bool {
        self.value(name) == FLAG[1]
    }

    /// An input's word; empty if it has none.
    pub fn value(&self, name: &str) -> &'static str {
        self.0.iter().find(|(known, _)| *known == name).map_or("", |(_, value)| value)
    }
}

impl fmt::Display for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.0.iter().map(|(name, it)| format!("{name} = {it}")).collect();
        f.write_str(&pairs.join(", "))
    }
}

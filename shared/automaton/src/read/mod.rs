//! From a file's text to automata, with every name resolved.

mod node;

use node::{Lines, Node};
use toml::de::{DeTable, DeValue};

use crate::error::Flaw;
use crate::signature::{Kind, Signature, Value};
use crate::table::{Automaton, Guard, State, Transition};

const MAX_BYTES: usize = 256 * 1024;
const MAX_AUTOMATA: usize = 16;
/// A guard has one bit for each, and all 64 set stand for "any".
const MAX_STATES: usize = 63;
const MAX_TRANSITIONS: usize = 32;
const MAX_NUMBERS: usize = 64;
const MAX_NAME: usize = 40;
const MAX_DWELL_S: f64 = 86_400.0;

/// What a guard may test: the inputs, then the automata.
struct Scope<'a> {
    signature: &'a Signature,
    names: Vec<&'a str>,
    values: Vec<Vec<&'a str>>,
}

pub(crate) fn automata(text: &str, signature: &Signature) -> Result<Vec<Automaton>, Flaw> {
    if text.len() > MAX_BYTES {
        return Err(Flaw { line: 1, cause: format!("the file is over {MAX_BYTES} bytes") });
    }
    let lines = Lines::of(text);
    let root = DeTable::parse(text).map_err(|error| Flaw {
        line: lines.at(error.span().map_or(0, |span| span.start)),
        cause: error.message().to_owned(),
    })?;
    let value = DeValue::Table(root.into_inner());
    let nodes = named(Node { key: "", line: 1, value: &value, lines: &lines }, "automata")?;
    let mut scope = Scope {
        signature,
        names: signature.inputs.iter().map(|input| input.name).collect(),
        values: signature.inputs.iter().map(|input| input.values.clone()).collect(),
    };
    for node in &nodes {
        if scope.names.contains(&node.key) {
            return Err(node.flaw(format!("{:?} is the name of an input already", node.key)));
        }
        scope.names.push(node.key);
        scope.values.push(Parts::of(*node)?.states.iter().map(|state| state.key).collect());
    }
    nodes.into_iter().map(|node| scope.automaton(node)).collect()
}

/// The entries of a table whose keys are names that the user chose.
fn named<'a>(table: Node<'a>, what: &str) -> Result<Vec<Node<'a>>, Flaw> {
    let most = if what == "automata" { MAX_AUTOMATA } else { MAX_STATES };
    let entries = table.entries()?;
    if !(1..=most).contains(&entries.len()) {
        let count = entries.len();
        return Err(table.flaw(format!("there are {count} {what}, but must be 1 to {most}")));
    }
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "-_".contains(it);
    let is_name = |key: &str| (1..=MAX_NAME).contains(&key.len()) && key.chars().all(is_plain);
    match entries.iter().find(|entry| !is_name(entry.key)) {
        Some(odd) => Err(odd.flaw(format!("a name is 1 to {MAX_NAME} letters, digits, - and _"))),
        None => Ok(entries),
    }
}

struct Parts<'a> {
    start: Node<'a>,
    states: Vec<Node<'a>>,
    outputs: Option<Node<'a>>,
    interrupts: Option<Node<'a>>,
}

impl<'a> Parts<'a> {
    fn of(node: Node<'a>) -> Result<Self, Flaw> {
        let [start, states, outputs, interrupts] =
            node.fields(["start", "states", "outputs", "interrupts"])?;
        let lacks = |key: &str| node.flaw(format!("the automaton {:?} lacks {key:?}", node.key));
        let start = start.ok_or_else(|| lacks("start"))?;
        let states = named(states.ok_or_else(|| lacks("states"))?, "states")?;
        Ok(Self { start, states, outputs, interrupts })
    }
}

impl Scope<'_> {
    fn automaton(&self, node: Node<'_>) -> Result<Automaton, Flaw> {
        let parts = Parts::of(node)?;
        let names: Vec<_> = parts.states.iter().map(|state| state.key).collect();
        let defaults = self.outputs(parts.outputs, vec![None; self.signature.outputs.len()])?;
        let mut interrupts = Vec::new();
        for item in listed(parts.interrupts)? {
            let [to, when, after_s, from] = item.fields(["to", "when", "after_s", "from"])?;
            let from = from.map_or(Ok(Guard::ANY), |from| bits(from, "state", &names))?;
            let transition = self.transition(item, [to, when, after_s], &names)?;
            interrupts.push((from, Transition { is_interrupt: true, ..transition }));
        }
        let mut states = Vec::new();
        for (place, state) in parts.states.iter().enumerate() {
            let [outputs, go, end] = state.fields(["outputs", "go", "end"])?;
            let is_end = end.map_or(Ok(false), Node::flag)?;
            if let Some(go) = go.filter(|_| is_end) {
                return Err(go.flaw(format!("{:?} is an end, so nothing can leave it", state.key)));
            }
            let own =
                |it: Node<'_>| self.transition(it, it.fields(["to", "when", "after_s"])?, &names);
            let mut own = listed(go)?.into_iter().map(own).collect::<Result<Vec<_>, _>>()?;
            own.sort_by(|a, b| a.after_s.total_cmp(&b.after_s));
            let applies = interrupts.iter().filter(|(from, _)| !is_end && from >> place & 1 == 1);
            states.push(State {
                name: state.key.to_owned(),
                line: state.line,
                is_end,
                outputs: self.outputs(outputs, defaults.clone())?,
                transitions: applies.map(|(_, it)| it.clone()).chain(own).collect(),
            });
        }
        let start = parts.start.one_of("state", &names)?;
        Ok(Automaton { name: node.key.to_owned(), start, states })
    }

    fn transition(
        &self,
        node: Node<'_>,
        [to, when, after_s]: [Option<Node<'_>>; 3],
        states: &[&str],
    ) -> Result<Transition, Flaw> {
        let to = to.ok_or_else(|| node.flaw("the transition lacks \"to\""))?;
        let mut guard = vec![Guard::ANY; self.names.len()];
        for test in when.map_or(Ok(Vec::new()), Node::entries)? {
            let variable = test.key_among("input", &self.names)?;
            let what = format!("value of {}", test.key);
            guard[variable] = bits(test, &what, &self.values[variable])?;
        }
        Ok(Transition {
            line: node.line,
            to: to.one_of("state", states)?,
            guard: Guard(guard),
            after_s: after_s.map_or(Ok(0.0), |it| it.number(&(0.0..=MAX_DWELL_S)))?,
            is_interrupt: false,
        })
    }

    fn outputs(
        &self,
        table: Option<Node<'_>>,
        mut values: Vec<Option<Value>>,
    ) -> Result<Vec<Option<Value>>, Flaw> {
        let names: Vec<_> = self.signature.outputs.iter().map(|output| output.name).collect();
        for entry in table.map_or(Ok(Vec::new()), Node::entries)? {
            let place = entry.key_among("output", &names)?;
            values[place] = Some(match &self.signature.outputs[place].kind {
                Kind::Flag => Value::Flag(entry.flag()?),
                Kind::Choice(words) => Value::Choice(words[entry.one_of(entry.key, words)?]),
                Kind::Number(range) => Value::Number(entry.number(range)?),
                Kind::Numbers(_) if entry.items().len() > MAX_NUMBERS => {
                    return Err(entry.flaw(format!("a list holds at most {MAX_NUMBERS} numbers")));
                }
                Kind::Numbers(range) => {
                    let numbers = entry.items().into_iter().map(|item| item.number(range));
                    Value::Numbers(numbers.collect::<Result<_, _>>()?)
                }
            });
        }
        Ok(values)
    }
}

fn listed(transitions: Option<Node<'_>>) -> Result<Vec<Node<'_>>, Flaw> {
    let items = transitions.map_or(Vec::new(), Node::items);
    match items.get(MAX_TRANSITIONS) {
        Some(extra) => {
            Err(extra.flaw(format!("a list holds at most {MAX_TRANSITIONS} transitions")))
        }
        None => Ok(items),
    }
}

/// A word, a list of words, or `{ not = ... }` of either, as a bit for each word that passes.
fn bits(node: Node<'_>, what: &str, known: &[&str]) -> Result<u64, Flaw> {
    let negated = if node.value.is_table() { node.fields(["not"])?[0] } else { None };
    let mut bits = 0_u64;
    for item in negated.unwrap_or(node).items() {
        bits |= 1 << item.one_of(what, known)?;
    }
    let all = (1 << known.len()) - 1;
    match if negated.is_some() { all & !bits } else { bits } {
        0 => Err(node.flaw(format!("no {what} can pass this test"))),
        bits if bits == all => Ok(Guard::ANY),
        bits => Ok(bits),
    }
}

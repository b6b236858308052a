//! The rules that every table keeps, whichever program reads it.

use crate::error::Flaw;
use crate::signature::Signature;
use crate::table::{Automaton, State};

pub(crate) fn all(automata: &[Automaton], signature: &Signature) -> Result<(), Flaw> {
    for automaton in automata {
        automaton.states.iter().try_for_each(|state| is_deterministic(automaton, state))?;
        is_connected(automaton)?;
    }
    outputs_are_set_once(automata, signature)
}

fn is_deterministic(automaton: &Automaton, state: &State) -> Result<(), Flaw> {
    for (place, later) in state.transitions.iter().enumerate().filter(|(_, it)| !it.is_interrupt) {
        for earlier in &state.transitions[..place] {
            let target = |place: usize| &automaton.states[place].name;
            let (ours, theirs, line) = (target(later.to), target(earlier.to), earlier.line);
            let is_rival = !earlier.is_interrupt && earlier.after_s == later.after_s;
            let cause = if ours == theirs {
                continue;
            } else if is_rival && later.guard.overlaps(&earlier.guard) {
                format!(
                    "ambiguous: the same inputs lead from {:?} to {ours:?} and, on line {line}, \
                     to {theirs:?}; test an input that tells them apart",
                    state.name
                )
            } else if earlier.after_s <= later.after_s && later.guard.implies(&earlier.guard) {
                format!("the way to {ours:?} is never taken: that on line {line} comes first")
            } else {
                continue;
            };
            return Err(Flaw { line: later.line, cause });
        }
    }
    Ok(())
}

/// The states that can be reached from one, itself included.
fn reach(automaton: &Automaton, from: usize) -> Vec<usize> {
    let mut found = vec![from];
    let mut next = 0;
    while let Some(&place) = found.get(next) {
        for transition in &automaton.states[place].transitions {
            if !found.contains(&transition.to) {
                found.push(transition.to);
            }
        }
        next += 1;
    }
    found
}

fn is_connected(automaton: &Automaton) -> Result<(), Flaw> {
    let states = &automaton.states;
    let reachable = reach(automaton, automaton.start);
    let has_end = states.iter().any(|state| state.is_end);
    for (place, state) in states.iter().enumerate() {
        let onward = reach(automaton, place);
        let cause = if !reachable.contains(&place) {
            format!("cannot be reached from {:?}", states[automaton.start].name)
        } else if onward.len() == 1 && states.len() > 1 && !state.is_end {
            "is a dead end: give it a transition, or `end = true`".to_owned()
        } else if has_end && !onward.iter().any(|place| states[*place].is_end) {
            "leads to no end".to_owned()
        } else {
            continue;
        };
        return Err(Flaw {
            line: state.line,
            cause: format!("the state {:?} {cause}", state.name),
        });
    }
    Ok(())
}

fn outputs_are_set_once(automata: &[Automaton], signature: &Signature) -> Result<(), Flaw> {
    for (place, output) in signature.outputs.iter().enumerate() {
        let name = output.name;
        let sets = |state: &&State| state.outputs[place].is_some();
        let mut owners = automata.iter().filter_map(|it| Some((it, it.states.iter().find(sets)?)));
        let (line, cause) = match (owners.next(), owners.next()) {
            (Some((first, _)), Some((_, state))) => {
                (state.line, format!("{name:?} is set by the automaton {:?} already", first.name))
            }
            _ if output.default.is_some() => continue,
            (None, _) => (1, format!("no automaton sets the output {name:?}")),
            (Some((owner, _)), None) => match owner.states.iter().find(|state| !sets(state)) {
                Some(it) => (it.line, format!("the state {:?} lacks the output {name:?}", it.name)),
                None => continue,
            },
        };
        return Err(Flaw { line, cause });
    }
    Ok(())
}

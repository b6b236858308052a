//! Every state under every input, judged apart from the check that loading makes.

use std::collections::{BTreeMap, BTreeSet};

use headland_automaton::Step;
use headland_sequencer::Tables;

fn walk(mut visit: impl FnMut(String, String, Step<'_>)) -> usize {
    let tables = Tables::load(None).unwrap();
    let steps = tables.sequence().walk(|step| {
        let [from, to] = [step.from, step.to].map(|it| it.of("sequencer").unwrap().to_owned());
        visit(from, to, step);
        Ok(())
    });
    steps.unwrap()
}

#[test]
fn nothing_moves_while_it_is_unsafe_or_after_an_error() {
    let mut moving = BTreeSet::new();
    let steps = walk(|from, to, step| {
        if step.to.choice("task") != "none" {
            assert!(step.inputs.is("safe") && !step.inputs.is("error"), "{from} to {to}");
            moving.insert(to);
        }
    });
    // The paper's 18 states, five flags, and seven values of progress.
    assert_eq!((steps, moving.len()), (18 * 32 * 7, 7));
}

#[test]
fn the_heavy_carts_never_leave_a_row_with_the_light_cart_down() {
    let mut rolling = BTreeSet::new();
    walk(|_, _, step| {
        let task = step.to.choice("task");
        if ["navigate", "align"].contains(&task) {
            rolling.insert((task, step.inputs.value("progress") == "away"));
        }
    });
    // Aligning takes them back to the row that they are on.
    assert_eq!(rolling, [("align", false), ("navigate", true)].into());
}

#[test]
fn every_state_can_reach_an_error_and_without_one_the_end() {
    let mut ways: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    walk(|from, to, step| {
        if step.inputs.is("error") {
            assert_eq!(to, if from == "end" { "end" } else { "error" });
        } else {
            ways.entry(from).or_default().insert(to);
        }
    });
    let mut ending = BTreeSet::from(["end".to_owned()]);
    for _ in 0..ways.len() {
        let nearer = ways.iter().filter(|(_, onward)| !onward.is_disjoint(&ending));
        ending.append(&mut nearer.map(|(state, _)| state.clone()).collect());
    }
    assert_eq!(Vec::from_iter(ways.keys().filter(|it| !ending.contains(*it))), ["error"]);
}

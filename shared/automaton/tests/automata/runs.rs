use std::collections::BTreeSet;

use super::{TABLE, parse, residual};

#[test]
fn a_dwell_begins_again_when_its_guard_lapses() {
    let mut run = parse(TABLE).unwrap().start();
    for (now_s, value) in [(0.0, "high"), (0.9, "low"), (1.0, "high"), (1.9, "high")] {
        assert_eq!(run.step(now_s, &residual(value)), []);
    }
    assert_eq!(run.step(2.0, &residual("high"))[0].to, "dropped");
    assert!(!run.states().flag("used"));
}

#[test]
fn an_interrupt_acts_at_once_and_the_other_automaton_sees_it_a_step_later() {
    let mut run = parse(TABLE).unwrap().start();
    run.step(0.0, &residual("wild"));
    assert_eq!(run.states().of("sensor"), Some("dropped"));
    assert_eq!((run.states().number("speed_mps"), run.states().numbers("halts_m")), (2.0, &[][..]));
    run.step(0.1, &residual("wild"));
    assert_eq!(run.states().numbers("halts_m"), [1.0, 2.5]);
}

#[test]
fn a_snapshot_resumes_unless_its_state_was_edited_away() {
    let mut run = parse(TABLE).unwrap().start();
    run.step(0.0, &residual("wild"));
    let resumed = parse(TABLE).unwrap().resume(&run.snapshot()).unwrap();
    assert_eq!(resumed.states().of("sensor"), Some("dropped"));
    let edited = parse(&TABLE.replace("dropped", "out")).unwrap();
    assert_eq!(edited.resume(&run.snapshot()).unwrap_err().state, "dropped");
}

#[test]
fn the_walk_holds_every_step_of_a_long_run() {
    let automata = parse(TABLE).unwrap();
    let mut walked = BTreeSet::new();
    let name = |it: headland_automaton::States<'_>| format!("{:?}", it.names().collect::<Vec<_>>());
    let steps = automata.walk(|step| {
        walked.insert((name(step.from), step.inputs.to_string(), name(step.to)));
        Ok(())
    });
    assert_eq!(steps, Ok(walked.len()));
    let mut run = automata.start();
    for tick in 0..3000_usize {
        let inputs = residual(["low", "high", "low", "wild"][(tick * tick / 997) % 4]);
        let (inputs, from) = (inputs.flag("quit", tick > 2500), name(run.states()));
        run.step(tick as f64 * 3.0, &inputs);
        assert!(walked.contains(&(from, inputs.to_string(), name(run.states()))));
    }
    assert_eq!(run.states().of("pace"), Some("parked"));
}

#[test]
fn a_visitors_complaint_names_the_transitions_line() {
    let complain = |step: headland_automaton::Step<'_>| match step.to.of("pace") {
        Some("parked") if step.from.of("sensor") == step.to.of("sensor") => Err("no".into()),
        _ => Ok(()),
    };
    assert_eq!(parse(TABLE).unwrap().walk(complain).unwrap_err().to_string(), "rules.toml:22: no");
}

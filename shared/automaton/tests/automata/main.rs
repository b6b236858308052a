//! Tables as a user writes them, for a program that watches one sensor.

mod refusals;
mod runs;

use std::path::Path;

use headland_automaton::{Automata, Inputs, Signature, TableError, Value};

const TABLE: &str = r#"[sensor]
start = "trusted"
outputs = { used = false }
interrupts = [{ to = "dropped", when = { residual = "wild" } }]

[sensor.states.trusted]
outputs = { used = true }
go = [{ to = "dropped", when = { residual = "high" }, after_s = 1 }]

[sensor.states.dropped]
go = [{ to = "trusted", when = { residual = { not = ["high", "wild"] } }, after_s = 5 }]

[pace]
start = "fast"
[pace.states.fast]
outputs = { speed_mps = 2 }
go = [{ to = "slow", when = { sensor = "dropped" } }]
[pace.states.slow]
outputs = { speed_mps = 0.5, halts_m = [1, 2.5] }
go = [
  { to = "fast", when = { sensor = "trusted", quit = false } },
  { to = "parked", when = { quit = true } },
]
[pace.states.parked]
outputs = { speed_mps = 0 }
end = true
"#;

fn parse(text: &str) -> Result<Automata, TableError> {
    let signature = Signature::default()
        .choice_input("residual", &["low", "high", "wild"])
        .flag_input("quit")
        .flag_output("used")
        .number_output("speed_mps", 0.0..=3.0)
        .numbers_output("halts_m", 0.0..=100.0)
        .or(Value::Numbers(Vec::new()));
    Automata::parse(text, Path::new("rules.toml"), signature)
}

fn residual(value: &'static str) -> Inputs {
    Inputs::default().choice("residual", value).flag("quit", false)
}

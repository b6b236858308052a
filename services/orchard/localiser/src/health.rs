//! The automaton that drops a sensor and admits it again, with one run for each sensor.

use std::path::Path;

use headland_automaton::{Automata, Inputs, Run, Signature, TableError};
use headland_protocol::Name;
use headland_protocol::sensing::{Instrument, Standing};

use crate::epoch::Set;
use crate::isolation::Evidence;

/// When a sensor is dropped, and when it is admitted again.
#[derive(Debug, Clone)]
pub struct SensorRules(Automata);

impl SensorRules {
    /// Its name in the folder of tables.
    pub const FILE: &str = "sensors.toml";

    /// Those of `configs/`.
    pub fn built_in() -> Result<Self, TableError> {
        Self::parse(include_str!("../../../../configs/sensors.toml"), Path::new(Self::FILE))
    }

    /// Refuses rules under which a faulty sensor could be trusted. `path` is for errors.
    pub fn parse(text: &str, path: &Path) -> Result<Self, TableError> {
        let signature = Signature::default()
            .choice_input("evidence", &["faulty", "silent", "doubtful", "sound", "untested"])
            .flag_input("moving")
            .flag_output("trusted");
        let automata = Automata::parse(text, path, signature)?;
        automata.walk(|step| {
            let (was, is) = (step.from.flag("trusted"), step.to.flag("trusted"));
            match step.inputs.value("evidence") {
                evidence @ ("faulty" | "silent") if is => {
                    Err(format!("a sensor that is {evidence} must not be trusted"))
                }
                "doubtful" if is && !was => Err("a doubtful sensor must not be readmitted".into()),
                _ => Ok(()),
            }
        })?;
        Ok(Self(automata))
    }
}

/// Where each sensor of one tractor stands.
#[derive(Debug)]
pub struct Health {
    /// With the last cause for dropping it.
    runs: [(Run, Option<String>); Instrument::ALL.len()],
    pub trusted: Set,
    /// It runs on when the tractor's own clock is set back.
    clock_s: f64,
}

impl Health {
    pub fn new(rules: &SensorRules) -> Self {
        let runs = Instrument::ALL.map(|_| (rules.0.start(), None));
        Self { runs, trusted: Set::ALL, clock_s: 0.0 }
    }

    /// Says whether any sensor has changed its state.
    pub fn step(
        &mut self,
        step_s: f64,
        is_moving: bool,
        evidence: impl Fn(Instrument) -> Evidence,
    ) -> bool {
        let mut has_changed = false;
        (self.clock_s, self.trusted) = (self.clock_s + step_s, Set::ALL);
        for (sensor, (run, cause)) in Instrument::ALL.into_iter().zip(&mut self.runs) {
            let (word, why) = match evidence(sensor) {
                Evidence::Faulty(why) => ("faulty", Some(why)),
                Evidence::Silent => ("silent", Some("it gives no readings".into())),
                Evidence::Doubtful => ("doubtful", None),
                Evidence::Sound => ("sound", None),
                Evidence::Untested => ("untested", None),
            };
            let inputs = Inputs::default().choice("evidence", word).flag("moving", is_moving);
            has_changed |= !run.step(self.clock_s, &inputs).is_empty();
            if run.states().flag("trusted") {
                *cause = None;
            } else {
                *cause = why.or(cause.take());
                self.trusted = self.trusted.without(sensor);
            }
        }
        has_changed
    }

    pub fn standings(&self) -> Vec<Standing> {
        let standing = |(sensor, (run, cause)): (Instrument, &(Run, Option<String>))| {
            let state = run.states().names().next().and_then(|(_, state)| state.parse().ok());
            let (trusted, cause) = (self.trusted.has(sensor), cause.clone());
            Standing { sensor, state: state.unwrap_or(Name::fixed("unnamed")), trusted, cause }
        };
        Instrument::ALL.into_iter().zip(&self.runs).map(standing).collect()
    }
}

//! Orchard tractors through the whole station, judged as `examples/orchard_trials` judges them.

mod files;
mod missions;
mod training;

#[path = "../../../examples/orchard_trials/confusion.rs"]
mod confusion;
#[path = "../../../examples/orchard_trials/judge.rs"]
mod judge;
#[path = "../../../examples/orchard_trials/plot.rs"]
mod plot;
#[path = "../../../examples/orchard_trials/run.rs"]
mod run;
#[path = "../../../examples/orchard_trials/scenario.rs"]
mod scenario;

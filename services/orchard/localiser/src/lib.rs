//! Where an orchard tractor is, by the sensors that can be trusted.
//!
//! A [`Localiser`] hears one tractor's sensors and its controller. It says the tractor's telemetry,
//! the estimate that it steers by, and a diagnosis of its sensors. `docs/localisation.md` has the
//! method.
//!
//! Readings are cut into epochs (`intake`), to which the laser adds its own motion (`matching`)
//! and the rows that it sees (`rows`). Each epoch moves on some Kalman filters (`filter`, `bank`).
//! `residuals` and `places` compare the sensors, `isolation` names a culprit, and `health` drops
//! and readmits.

mod bank;
mod epoch;
mod filter;
mod fusion;
mod health;
mod intake;
mod isolation;
mod localiser;
mod matching;
mod places;
mod reading;
mod residuals;
mod rows;
mod series;
mod start;

pub use health::SensorRules;
pub use localiser::{Context, Localiser};
pub use rows::Rows;

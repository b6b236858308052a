//! The localiser in a closed loop with the simulated tractor.
#![cfg(test)]

mod accuracy;
mod isolation;
mod links;
#[allow(dead_code, reason = "the measuring example uses the rest")]
mod rig;
mod rules;

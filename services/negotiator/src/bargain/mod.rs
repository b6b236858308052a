//! What is offered and what is claimed, apart from who says it when.
//!
//! The paper's agents begin by claiming the whole field, and concede by a discount. So do these.
//! What they concede is the *horizon*: the time by which all are to have finished. Each works out
//! in private how much it can photograph by then, so the shares come to fit the drones.

mod counter;
mod knife;
mod reward;
mod search;
mod sketch;
mod terms;

pub use counter::Bargainer;
pub use terms::{Next, next, opening};

/// What is left of a demand after one round of waiting for it.
const DISCOUNT: f64 = 0.7;

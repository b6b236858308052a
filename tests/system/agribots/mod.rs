//! The cable-driven agribot, with every service and the simulator.

mod files;
mod missions;
mod neighbours;
mod plot;
mod restarts;
mod rules;
mod witness;

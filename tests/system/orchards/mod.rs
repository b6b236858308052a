//! Orchard missions.

//! Drones in the air, under supervision.

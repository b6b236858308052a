//! Drones that divide a field and photograph it.

//! Simulated vehicles, sensors and faults.

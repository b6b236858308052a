//! Where an orchard tractor is, by the sensors that can be trusted.

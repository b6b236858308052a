//! The Service trait, time and the outbox.

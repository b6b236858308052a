//! Decides what the operator is told.

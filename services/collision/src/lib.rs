//! Keeps vehicles apart.

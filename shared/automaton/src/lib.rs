//! Automata as data.

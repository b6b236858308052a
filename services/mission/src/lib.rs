//! The mission file and the mission's life cycle.

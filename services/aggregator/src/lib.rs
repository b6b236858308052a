//! The unit and fleet levels of supervision.

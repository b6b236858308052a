//! Right of way between vehicles on known routes.

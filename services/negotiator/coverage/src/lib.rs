//! Paths that photograph a region.

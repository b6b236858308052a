//! Local frame, routes and footprints.

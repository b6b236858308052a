//! The drivers of a service.

//! The addresses of the links to vehicles.

//! The mission crate as its callers see it.
#![cfg(test)]

mod bad_files;
mod bench;
mod delivery;
mod demos;
mod farm;
mod files;
mod init;
mod life_cycle;
mod own_routes;
mod planning;
mod sensing;

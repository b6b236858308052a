//! Every reader and writer, on files that are built here.

// Clippy knows only `#[test]` functions as tests, and not what builds their files.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod agopengps;
mod damage;
mod disk;
mod flights;
mod grids;
mod isoxml;
mod kml;
mod limits;
mod oddities;
mod routes;
mod samples;
mod shapefile;
mod table;
mod writing;

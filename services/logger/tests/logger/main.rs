//! The logger as the bus and a reader of its files see it.

#![cfg(test)]

mod alarms;
mod desk;
mod folder;
mod reading;
mod writing;

//! The simulator as the base station and the referee see it.

#![cfg(test)]

mod bus;
mod commands;
mod controllers;
mod driving;
mod implements;
mod mishaps;
mod on_board;
mod orchard;
mod restarts;
mod routes;
mod yard;

//! Reports on recordings that are made up here, so that every figure is known beforehand.

#![cfg(test)]

mod agribot;
mod orchard;
mod routes;
mod survey;
mod tape;

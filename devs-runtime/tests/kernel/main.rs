//! The kernel and the macros, used as a library.

mod allocation;
mod arrays;
mod changes;
mod controls;
mod data;
#[path = "../oracle/dice.rs"]
#[allow(dead_code, reason = "the oracle uses the rest")]
mod dice;
mod errors;
mod first_error;
mod host;
mod known_faults;
mod layers;
mod limits;
mod modelling;
mod objects;
mod parameters;
mod parts;
mod plain_enums;
mod randomness;
mod threads;
mod warnings;

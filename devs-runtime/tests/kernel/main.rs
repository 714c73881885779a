//! The kernel and the macros, used as a library.

mod allocation;
mod changes;
mod controls;
mod errors;
mod host;
mod known_faults;
mod limits;
mod modelling;
mod objects;
mod parts;
mod randomness;
mod threads;

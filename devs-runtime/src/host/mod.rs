//! What a program sets up, drives and watches a run with.

pub mod harness;
pub mod picker;
pub mod setup;
pub mod simulation;

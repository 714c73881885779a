//! What a program sets up, drives and watches a run with.

pub mod harness;
pub mod observe;
#[allow(missing_docs, reason = "it is for `devs-cosim` alone")]
pub mod outside;
pub mod picker;
pub mod setup;
pub mod simulation;

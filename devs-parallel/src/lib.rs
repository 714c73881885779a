//! Conservative parallel simulation for `devs`. This crate serves `devs-runner`, and has no interface of its own.
//!
//! The models are cut into partitions along couplings with a delay. Each partition has a kernel and a thread,
//! and runs one window of time, as long as the shortest such delay, before it exchanges messages. Each message
//! carries its place in the sequential order, so the results are those of a sequential run.

mod barrier;
mod letter;
mod partition;
mod plan;
mod run;
mod windows;

/// It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::plan::{Plan, Refusal};
    pub use crate::run::{Options, ParallelRun};
}

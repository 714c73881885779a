//! The binary as a process: its exit status, Ctrl-C, panics and the progress bar.

pub(crate) mod failure;
pub(crate) mod interrupt;
pub(crate) mod panics;
pub(crate) mod progress;

//! The second stage: what each name stands for, be it declared, ready or Rust's own.

mod cosim;
pub(crate) mod ready;
pub(crate) mod symbols;
pub(crate) mod types;

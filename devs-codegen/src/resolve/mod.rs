//! The second stage: what each name stands for, be it declared, ready or Rust's own.

mod cosim;
mod flows;
pub(crate) mod ready;
pub(crate) mod symbols;
pub(crate) mod types;

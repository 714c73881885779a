//! The README shows real output.

// This crate has a format of its own, which is not that file's.
#[rustfmt::skip]
#[path = "../../../tests/manual/example_crate.rs"]
mod example_crate;

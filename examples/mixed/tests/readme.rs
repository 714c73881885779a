//! The README shows real output.

#[path = "../../../tests/manual/example_crate.rs"]
mod example_crate;

//! Turns model XML into annotated Rust.

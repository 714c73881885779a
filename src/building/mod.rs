//! From generated Rust to a native binary.

pub mod cache;
pub mod cargo;
pub mod scaffold;
mod toolchain;

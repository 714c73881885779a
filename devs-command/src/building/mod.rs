//! From generated Rust to a native binary.

mod build_folder;
pub mod cache;
pub mod cargo;
pub mod crates;
mod environment;
mod includes;
mod lock;
pub mod scaffold;
mod toolchain;

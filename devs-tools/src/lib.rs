//! What builds on the compiler's front end: model XML as a tree, importers, diagrams, metrics and
//! renaming.
//!
//! It serves the `devs` command, the repository and the studio, and may change in any release.

#![doc(hidden)]

pub mod draw;
mod examine;
pub mod import;
pub mod markup;
mod metrics;
pub mod rename;

pub use devs_codegen::__private::survey;

pub use self::examine::{Examination, Fault, examine, examine_with_changes};
pub use self::metrics::Metrics;

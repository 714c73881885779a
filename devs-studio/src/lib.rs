//! The server behind `devs studio`: a model editor and a simulation manager in the browser.
//!
//! This crate is a part of the `devs` command, and has no interface of its own. The page lies in
//! `web/`, as plain modules that are built into the crate.

mod assets;
mod child;
mod draft;
mod editor;
mod files;
mod guard;
mod manager;
mod pictures;
mod routes;
mod run_routes;
mod server;
mod tree;

/// What the `devs` command calls. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::child::end_with_stdin;
    pub use crate::editor::Source;
    pub use crate::server::{Options, serve};
}

//! A relational base of DEVS models, on SQLite: what `devs repo` and the studio are built on.
//!
//! The lasting interfaces are that command and the database's schema. This crate has none of its own.

mod address;
mod edit;
mod error;
mod export;
mod names;
mod repository;
mod scratch;
mod store;
mod uses;

use self::error::Error;

/// What the `devs` command and the studio need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::address::{Key, Space};
    pub use crate::edit::Edit;
    pub use crate::edit::import::Import;
    pub use crate::error::{Error, ErrorKind, Fault};
    pub use crate::export::document::{Document, plain};
    pub use crate::export::hierarchy::{Choice, Hierarchy, Node};
    pub use crate::repository::{Entry, Outcome, Repository};
    pub use crate::scratch::{Edited, Scratch};
    pub use crate::store::journal::{Change, Part};
}

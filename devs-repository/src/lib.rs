//! A relational base of DEVS models, on SQLite: what `devs repo` and the studio are built on.
//!
//! The lasting interfaces are that command and the database's schema. This crate has none of its own.

mod address;
mod axioms;
mod document;
mod edit;
mod error;
mod hierarchy;
mod import;
mod journal;
mod links;
mod mentions;
mod paths;
mod repository;
mod roles;
mod rows;
mod schema;
mod store;
mod tables;
mod uses;

use self::error::Error;

/// What the `devs` command and the studio need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::address::{Key, Space};
    pub use crate::document::{Document, plain};
    pub use crate::edit::Edit;
    pub use crate::error::{Error, ErrorKind, Fault};
    pub use crate::hierarchy::{Choice, Hierarchy, Node};
    pub use crate::import::Import;
    pub use crate::journal::{Change, Part};
    pub use crate::repository::{Entry, Outcome, Repository};
}

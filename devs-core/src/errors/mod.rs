//! How a run fails, and what it then says.

#[allow(missing_docs, reason = "parts of it are for the runtime alone")]
pub mod error;
pub mod failure;

pub use devs_spelling as suggest;

//! Event control: rules that act on a model without touching it.

pub mod library;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod rules;
pub mod steering;
pub mod target;
pub mod transit;

//! The plain values that all else is made of: data, names, times and random numbers.

#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod data;
pub mod integer;
pub mod name;
pub mod random;
pub mod schema;
pub mod time;

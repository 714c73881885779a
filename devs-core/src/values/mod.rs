//! The plain values that all else is made of: data, names, times and random numbers.

#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod data;
#[allow(missing_docs, reason = "it is for the other crates of devs alone")]
pub mod decimal;
pub mod distribution;
mod draws;
#[allow(missing_docs, reason = "it is for the runtime alone")]
pub mod given_time;
pub mod integer;
mod json_reader;
mod json_writer;
pub mod name;
mod parts;
#[allow(missing_docs, reason = "parts of it are for the runtime alone")]
pub mod random;
mod samplers;
pub mod schema;
#[allow(missing_docs, reason = "it is for the other crates of devs alone")]
pub mod stored;
pub mod stream;
#[allow(missing_docs, reason = "it is for generated code and the runner alone")]
pub mod table;
#[allow(missing_docs, reason = "it is for the other crates of devs alone")]
pub mod time;
pub mod variants;
mod ziggurat_edges;

//! What models are made of, and the traits that the macros implement for them.

pub mod array;
pub mod atomic;
pub mod component;
pub mod context;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod coupled;
#[allow(missing_docs, reason = "it is for generated code alone")]
pub mod dispatch;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod feed;
#[allow(missing_docs, reason = "it is for generated code alone")]
pub mod held;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod kinds;
#[allow(missing_docs, reason = "it is for `devs-cosim` alone")]
pub mod leader;
pub mod next;
pub mod object;
#[allow(missing_docs, reason = "parts of it are for generated code alone")]
pub mod payload;
pub mod port;
pub mod process;
#[allow(missing_docs, reason = "it is for the kernel and generated code alone")]
pub mod sending;
#[allow(missing_docs, reason = "it is for generated code alone")]
pub mod shared_call;
pub(crate) mod timed;

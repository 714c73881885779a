//! How a run fails, and what it then says.

pub mod error;
pub mod failure;
pub mod suggest;

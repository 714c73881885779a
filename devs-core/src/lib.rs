//! The parts of `devs` that know no model's type, and so are compiled once for all simulations.
//!
//! This crate is internal and may change in any release. `devs-runtime` re-exports what is public.

#[allow(missing_docs, reason = "most names say it all")]
pub mod description;
pub mod errors;
#[allow(missing_docs, reason = "it is for generated code and the runtime alone")]
pub mod info;
pub mod path;
#[allow(missing_docs, reason = "it is for generated code and the runtime alone")]
pub mod structure;
pub mod values;

use errors::failure::fail;
use info::Direction;
use values::integer::{Integer, index};
use values::name::Name;
use values::random::Random;

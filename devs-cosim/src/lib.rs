//! Co-simulation for `devs`.
//!
//! | to | use |
//! |---|---|
//! | drive the network simulator ns-2 from a model | [`ns2::Ns2`] |
//! | send a finished model's messages through ns-2 | [`Ns2Network`] |
//! | join other simulators over HELICS | [`Federate`] |
//! | place parts of one model in other processes | [`Part`], and [`main`] |
//! | keep any other simulator in step | [`Simulator`] and [`Agent`] |
//!
//! Models in C or C++ are declared in XML, and the code that is generated for them calls this crate.

mod agent;
mod helics;
#[allow(unsafe_code, reason = "it calls models that are written in C")]
mod native;
pub mod ns2;
mod parts;
mod program;

pub use agent::{Agent, Error, Simulator};
pub use helics::federate::Federate;
pub use ns2::network::Ns2Network;
pub use parts::{Part, main, serve_if_part};

/// What only generated code uses. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::native::convert::{Arena, Convert};
    pub use crate::native::instance::{Functions, Instance};
}

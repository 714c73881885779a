//! Federations over HELICS, whose library is loaded when it is first needed.

pub mod federate;
mod federation;
#[allow(unsafe_code, reason = "it calls the C interface of HELICS")]
pub mod library;
pub mod session;

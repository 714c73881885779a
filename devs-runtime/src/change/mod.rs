//! Requests for structure changes, as models and host programs write them.

pub mod end;
pub mod executive;
pub mod handle;
pub mod network;
pub mod request;
pub mod scope;

//! What a single run, a sweep and a remote run share: the model, its flags, and the loop that drives it.

pub(crate) mod drive;
#[cfg(feature = "full")]
pub(crate) mod flags;
pub(crate) mod input;
pub(crate) mod measure;
pub(crate) mod model;
pub(crate) mod output;
#[cfg(feature = "full")]
pub(crate) mod parallel;
#[cfg(feature = "full")]
pub(crate) mod periods;
pub mod position;
#[cfg(feature = "full")]
pub(crate) mod replay;
#[cfg(feature = "full")]
pub mod saving;
#[cfg(feature = "full")]
pub(crate) mod steer;
#[cfg(feature = "full")]
pub(crate) mod tables;
pub(crate) mod unused;

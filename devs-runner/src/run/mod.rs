//! What a single run, a sweep and a remote run share: the model, its flags, and the loop that drives it.

pub(crate) mod drive;
pub(crate) mod flags;
pub(crate) mod input;
pub(crate) mod measure;
pub(crate) mod model;
pub(crate) mod output;
pub(crate) mod replay;
pub(crate) mod steer;
pub(crate) mod unused;

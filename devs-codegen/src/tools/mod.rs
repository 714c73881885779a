//! What stands around the compiler. The tools build on its stages, and no stage on a tool.

pub(crate) mod draw;
pub(crate) mod examine;
pub(crate) mod import;
pub(crate) mod markup;
pub(crate) mod metrics;
pub(crate) mod rename;
pub(crate) mod survey;

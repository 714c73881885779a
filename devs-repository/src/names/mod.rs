//! Where names stand in a declaration. `uses` finds out which of them mean one thing.

pub(crate) mod mentions;
pub(crate) mod paths;
pub(crate) mod roles;
pub(crate) mod values;

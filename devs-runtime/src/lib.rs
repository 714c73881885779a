//! The simulation kernel.

mod suggest;

#[doc(hidden)]
pub mod __private {
    pub use crate::suggest::{closest, hint};
}

//! What atomic models, coupled models and families have in common.

use devs_core::info::{Extent, ModelInfo};

/// A model that can stand in a coupled model: an atomic model, a coupled one, or a family.
///
/// Only the macros implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "declare it with `#[derive(Atomic)]`, `#[coupled]` or `#[family]`; a parameter needs `#[devs(param)]`"
)]
pub trait Component: Default + Send + 'static {
    #[doc(hidden)]
    const INFO: &'static ModelInfo;

    /// The model whose constants name this one's ports: itself, or a family's first member.
    #[doc(hidden)]
    type Interface: Component;

    #[doc(hidden)]
    type Payload;

    #[doc(hidden)]
    const HAS_ARRAYS: bool = Self::INFO.has_arrays();

    #[doc(hidden)]
    const HAS_ONE_INPUT: bool = Self::INFO.has_one_input();

    /// Where the ports of the array that is the declared port `port` lie.
    #[doc(hidden)]
    fn extent(&self, _port: u16) -> Extent {
        Extent::default()
    }
}

//! The field through which a model asks for changes.

use std::fmt;

use crate::{Kinds, Request};

/// Makes an atomic model a network executive: it can change the structure around it.
///
/// It finds its network's components through [`Context::network`](crate::Context::network).
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Cell {
///     executive: Executive<Model>,
/// }
///
/// impl Behavior for Cell {
///     const FIRST: Next = Next::after(1.0);
///
///     fn internal(&mut self, cx: &Context) -> Next {
///         let mut request = Request::new();
///         request.add_model(Name::indexed("bud", cx.network().count("bud")), Cell::default());
///         self.executive.request(request);
///         Next::NEVER
///     }
/// }
///
/// #[coupled]
/// struct Dish {
///     first: Cell,
/// }
///
/// kinds! { enum Model { atomic: Cell; coupled: Dish; } }
///
/// fn main() -> Result<(), devs_runtime::Error> {
///     let mut dish = Setup::<Model>::new(Dish::default()).build()?;
///     dish.run_until(3.0)?;
///     assert!(dish.network("")?.contains("bud[2]"));
///     Ok(())
/// }
/// ```
pub struct Executive<K: Kinds> {
    pub(crate) prompt: Vec<Request<K>>,
    pub(crate) held: Vec<Request<K>>,
}

impl<K: Kinds> Executive<K> {
    /// Asks for a change at the end of this step.
    #[inline]
    pub fn request(&mut self, request: Request<K>) {
        self.prompt.push(request);
    }

    /// Asks for a change when this model is next imminent, before anyone sends in that step.
    pub fn request_at_timeout(&mut self, request: Request<K>) {
        self.held.push(request);
    }

    /// The requests that wait for the end of the step, for a model under test.
    pub fn pending(&self) -> &[Request<K>] {
        &self.prompt
    }

    #[inline]
    pub(crate) fn has_requests(&self) -> bool {
        !(self.prompt.is_empty() && self.held.is_empty())
    }
}

impl<K: Kinds> Default for Executive<K> {
    fn default() -> Self {
        Self { prompt: Vec::new(), held: Vec::new() }
    }
}

impl<K: Kinds> fmt::Debug for Executive<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Executive").field("prompt", &self.prompt).field("held", &self.held).finish()
    }
}

//! The way to the kinds whose code does not stand in the loops of a step.
//!
//! Copying every kind's code into each loop would make large simulations slow to build. So those kinds, and
//! all kinds outside the loops, share one function, [`Kinds::call`], whose one `match` serves any part of a step.
//! Its arguments are copied on the way, which leaves those of the inlined kinds in registers.

use devs_core::structure::Hop;

use super::dispatch::Timeout;
use super::sending::{OnPort, Outlets, Overflow, Sent};
use crate::{Cause, Context, Kinds, Next};

/// What a model is to do.
pub struct SharedCall<'a, 'r, K: Kinds> {
    /// Set if it is to send. It then makes its transition only if its `outlets` are direct.
    pub(super) sent: Option<Sent<'a, K>>,
    outlets: Option<Outlets<'a, 'r>>,
    hops: Option<&'r [Hop]>,
    pub(super) input: Option<OnPort<K>>,
    pub(super) cause: Cause,
}

impl<'a, 'r, K: Kinds> SharedCall<'a, 'r, K> {
    #[inline(always)]
    fn new(cause: Cause) -> Self {
        Self { sent: None, outlets: None, hops: None, input: None, cause }
    }

    #[inline(always)]
    fn make(&mut self, model: &mut K, cx: &Context) -> Next {
        let copy = cx.copy();
        let next = model.call(self, &copy);
        cx.asked.set(copy.asked.get());
        next
    }

    /// Whether the model, which has sent, may go on to its transition.
    #[inline(never)]
    pub(super) fn is_direct(&mut self) -> bool {
        let (Some(outlets), Some(sent)) = (&mut self.outlets, &mut self.sent) else { return false };
        self.hops = outlets.direct_hops(sent);
        self.hops.is_some()
    }

    #[inline(always)]
    pub fn output(model: &mut K, cx: &Context, rest: &'a mut Overflow<K::Message>) -> Option<OnPort<K>> {
        let mut call = Self { sent: Some(Sent::new(rest)), ..Self::new(Cause::Internal) };
        let _ = call.make(model, cx);
        call.sent?.first
    }

    #[inline(always)]
    pub fn transition(model: &mut K, cause: Cause, cx: &Context) -> Next {
        Self::new(cause).make(model, cx)
    }

    #[inline(always)]
    pub fn time_out(
        model: &mut K,
        cx: &Context,
        rest: &'a mut Overflow<K::Message>,
        outlets: Outlets<'a, 'r>,
    ) -> Timeout<'r, K> {
        let mut call =
            Self { sent: Some(Sent::new(rest)), outlets: Some(outlets), ..Self::new(Cause::Internal) };
        let next = call.make(model, cx).following(Cause::Internal);
        Timeout { first: call.sent.and_then(|sent| sent.first), direct: call.hops.map(|hops| (next, hops)) }
    }

    #[inline(always)]
    pub fn take_input(model: &mut K, port: u16, message: K::Message, cx: &Context) -> Next {
        Self { input: Some((port, message)), ..Self::new(Cause::External) }.make(model, cx)
    }
}

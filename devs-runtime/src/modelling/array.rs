//! Arrays of ports, whose length follows from a model's parameters.

use super::payload::Holds;
use std::marker::PhantomData;

use devs_core::info::Extent;

use crate::{Component, Input, Integer, Port, index};

/// Names an array of ports of the model `M`. The macros declare one for each such field.
///
/// [`OutputArray`] has an example.
pub struct PortArray<M: Component, T, D>(Port<M, T, D>);

impl<M: Component, T, D> PortArray<M, T, D> {
    #[doc(hidden)]
    pub const fn new<Way>(index: u16) -> Self
    where
        M::Payload: Holds<T, Way>,
    {
        Self(Port::new::<Way>(index))
    }

    /// One of its ports. Using one beyond the array's length is an error.
    #[inline(always)]
    pub fn at(self, position: impl Integer) -> Port<M, T, D> {
        self.0.element(index(position))
    }

    /// The array as a whole, for a coupling's types.
    #[doc(hidden)]
    pub const fn any(self) -> Port<M, T, D> {
        self.0
    }
}

impl<M: Component, T, D> Clone for PortArray<M, T, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Component, T, D> Copy for PortArray<M, T, D> {}

impl<M: Component, T, D> std::fmt::Debug for PortArray<M, T, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}[*]", self.0)
    }
}

/// Output ports `name[0]`, `name[1]` and so on. The field's `count` says how many, from the parameters.
///
/// ```
/// # use devs_runtime::prelude::*;
/// use devs_runtime::{InputArray, OutputArray};
///
/// /// Passes each message on to the next lane.
/// #[derive(Atomic)]
/// struct Shift {
///     #[devs(param)]
///     lanes: usize,
///     #[devs(count = self.lanes)]
///     entry: InputArray<char>,
///     #[devs(count = self.lanes)]
///     exit: OutputArray<char>,
///     passing: Vec<(usize, char)>,
/// }
///
/// impl Behavior for Shift {
///     fn external(&mut self, _: &Context) -> Next {
///         self.passing = self.entry.drain().collect();
///         Next::after(1.0)
///     }
///
///     fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
///         for &(lane, letter) in &self.passing {
///             out.send(Self::EXIT.at((lane + 1) % self.exit.count()), letter);
///         }
///     }
/// }
///
/// let mut shift = Harness::new(Shift::default().with_lanes(3));
/// shift.inject(1.0, Shift::ENTRY.at(2), 'a').run_until(5.0);
/// assert_eq!(shift.take(Shift::EXIT.at(0)), [(2.0, 'a')]);
/// ```
#[derive(Clone, Debug)]
pub struct OutputArray<T = ()> {
    #[doc(hidden)]
    pub extent: Extent,
    message: PhantomData<fn(T) -> T>,
}

/// Input ports `name[0]`, `name[1]` and so on, with one ordered bag for all of them.
///
/// [`OutputArray`] has an example.
#[derive(Clone, Debug)]
pub struct InputArray<T = ()> {
    #[doc(hidden)]
    pub extent: Extent,
    bag: Input<(usize, T)>,
}

impl<T> Default for OutputArray<T> {
    fn default() -> Self {
        Self { extent: Extent::default(), message: PhantomData }
    }
}

impl<T> Default for InputArray<T> {
    fn default() -> Self {
        Self { extent: Extent::default(), bag: Input::default() }
    }
}

impl<T> OutputArray<T> {
    /// How many ports it has.
    pub fn count(&self) -> usize {
        self.extent.count.into()
    }
}

impl<T> InputArray<T> {
    /// How many ports it has.
    pub fn count(&self) -> usize {
        self.extent.count.into()
    }

    /// Takes the next message, with the index of its port.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, T)> {
        self.bag.pop()
    }

    /// Takes the messages one by one, in order, each with the index of its port.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, T)> {
        self.bag.drain()
    }

    #[doc(hidden)]
    #[inline]
    pub fn receive(&mut self, element: usize, message: T) {
        self.bag.receive((element, message));
    }

    #[doc(hidden)]
    #[inline]
    pub fn discard(&mut self) {
        self.bag.discard();
    }
}

/// The declared port and the element that a port index of `model` means. Elements follow the declared ports.
#[inline]
pub(crate) fn locate<M: Component>(model: &M, port: u16) -> (u16, usize) {
    let declared = M::INFO.ports.len() as u16;
    if port >= declared {
        for array in 0..declared {
            if let Some(element) = model.extent(array).element_of(port) {
                return (array, element);
            }
        }
    }
    (port, 0)
}

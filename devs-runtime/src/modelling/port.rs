//! Port fields, and the constants that name them.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use super::payload::Holds;
use crate::Component;

/// Marks a [`Port`] as an input.
#[derive(Debug)]
pub enum In {}

/// Marks a [`Port`] as an output.
#[derive(Debug)]
pub enum Out {}

/// Names a port of the model `M` that carries `T`.
///
/// The macros declare one for each port field: `Server::DONE` for the field `done`.
///
/// [`TypedEnd`](crate::TypedEnd) has an example.
pub struct Port<M: Component, T, D> {
    pub(crate) index: u16,
    /// Set for a port of an array.
    pub(crate) element: Option<usize>,
    pub(crate) wrap: fn(T) -> M::Payload,
    pub(crate) unwrap: fn(M::Payload) -> Option<T>,
    direction: PhantomData<D>,
}

impl<M: Component, T, D> Port<M, T, D> {
    #[doc(hidden)]
    pub const fn new<Way>(index: u16) -> Self
    where
        M::Payload: Holds<T, Way>,
    {
        Self { index, element: None, wrap: Holds::wrap, unwrap: Holds::unwrap, direction: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn element(self, element: usize) -> Self {
        Self { element: Some(element), ..self }
    }

    /// Its name, with the index if it is of an array.
    #[inline]
    pub(crate) fn full_name(&self) -> Cow<'static, str> {
        self.element.map_or(self.name().into(), |element| format!("{}[{element}]", self.name()).into())
    }

    /// Its index among the ports of `model`, where those of arrays follow the declared ones.
    #[inline(always)]
    pub(crate) fn index_in(&self, model: &M) -> u16 {
        self.element.map_or(self.index, |element| model.extent(self.index).port(self.name(), element))
    }

    /// The port's name in paths and files. For a port of an array it is that of the array.
    pub const fn name(&self) -> &'static str {
        M::INFO.ports[self.index as usize].name
    }
}

impl<M: Component, T, D> Clone for Port<M, T, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Component, T, D> Copy for Port<M, T, D> {}

impl<M: Component, T, D> fmt::Debug for Port<M, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", M::INFO.name, self.full_name())
    }
}

/// An input port, and the ordered bag of what it received in this step.
///
/// Whatever a transition leaves in the bag is discarded.
///
/// ```
/// # use devs_runtime::prelude::*;
/// #[derive(Atomic)]
/// struct Typist {
///     key: Input<char>,
///     text: String,
/// }
///
/// impl Behavior for Typist {
///     fn external(&mut self, _: &Context) -> Next {
///         self.text.extend(self.key.drain());
///         Next::KEEP
///     }
/// }
///
/// let mut typist = Harness::new(Typist::default());
/// typist.inject(1.0, Typist::KEY, 'o').inject(1.0, Typist::KEY, 'k').run_until(1.0);
/// assert_eq!(typist.model().text, "ok");
/// ```
#[derive(Clone, Debug)]
pub struct Input<T = ()>(Bag<T>);

// Most ports never hold two messages at once. One that has keeps its queue, to allocate no more.
#[derive(Clone, Debug)]
enum Bag<T> {
    Empty,
    One(T),
    Queue(Box<Queue<T>>),
}

/// A bag is filled, read and cleared in turn, so it needs no ring.
#[derive(Clone, Debug)]
struct Queue<T> {
    messages: Vec<Option<T>>,
    taken: usize,
}

impl<T> Default for Input<T> {
    #[inline]
    fn default() -> Self {
        Self(Bag::Empty)
    }
}

impl<T> Input<T> {
    /// Takes the next message.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        match &mut self.0 {
            Bag::Empty => None,
            Bag::Queue(queue) => {
                let place = queue.messages.get_mut(queue.taken)?;
                queue.taken += 1;
                place.take()
            }
            Bag::One(_) => match std::mem::replace(&mut self.0, Bag::Empty) {
                Bag::One(message) => Some(message),
                Bag::Empty | Bag::Queue(_) => None,
            },
        }
    }

    /// Takes the messages one by one, in order.
    #[inline]
    pub fn drain(&mut self) -> impl Iterator<Item = T> {
        std::iter::from_fn(|| self.pop())
    }

    /// Looks at the messages, in order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let (only, queued) = match &self.0 {
            Bag::Empty => (None, &[][..]),
            Bag::One(message) => (Some(message), &[][..]),
            Bag::Queue(queue) => (None, &queue.messages[queue.taken..]),
        };
        only.into_iter().chain(queued.iter().flatten())
    }

    /// How many messages wait.
    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            Bag::Empty => 0,
            Bag::One(_) => 1,
            Bag::Queue(queue) => queue.messages.len() - queue.taken,
        }
    }

    /// Whether no message waits.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn receive(&mut self, message: T) {
        match &mut self.0 {
            // Forgetting the empty bag spares the code that would drop a full one.
            Bag::Empty => std::mem::forget(std::mem::replace(&mut self.0, Bag::One(message))),
            Bag::Queue(queue) => queue.messages.push(Some(message)),
            Bag::One(_) => self.start_queue(message),
        }
    }

    #[cold]
    fn start_queue(&mut self, second: T) {
        let messages = vec![self.pop(), Some(second)];
        self.0 = Bag::Queue(Box::new(Queue { messages, taken: 0 }));
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn has_no_queue(&self) -> bool {
        matches!(self.0, Bag::Empty)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn discard(&mut self) {
        match &mut self.0 {
            Bag::Empty => {}
            Bag::One(_) => drop(self.pop()),
            Bag::Queue(queue) => {
                queue.messages.clear();
                queue.taken = 0;
            }
        }
    }
}

macro_rules! marker_port {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        pub struct $name<T = ()>(PhantomData<fn(T) -> T>);

        impl<T> Default for $name<T> {
            #[inline]
            fn default() -> Self {
                Self(PhantomData)
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                Self::default()
            }
        }

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(stringify!($name))
            }
        }
    };
}

marker_port! {
    /// An output port. It takes no space: messages leave through an [`Outbox`](crate::Outbox).
    Output
}

#[diagnostic::on_unimplemented(
    message = "a port field cannot send",
    label = "messages leave through the outbox",
    note = "in `fn output`, write `out.send(Self::PORT, value)`, with the field's name in capitals"
)]
pub trait SentByAField {}

impl<T> Output<T> {
    /// It cannot be called, and is here for the compiler's message.
    #[doc(hidden)]
    pub fn send(&self, _: impl SentByAField) {}
}

marker_port! {
    /// An input port that is answered at once, during routing, by the method that
    /// `#[devs(respond = method)]` names. The model makes no transition for it.
    ///
    /// ```
    /// # use devs_runtime::prelude::*;
    /// #[derive(Atomic)]
    /// struct Amplifier {
    ///     #[devs(respond = amplify)]
    ///     signal: FeedThrough<f64>,
    ///     out: Output<f64>,
    /// }
    ///
    /// impl Amplifier {
    ///     fn amplify(&self, signal: f64, _: &Context, out: &mut impl Outbox<Self>) {
    ///         out.send(Self::OUT, 10.0 * signal);
    ///     }
    /// }
    ///
    /// impl Behavior for Amplifier {}
    ///
    /// let mut amplifier = Harness::new(Amplifier::default());
    /// assert_eq!(amplifier.inject(1.0, Amplifier::SIGNAL, 0.5).take(Amplifier::OUT), [(1.0, 5.0)]);
    /// ```
    FeedThrough
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use devs_core::values::random::combine;

    use super::Input;

    #[test]
    fn a_bag_behaves_as_a_queue() {
        for seed in 0..50 {
            let (mut bag, mut queue) = (Input::default(), VecDeque::new());
            for turn in 0..40 {
                match combine(seed, turn) % 8 {
                    0..4 => {
                        bag.receive(turn);
                        queue.push_back(turn);
                    }
                    4..7 => assert_eq!(bag.pop(), queue.pop_front()),
                    _ => {
                        bag.discard();
                        queue.clear();
                    }
                }
                assert!(bag.iter().eq(&queue) && bag.len() == queue.len(), "seed {seed}");
            }
        }
    }
}

//! Where a control sends messages, or whom it wakes.

use std::collections::VecDeque;

use devs_core::values::stored::{Recall, Store, Stored};
use smallvec::SmallVec;

/// Stands for any message type, in a rule that does not read the message.
#[derive(Debug)]
pub struct Untyped(pub(crate) ());

/// A field of a control that names ports which carry `T`, or models: `#[devs(to = "net/*.job")]`.
///
/// A plain `Target` names models, or ports for a rule on a plain `Transit`.
/// The pattern is resolved when the structure changes, not for each event. While it matches
/// nothing, what is sent through it is lost.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Rush; messages: Job; } }
/// #[derive(Control)]
/// struct Rush {
///     #[devs(to = "sink.in")]
///     sink: Target<Job>,
/// }
///
/// #[rules]
/// impl Rush {
///     #[every(period = 0.1, times = 3)]
///     fn add(&mut self, cx: &mut Steering) {
///         cx.inject(&mut self.sink, Job::default());
///     }
/// }
///
/// let mut line = Setup::<Model>::new(Line::default()).control(Rush::default()).build()?;
/// line.run_until(0.9)?;
/// assert_eq!(line.model::<Sink>("sink")?.time().count(), 3);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Debug)]
pub struct Target<T = Untyped> {
    pub(crate) aim: Aim,
    pub(crate) injected: VecDeque<T>,
}

/// A target's place in its control, and the indexes that fill its pattern.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aim {
    pub target: u16,
    pub indexes: SmallVec<[usize; 2]>,
}

impl<T> Target<T> {
    #[doc(hidden)]
    pub fn new(target: u16) -> Self {
        Self { aim: Aim { target, indexes: SmallVec::new() }, injected: VecDeque::new() }
    }

    /// Fills each `[?]` of the pattern, as in `node[?].job`, for the uses that follow.
    pub fn aim(&mut self, indexes: &[usize]) {
        self.aim.indexes = indexes.into();
    }

    #[doc(hidden)]
    pub fn take(&mut self) -> Option<T> {
        self.injected.pop_front()
    }
}

impl<T> Stored for Target<T> {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.aim.indexes.iter(), |store, index| store.number(*index as u64));
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.aim(&recall.list(|recall| recall.number() as usize));
    }
}

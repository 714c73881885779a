//! A message as a rule sees it.

use super::target::{Aim, Untyped};
use crate::{Target, fail};

/// What the rules so far have decided about one message.
#[derive(Default)]
pub struct Verdict {
    pub(crate) delay: f64,
    pub(crate) is_dropped: bool,
    pub(crate) redirect: Option<Aim>,
}

/// A message on its way along one route, after the maps.
///
/// A rule on `Transit<Job>` fires only for that type; one on plain `Transit` fires for any.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Post; messages: Job; } }
/// #[derive(Control)]
/// struct Post {}
///
/// #[rules]
/// impl Post {
///     #[message(to = "sink.in")]
///     fn carry(&mut self, job: &mut Transit<Job>, _: &mut Steering) {
///         if job.value().id % 2 == 1 { job.drop() } else { job.delay(0.5) }
///     }
/// }
///
/// let mut line = Setup::<Model>::new(Line::default()).control(Post::default()).build()?;
/// line.run_until(4.9)?;
/// let time = line.model::<Sink>("sink")?.time();
/// assert_eq!((time.count(), time.mean()), (2, 0.5));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
pub struct Transit<'a, T = Untyped> {
    pub(crate) value: &'a mut T,
    pub(crate) verdict: &'a mut Verdict,
}

impl<T> Transit<'_, T> {
    /// The value, with the changes of earlier rules.
    #[inline]
    pub fn value(&self) -> &T {
        self.value
    }

    /// The value, to change in place.
    #[inline]
    pub fn value_mut(&mut self) -> &mut T {
        self.value
    }

    /// Replaces the value.
    #[inline]
    pub fn modify(&mut self, value: T) {
        *self.value = value;
    }

    /// Makes it arrive later. Delays add up, and an infinite one drops the message.
    #[inline]
    pub fn delay(&mut self, by: f64) {
        if by.is_nan() {
            fail("the delay is NaN");
        }
        self.verdict.delay += by;
        self.verdict.is_dropped |= by == f64::INFINITY;
    }

    /// Deletes it. No later rule sees it.
    #[inline]
    #[allow(clippy::should_implement_trait, reason = "it is the language's word")]
    pub fn drop(&mut self) {
        self.verdict.is_dropped = true;
    }

    /// Whether it has been dropped.
    #[inline]
    pub fn is_dropped(&self) -> bool {
        self.verdict.is_dropped
    }

    /// Sends it to other ports instead. The last redirection wins.
    pub fn redirect(&mut self, to: &Target<T>) {
        self.verdict.redirect = Some(to.aim.clone());
    }
}

impl<T> std::fmt::Debug for Transit<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transit").field("is_dropped", &self.is_dropped()).finish_non_exhaustive()
    }
}

//! The interface of an outside simulator, and the model that keeps one in step.

use devs_runtime::__private::{Lead, Leader};
use devs_runtime::prelude::*;

/// Why an outside simulator cannot go on. It ends the run.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// A simulator with a clock of its own.
///
/// It need not know when its next event is, because it goes first: whenever an instant is over, it
/// is asked to run up to the time of the model's next event. So a run can follow only one.
///
/// ```
/// use devs_cosim::{Agent, Error, Simulator};
/// use devs_runtime::prelude::*;
///
/// /// Says what it was told, a unit of time later.
/// #[derive(Default)]
/// struct Echo(Option<(f64, u8)>);
///
/// impl Simulator for Echo {
///     type Input = u8;
///     type Output = u8;
///
///     fn send(&mut self, time: f64, word: u8) -> Result<(), Error> {
///         self.0 = Some((time + 1.0, word));
///         Ok(())
///     }
///
///     fn advance(&mut self, _: f64, limit: f64, said: &mut Vec<u8>) -> Result<Option<f64>, Error> {
///         let due = self.0.take_if(|(time, _)| *time <= limit);
///         said.extend(due.map(|(_, word)| word));
///         Ok(Some(due.map_or(limit, |(time, _)| time)))
///     }
/// }
///
/// kinds! { enum Model { atomic: Agent<Echo>; messages: u8; } }
///
/// let mut echo = Setup::<Model>::new(Agent::new(Echo::default())).until(9.0).build()?;
/// echo.inject(2.0, Agent::<Echo>::IN, 7)?;
/// echo.run()?;
/// assert_eq!(echo.take(Agent::<Echo>::OUT), [(3.0, 7)]);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
pub trait Simulator: Send + 'static {
    /// What it is told.
    type Input: Send + 'static;
    /// What it says.
    type Output: Send + 'static;

    /// Takes a message that applies at `time`, the `now` of the next [`advance`](Self::advance).
    fn send(&mut self, time: f64, input: Self::Input) -> Result<(), Error>;

    /// Runs from `now` towards `limit`, and returns the time at which it has stopped.
    ///
    /// It stops as soon as it has put something in `outputs`, and may stop early without, so that
    /// the run stays responsive. A run that ends at a time calls it last with that time as both
    /// `now` and `limit`. If `limit` is infinite and nothing more will happen, it returns `None`.
    fn advance(
        &mut self,
        now: f64,
        limit: f64,
        outputs: &mut Vec<Self::Output>,
    ) -> Result<Option<f64>, Error>;
}

/// A simulator, and what it has said that its model has yet to send.
pub(crate) struct Followed<S: Simulator> {
    pub simulator: S,
    pub news: Vec<S::Output>,
}

impl<S: Simulator + Default> Default for Followed<S> {
    fn default() -> Self {
        Self { simulator: S::default(), news: Vec::new() }
    }
}

impl<S: Simulator> Leader for Followed<S> {
    fn advance_until(&mut self, now: f64, limit: f64) -> Result<Lead, String> {
        let reached =
            self.simulator.advance(now, limit, &mut self.news).map_err(|error| error.to_string())?;
        match reached {
            Some(time) if time.is_nan() || time > limit => {
                Err(format!("the simulator was to stop by time {limit}, but stopped at {time}"))
            }
            _ if !self.news.is_empty() => Ok(Lead::Due(reached.unwrap_or(now))),
            Some(time) if time.is_finite() => Ok(Lead::Silent(time)),
            _ => Ok(Lead::Idle),
        }
    }
}

/// The atomic model that stands for a [`Simulator`]: messages on `in` go to it, and what it says
/// leaves on `out`.
///
/// [`Simulator`] has an example.
#[derive(Atomic)]
pub struct Agent<S: Simulator<Input: Clone, Output: Clone> + Default> {
    r#in: Input<S::Input>,
    out: Output<S::Output>,
    #[devs(opaque)]
    followed: Followed<S>,
}

impl<S: Simulator<Input: Clone, Output: Clone> + Default> Agent<S> {
    /// The model of this simulator, rather than of a default one.
    pub fn new(simulator: S) -> Self {
        Self { followed: Followed { simulator, news: Vec::new() }, ..Self::default() }
    }

    /// The simulator.
    pub fn simulator(&self) -> &S {
        &self.followed.simulator
    }
}

impl<S: Simulator<Input: Clone, Output: Clone> + Default> Behavior for Agent<S> {
    fn leader(&mut self) -> Option<&mut dyn Leader> {
        Some(&mut self.followed)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.followed.news.iter().for_each(|output| out.send(Self::OUT, output.clone()));
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.followed.news.clear();
        Next::NEVER
    }

    fn external(&mut self, cx: &Context) -> Next {
        for input in self.r#in.drain() {
            self.followed.simulator.send(cx.now(), input).unwrap_or_else(|error| fail(error));
        }
        Next::KEEP
    }
}

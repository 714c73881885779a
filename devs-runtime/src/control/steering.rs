//! What every rule can see and do.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Display;

use super::target::Aim;
use crate::{Random, Target, fail};
use devs_core::values::time::{Clock, Tick};

/// Something that a rule asked for. The kernel does it when the rule returns.
pub(crate) enum Effect {
    Inject { aim: Aim, after: f64 },
    Copy { aim: Aim, after: f64 },
    Wake(Aim),
    Switch { control: Cow<'static, str>, enabled: bool },
    Log(String),
    HandOver { rule: u16, delay: f64 },
    Stop,
}

/// The time, the random stream and the actions of the control that is running.
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line {
/// #     source: Source,
/// #     sink: Sink,
/// # }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Curfew; messages: Job; } }
/// #[derive(Control)]
/// struct Curfew {}
///
/// #[rules]
/// impl Curfew {
///     #[every(period = 2.5)]
///     fn close(&mut self, cx: &mut Steering) {
///         cx.log("closing");
///         cx.stop();
///     }
/// }
///
/// let mut line = Setup::<Model>::new(Line::default()).control(Curfew::default()).build()?;
/// assert_eq!((line.run()?, line.now()), (Outcome::Stopped, 2.5));
/// assert!(line.take_log()[0].contains("closing"));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
pub struct Steering<'a> {
    pub(crate) clock: &'a Clock,
    pub(crate) now: Tick,
    pub(crate) last: Tick,
    pub(crate) stream: &'a Cell<u64>,
    pub(crate) effects: &'a mut Vec<Effect>,
}

impl<'a> Steering<'a> {
    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.clock.time(self.now)
    }

    /// The time since a rule of this control last fired.
    #[inline]
    pub fn elapsed(&self) -> f64 {
        self.clock.time(self.now - self.last)
    }

    /// Whether `time`, rounded to the nearest tick, is now or past.
    pub(crate) fn has_come(&self, time: f64) -> bool {
        self.clock.after(0, time).is_none_or(|tick| tick <= self.now)
    }

    /// This control's random stream, which depends only on the seed and the control's name.
    #[inline]
    pub fn rng(&self) -> Random<'a> {
        Random::new(self.stream)
    }

    /// Makes a message. No rule sees it.
    pub fn inject<T>(&mut self, to: &mut Target<T>, value: T) {
        self.inject_after(to, value, 0.0);
    }

    /// Makes a message that arrives later.
    pub fn inject_after<T>(&mut self, to: &mut Target<T>, value: T, after: f64) {
        to.injected.push_back(value);
        self.effects.push(Effect::Inject { aim: to.aim.clone(), after });
    }

    /// In a message rule, also sends the message, as the rule leaves it, to other ports. The copy
    /// ignores the original's delay.
    pub fn copy<T>(&mut self, to: &Target<T>, after: f64) {
        self.effects.push(Effect::Copy { aim: to.aim.clone(), after });
    }

    /// Makes the target's models, where a schedule rule has suspended them, time out now.
    pub fn wake(&mut self, models: &Target) {
        self.effects.push(Effect::Wake(models.aim.clone()));
    }

    /// Lets a control's rules fire.
    pub fn enable(&mut self, control: impl Into<Cow<'static, str>>) {
        self.effects.push(Effect::Switch { control: control.into(), enabled: true });
    }

    /// Keeps a control's rules from firing.
    pub fn disable(&mut self, control: impl Into<Cow<'static, str>>) {
        self.effects.push(Effect::Switch { control: control.into(), enabled: false });
    }

    /// Ends the run after the current step; from a periodic rule, before this instant's first.
    pub fn stop(&mut self) {
        self.effects.push(Effect::Stop);
    }

    /// Stops the run with an error that quotes `claim`, unless it `holds`.
    #[inline]
    pub fn assert(&self, holds: bool, claim: &str) {
        if !holds {
            fail(format_args!("the assertion `{claim}` failed"));
        }
    }

    /// Writes a line to the [log](crate::Simulation::take_log).
    pub fn log(&mut self, text: impl Display) {
        self.effects.push(Effect::Log(text.to_string()));
    }
}

impl std::fmt::Debug for Steering<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Steering").field("now", &self.now()).finish_non_exhaustive()
    }
}

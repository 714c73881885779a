//! Ready controls that work on any model.
//!
//! Those that act on messages pick them by the parameters `from`, `to` (patterns of ports) and
//! `type` (a message type's name); empty text matches anything. A pattern that can match nothing
//! is an error, unless `optional` is set. Give a control a name with
//! [`Setup::control_as`](crate::Setup::control_as) to use it more than once.
//!
//! ```
//! # use devs_runtime::prelude::*;
//! # use devs_runtime::models::{Job, Sink, Source};
//! # #[coupled(source.out -> sink.r#in)]
//! # struct Line {
//! #     source: Source,
//! #     sink: Sink,
//! # }
//! # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Delay; messages: Job; } }
//! use devs_runtime::controls::Delay;
//!
//! let slow = Delay::default().with_to("sink.in".into()).with_by(0.25);
//! let mut line = Setup::<Model>::new(Line::default()).control_as("Slow", slow).build()?;
//! line.run_until(5.0)?;
//! assert_eq!(line.model::<Sink>("sink")?.time().mean(), 0.25);
//! # Ok::<(), devs_runtime::Error>(())
//! ```

use std::collections::VecDeque;

use crate::{Control, Steering, Transit, fail, rules};
use devs_core::values::stored::{Recall, Store, Stored};
use devs_core::values::time::{BEYOND, NEVER, Tick};

/// Stops the run unless a parameter's `value` is as `demand` says.
fn require(name: &str, value: f64, holds: bool, demand: &str) {
    if !holds {
        fail(format_args!("`{name}` must be {demand}, not {value}"));
    }
}

fn require_size(name: &str, value: f64) {
    require(name, value, value >= 0.0, "0 or more");
}

fn require_share(name: &str, value: f64) {
    require(name, value, (0.0..=1.0).contains(&value), "from 0 to 1");
}

/// Declares a control whose first parameters pick messages.
macro_rules! on_messages {
    ($(#[$doc:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        $(#[$doc])*
        #[derive(Control, Debug)]
        pub struct $name {
            #[devs(param)]
            from: String,
            #[devs(param)]
            to: String,
            #[devs(param)]
            r#type: String,
            #[devs(param)]
            optional: bool,
            $($fields)*
        }
    };
}

on_messages! {
    /// Delays messages `by` a fixed time.
    ///
    /// The [module](self) has an example.
    pub struct Delay {
        #[devs(param)]
        by: f64,
    }
}

#[rules]
impl Delay {
    #[init]
    fn check(&mut self, _: &mut Steering) {
        require_size("by", self.by);
    }

    #[message(from = self.from, to = self.to, type = self.r#type, optional = self.optional)]
    fn delay(&mut self, message: &mut Transit, _: &mut Steering) {
        message.delay(self.by);
    }
}

on_messages! {
    /// Delays each message by a uniform time from `min` to `max`, plus an exponential one with `mean`.
    ///
    /// A `max` below `min` counts as `min`. Messages may overtake each other.
    ///
    /// ```
    /// # use devs_runtime::controls::RandomDelay;
    /// # use devs_runtime::prelude::*;
    /// # use devs_runtime::models::{Job, Sink, Source};
    /// # #[coupled(source.out -> sink.r#in)]
    /// # struct Line { source: Source, sink: Sink }
    /// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: RandomDelay; messages: Job; } }
    /// let late = RandomDelay::default().with_to("sink.in".into()).with_min(1.0).with_max(2.0);
    /// let mut line = Setup::<Model>::new(Line::default()).control(late).build()?;
    /// line.run_until(100.0)?;
    /// let time = line.model::<Sink>("sink")?.time();
    /// assert!(1.0 <= time.min() && time.min() < time.max() && time.max() <= 2.0);
    /// # Ok::<(), devs_runtime::Error>(())
    /// ```
    pub struct RandomDelay {
        #[devs(param)]
        min: f64,
        #[devs(param)]
        max: f64,
        #[devs(param)]
        mean: f64,
    }
}

#[rules]
impl RandomDelay {
    #[init]
    fn check(&mut self, _: &mut Steering) {
        require_size("min", self.min);
        require_size("mean", self.mean);
    }

    #[message(from = self.from, to = self.to, type = self.r#type, optional = self.optional)]
    fn delay(&mut self, message: &mut Transit, cx: &mut Steering) {
        message.delay(cx.rng().uniform(self.min, self.max.max(self.min)) + cx.rng().exponential(self.mean));
    }
}

on_messages! {
    /// Loses each message with the probability `chance`, and counts them in `lost`.
    ///
    /// ```
    /// # use devs_runtime::controls::Loss;
    /// # use devs_runtime::prelude::*;
    /// # use devs_runtime::models::{Job, Sink, Source};
    /// # #[coupled(source.out -> sink.r#in)]
    /// # struct Line { source: Source, sink: Sink }
    /// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Loss; messages: Job; } }
    /// let leak = Loss::default().with_to("sink.in".into()).with_chance(0.25);
    /// let mut line = Setup::<Model>::new(Line::default()).control(leak).build()?;
    /// line.run_until(1000.0)?;
    /// assert!((700..800).contains(&line.model::<Sink>("sink")?.time().count()));
    /// # Ok::<(), devs_runtime::Error>(())
    /// ```
    pub struct Loss {
        #[devs(param)]
        chance: f64,
        lost: u64,
    }
}

#[rules]
impl Loss {
    #[init]
    fn check(&mut self, _: &mut Steering) {
        require_share("chance", self.chance);
    }

    #[message(from = self.from, to = self.to, type = self.r#type, optional = self.optional)]
    fn lose(&mut self, message: &mut Transit, cx: &mut Steering) {
        if cx.rng().chance(self.chance) {
            self.lost += 1;
            message.drop();
        }
    }
}

on_messages! {
    /// One link that all matching routes share.
    ///
    /// It sends one message at a time, taking `size / bandwidth` for each, and a message arrives
    /// `latency` after it is sent. Up to `capacity` more wait in order; the rest are counted in `lost`.
    ///
    /// ```
    /// # use devs_runtime::controls::Link;
    /// # use devs_runtime::prelude::*;
    /// # use devs_runtime::models::{Job, Sink, Source};
    /// # #[coupled(source.out -> sink.r#in)]
    /// # struct Line { source: Source, sink: Sink }
    /// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Link; messages: Job; } }
    /// let narrow = Link::default().with_to("sink.in".into()).with_bandwidth(0.5).with_latency(0.25);
    /// let mut line = Setup::<Model>::new(Line::default()).control(narrow).build()?;
    /// line.run_until(6.0)?;
    /// // The jobs of times 1 and 2 have been sent at 3 and 5.
    /// let time = line.model::<Sink>("sink")?.time();
    /// assert_eq!((time.min(), time.max()), (2.25, 3.25));
    /// # Ok::<(), devs_runtime::Error>(())
    /// ```
    pub struct Link {
        #[devs(param, default = 1.0)]
        bandwidth: f64,
        #[devs(param, default = 1.0)]
        size: f64,
        #[devs(param)]
        latency: f64,
        #[devs(param, default = u64::MAX)]
        capacity: u64,
        /// When each message that is being sent or waits will have been sent.
        departures: VecDeque<f64>,
        /// The same in ticks.
        #[devs(opaque)]
        ticks: VecDeque<Tick>,
        /// The part of a tick that rounding has taken from the last departure.
        #[devs(opaque)]
        remainder: f64,
        lost: u64,
    }
}

impl Stored for Link {
    fn store(&self, store: &mut dyn Store) {
        store.list(self.ticks.iter(), |store, tick| store.number(*tick));
        store.number(self.remainder.to_bits());
    }

    fn recall(&mut self, recall: &mut dyn Recall) {
        self.ticks = recall.list(|recall| recall.number()).into();
        self.remainder = f64::from_bits(recall.number());
    }
}

#[rules]
impl Link {
    #[init]
    fn check(&mut self, _: &mut Steering) {
        require("bandwidth", self.bandwidth, self.bandwidth > 0.0, "above 0");
        require_size("size", self.size);
        require_size("latency", self.latency);
    }

    #[message(from = self.from, to = self.to, type = self.r#type, optional = self.optional)]
    fn transmit(&mut self, message: &mut Transit, cx: &mut Steering) {
        while self.ticks.pop_front_if(|departure| *departure <= cx.now).is_some() {
            self.departures.pop_front();
        }
        if self.ticks.len() as u64 > self.capacity {
            self.lost += 1;
            return message.drop();
        }
        let (clock, sending) = (cx.clock, self.size / self.bandwidth);
        let (start, owed) = self.ticks.back().map_or((cx.now, 0.0), |&last| (last, self.remainder));
        let owed = owed + clock.remainder(sending);
        let departure = clock.after(start, sending).unwrap_or_else(|| fail("`size / bandwidth` is NaN"));
        if departure == NEVER || start == NEVER {
            self.ticks.push_back(NEVER);
            self.departures.push_back(f64::INFINITY);
            return message.drop();
        }
        let departure = departure.saturating_add_signed(owed.round() as i64).clamp(start, BEYOND);
        self.remainder = owed - owed.round();
        self.ticks.push_back(departure);
        self.departures.push_back(clock.time(departure));
        message.delay(clock.time(departure - cx.now) + self.latency);
    }
}

on_messages! {
    /// Loses every message that is sent from `start` until just before `end`, and counts them in `lost`.
    ///
    /// ```
    /// # use devs_runtime::controls::Outage;
    /// # use devs_runtime::prelude::*;
    /// # use devs_runtime::models::{Job, Sink, Source};
    /// # #[coupled(source.out -> sink.r#in)]
    /// # struct Line { source: Source, sink: Sink }
    /// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Outage; messages: Job; } }
    /// let cut = Outage::default().with_to("sink.in".into()).with_start(2.0).with_end(4.0);
    /// let mut line = Setup::<Model>::new(Line::default()).control(cut).build()?;
    /// line.run_until(5.0)?;
    /// // The jobs of times 1, 4 and 5 arrive.
    /// assert_eq!(line.model::<Sink>("sink")?.time().count(), 3);
    /// # Ok::<(), devs_runtime::Error>(())
    /// ```
    pub struct Outage {
        #[devs(param)]
        start: f64,
        #[devs(param, default = f64::INFINITY)]
        end: f64,
        lost: u64,
    }
}

#[rules]
impl Outage {
    #[init]
    fn check(&mut self, _: &mut Steering) {
        require("end", self.end, self.start <= self.end, "`start` or later");
    }

    #[message(from = self.from, to = self.to, type = self.r#type, optional = self.optional)]
    fn lose(&mut self, message: &mut Transit, cx: &mut Steering) {
        if cx.has_come(self.start) && !cx.has_come(self.end) {
            self.lost += 1;
            message.drop();
        }
    }
}

/// Scales each finite time advance by a uniform factor from `1 - spread` to `1 + spread`.
///
/// It picks models by the parameters `of` (a pattern of models) and `model` (a model's name).
///
/// ```
/// # use devs_runtime::controls::Jitter;
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; controls: Jitter; messages: Job; } }
/// let shaky = Jitter::default().with_of("source".into()).with_spread(0.2);
/// let mut line = Setup::<Model>::new(Line::default()).control(shaky).build()?;
/// line.run_until(0.5)?;
/// assert!(line.next_time().is_some_and(|time| time != 1.0 && (0.8..=1.2).contains(&time)));
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Control, Debug)]
pub struct Jitter {
    #[devs(param)]
    of: String,
    #[devs(param)]
    model: String,
    #[devs(param)]
    optional: bool,
    #[devs(param, default = 0.1)]
    spread: f64,
}

#[rules]
impl Jitter {
    #[init]
    fn check(&mut self, _: &mut Steering) {
        require_share("spread", self.spread);
    }

    #[schedule(of = self.of, model = self.model, optional = self.optional)]
    fn shake(&mut self, ta: &mut f64, cx: &mut Steering) {
        if ta.is_finite() {
            *ta *= cx.rng().uniform(1.0 - self.spread, 1.0 + self.spread);
        }
    }
}

//! From a setup to a kernel that is ready for its first step.

use std::collections::VecDeque;

use super::round::Round;
use super::settings::Settings;
use super::zero_loop::ZeroLoop;
use super::{Counts, Kernel};
use crate::host::setup::GivenTime;
use crate::kernel::schedule::Schedule;
use crate::model::dispatch::Overflow;
use crate::{Error, ErrorKind, Kinds, Semantics, Setup};
use devs_core::structure::{Catalog, Limits, NodeId, Structure};
use devs_core::values::time::{Clock, Moment, Tick};

impl<K: Kinds> Kernel<K> {
    pub fn start(setup: Setup<K>) -> Result<Self, Error> {
        let clock = Clock::new(setup.resolution).ok_or_else(|| {
            Error::argument(format!(
                "the resolution {} is not a power of ten from 1e-22 to 1e22",
                setup.resolution
            ))
        })?;
        let catalog =
            Catalog::new(K::MODELS, K::MESSAGES).map_err(|cause| Error::new(ErrorKind::Structure, cause))?;
        let may_grow = catalog.has_executives() || !setup.changes.is_empty() || setup.is_open_ended;
        let mut kernel = Self {
            slots: Vec::new(),
            schedule: Schedule::default(),
            due: Vec::new(),
            active: Vec::new(),
            asking: Vec::new(),
            overflow: Overflow::new(setup.max_messages),
            answers: Overflow::new(setup.max_messages),
            now: 0,
            last_step: 0,
            quiet_until: 0,
            quiet_but_for_mail: 0,
            counts: Counts::default(),
            culprit: NodeId::ROOT,
            is_order_visible: false,
            steps_to_attention: 1,
            crew: super::crew::Crew::new(setup.threads)?,
            clock,
            seed: setup.seed,
            round: Round::new(catalog.has_synchronising_ports()),
            structure: Structure::new(
                catalog,
                setup.semantics == Semantics::Classic,
                Limits::for_models(setup.max_models),
            ),
            husks: Vec::new(),
            frames: Vec::new(),
            retained: Vec::new(),
            zero_loop: ZeroLoop::new(setup.max_zero_steps),
            bursts: Default::default(),
            agenda: Default::default(),
            mail: Default::default(),
            synced: Vec::new(),
            selection: Default::default(),
            controls: Default::default(),
            settings: Settings::new(setup.values, setup.choices)?,
            observers: setup.observers.into_iter().collect::<Result<_, _>>()?,
            callbacks: setup.callbacks,
            outside: None,
            refusals: VecDeque::new(),
            failures: Default::default(),
            last_patches: Default::default(),
            warnings: Default::default(),
            outputs: Vec::new(),
            log: Vec::new(),
        };
        kernel.guarded(|kernel| {
            kernel.install_controls(setup.controls, &setup.switches)?;
            kernel.attach(setup.attachments, setup.resolution)?;
            kernel.is_order_visible = kernel.is_observed() || kernel.controls.has_schedule_rules();
            kernel.build_top(setup.top)?;
            kernel.start_parts(may_grow)?;
            kernel.check_settings(may_grow)?;
            kernel.check_watches(may_grow)?;
            kernel.start_controls(may_grow)?;
            for (time, request) in setup.changes {
                let tick = kernel.tick_of_given(time, "the time of a change")?;
                kernel.request_at(tick, request);
            }
            kernel.serve_executives()
        })?;
        Ok(kernel)
    }

    pub fn tick_of_given(&self, time: GivenTime, what: &str) -> Result<Tick, Error> {
        match time {
            GivenTime::Float(time) => self.tick_of(time, what),
            GivenTime::Typed(time) => Ok(self.clock.nearest(time).tick.max(self.now)),
        }
    }

    /// Where a run ends that the host program lets go until `time`, which may not lie in the past.
    pub fn end_of(&self, time: GivenTime) -> Result<Moment, Error> {
        let end = match time {
            GivenTime::Typed(time) => return Ok(self.clock.last_by(time)),
            GivenTime::Float(time) => {
                self.tick_of(time, "the end time").map(|_| self.clock.last_by_float(time))?
            }
        };
        Ok(end.unwrap_or(Moment::NEVER).max(self.clock.moment(self.now)))
    }

    /// The tick of a time that the host program gives, which may not lie in the past.
    pub fn tick_of(&self, time: f64, what: &str) -> Result<Tick, Error> {
        // Beyond 2^53 ticks the current time may not survive the round trip through `f64`.
        let tick = if time == self.time() { Some(self.now) } else { self.clock.after(0, time) };
        tick.filter(|tick| *tick >= self.now)
            .ok_or_else(|| Error::argument(format!("{what} must be {} or later, not {time}", self.time())))
    }
}

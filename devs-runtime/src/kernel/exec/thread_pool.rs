//! Making the transitions of a step on several threads, where they are heavy enough to pay for it.
//!
//! Models only touch themselves in a transition, and the transitions are ended in the usual order,
//! so the wall clock decides how a step is run but never what it does.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use devs_core::errors::failure::guard;
use devs_core::structure::{NodeId, Structure};
use devs_core::values::time::{Clock, Tick};
use rayon_core::ThreadPoolBuilder;

use crate::kernel::core::{Core, Flags, TypedCore, transition_out_of_line};
use crate::{Cause, Context, Error, Kinds, Next};

/// Handing work to another thread takes a few microseconds, and moving a model some nanoseconds.
const WORTHWHILE_STEP: Duration = Duration::from_micros(25);
const WORTHWHILE_TRANSITION: Duration = Duration::from_nanos(500);

/// While all is light, ever fewer steps are timed, and only their first transitions.
const LONGEST_PAUSE: u64 = 4000;
const TIMED_PER_STEP: usize = 64;

/// After a heavy step, so many light ones are timed before the pauses begin.
const LIGHT_STEPS_BEFORE_PAUSES: u64 = 64;

pub struct ThreadPool {
    /// The threads other than the caller's.
    threads: rayon_core::ThreadPool,
    /// What a transition takes, by the model's kind and the cause.
    costs: Vec<[Duration; 4]>,
    light_steps: u64,
}

impl ThreadPool {
    pub fn new(threads: usize, kinds: usize) -> Result<Option<Box<Self>>, Error> {
        if threads <= 1 {
            return Ok(None);
        }
        let built = ThreadPoolBuilder::new().num_threads(threads - 1).stack_size(8 << 20).build();
        let threads =
            built.map_err(|error| Error::argument(format!("cannot start {threads} threads: {error}")))?;
        let costs = vec![Default::default(); kinds];
        Ok(Some(Box::new(Self { threads, costs, light_steps: LIGHT_STEPS_BEFORE_PAUSES })))
    }

    /// How many of the active models' transitions to time, and how many other threads to use for them.
    pub fn plan(&self, core: &Core) -> (usize, usize) {
        let count = core.active().len();
        match self.is_heavy(core) {
            true => (count, self.threads.current_num_threads().min(count - 1)),
            false => (count.min(TIMED_PER_STEP), 0),
        }
    }

    /// Whether what another thread could take over is worth handing to it.
    fn is_heavy(&self, core: &Core) -> bool {
        let stride = core.active().len().div_ceil(4 * TIMED_PER_STEP).max(1);
        let (mut count, mut total, mut largest) = (0, Duration::ZERO, Duration::ZERO);
        for &slot in core.active().iter().step_by(stride) {
            let (costs, flags) = (self.costs[usize::from(core.kind(slot))], core.flags(slot));
            // After the step the cause is unknown, so use the highest cost.
            let cost = match flags.contains(Flags::RECEIVING) {
                true => costs[flags.cause() as usize],
                false => costs.into_iter().max().unwrap_or_default(),
            };
            (count, total, largest) = (count + 1, total + cost, largest.max(cost));
        }
        total >= WORTHWHILE_TRANSITION * count && (total - largest) * 2 >= WORTHWHILE_STEP
    }

    /// Calls `work` on this thread and on so many others at once.
    fn run(&self, others: usize, work: &(dyn Fn() + Sync)) {
        if others == 0 {
            return work();
        }
        self.threads.in_place_scope(|scope| {
            (0..others).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }

    pub fn record_cost(&mut self, kind: u16, cause: Cause, took: Duration) {
        let cost = &mut self.costs[usize::from(kind)][cause as usize];
        // One transition that was interrupted should not make its kind look heavy for long.
        *cost = took.min((*cost + took) / 2);
    }

    /// How many steps may go untimed after this one.
    pub fn pause(&mut self, core: &Core) -> u64 {
        let light_steps = if self.is_heavy(core) { 0 } else { self.light_steps + 1 };
        // Varying pauses cannot stay in step with a model that alternates heavy and light.
        let longest = LONGEST_PAUSE + light_steps % 7;
        self.light_steps = light_steps.min(longest);
        light_steps.saturating_sub(LIGHT_STEPS_BEFORE_PAUSES).pow(2).min(longest)
    }
}

/// One transition, with its model taken out of the table.
pub struct Job<K> {
    pub slot: u32,
    pub cause: Cause,
    pub model: K,
    pub stream: Cell<u64>,
    last: Tick,
    /// The model's answer and whether it asked for a change, or its panic.
    pub outcome: Result<(Next, bool), String>,
    pub took: Duration,
}

impl<K: Kinds> Job<K> {
    pub fn new(core: &mut TypedCore<K>, slot: u32) -> Self {
        let ((model, stream), cause, last) =
            (core.lend_model(slot), core.flags(slot).cause(), core.last_transition(slot));
        Self { slot, cause, model, stream, last, outcome: Ok((Next::KEEP, false)), took: Duration::ZERO }
    }

    fn run(&mut self, clock: &Clock, now: Tick, structure: &Structure) {
        let cx =
            Context::new(clock, now, self.last, &self.stream, Some((structure, NodeId::leaf(self.slot))));
        let started = Instant::now();
        self.outcome = guard(|| (transition_out_of_line(&mut self.model, self.cause, &cx), cx.asked.get()));
        self.took = started.elapsed();
    }

    pub fn run_all(jobs: &mut [Self], core: &Core, pool: &ThreadPool, other_threads: usize) {
        let batch_size = (jobs.len() / (32 * (other_threads + 1))).max(1);
        let batches = Mutex::new(jobs.chunks_mut(batch_size));
        let next_batch = || batches.lock().unwrap_or_else(PoisonError::into_inner).next();
        let (clock, now, structure) = (&core.clock, core.now(), &core.structure);
        pool.run(other_threads, &|| {
            while let Some(batch) = next_batch() {
                for job in batch {
                    job.run(clock, now, structure);
                }
            }
        });
    }
}

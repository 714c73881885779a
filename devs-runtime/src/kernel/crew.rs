//! Making the transitions of a step on several threads, where they are heavy enough to pay for it.
//!
//! Models only touch themselves in a transition, and the outcomes are taken up in the usual order,
//! so the wall clock decides how a step is run but never what it does.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::Kernel;
use super::step::cause_of;
use crate::{Cause, Context, Error, ErrorKind, Kinds, Next};
use devs_core::errors::failure::guard;
use devs_core::structure::{NodeId, Structure};
use devs_core::values::time::{Clock, Tick};

/// Handing work to another thread takes a few microseconds, and moving a model some nanoseconds.
const WORTHWHILE_STEP: Duration = Duration::from_micros(25);
const WORTHWHILE_TRANSITION: Duration = Duration::from_nanos(500);

/// While all is light, ever fewer steps are timed, and only their first transitions.
const LONGEST_PAUSE: u64 = 4000;
const TIMED_PER_STEP: usize = 64;

/// After a heavy step, so many light ones pass before the pauses begin.
const PATIENCE: u64 = 64;

pub(super) struct Crew<K> {
    /// The threads other than the caller's.
    pool: ThreadPool,
    /// What a transition takes, by the model's kind and the cause.
    costs: Vec<[Duration; 4]>,
    light_steps: u64,
    jobs: Vec<Job<K>>,
}

struct Job<K> {
    slot: u32,
    model: K,
    last: Tick,
    stream: Cell<u64>,
    cause: Cause,
    /// The model's answer and whether it asked for a change, or its panic.
    outcome: Result<(Next, bool), String>,
    took: Duration,
}

impl<K: Kinds> Job<K> {
    fn run(&mut self, clock: &Clock, now: Tick, structure: &Structure) {
        let cx =
            Context::new(clock, now, self.last, &self.stream, Some((structure, NodeId::leaf(self.slot))));
        let started = Instant::now();
        self.outcome = guard(|| (self.model.transition(self.cause, &cx), cx.asked.get()));
        self.took = started.elapsed();
    }
}

impl<K: Kinds> Crew<K> {
    pub fn new(threads: usize) -> Result<Option<Box<Self>>, Error> {
        if threads <= 1 {
            return Ok(None);
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads - 1).stack_size(8 << 20).build();
        let pool =
            pool.map_err(|error| Error::argument(format!("cannot start {threads} threads: {error}")))?;
        Ok(Some(Box::new(Self {
            pool,
            costs: vec![Default::default(); K::MODELS.len()],
            light_steps: PATIENCE,
            jobs: Vec::new(),
        })))
    }
}

impl<K: Kinds> Kernel<K> {
    /// Orders the step's transitions if that can be seen, and makes those that are timed or shared
    /// out. Returns how many it has made.
    #[inline(never)]
    pub(super) fn attend_to_transitions(&mut self) -> Result<usize, Error> {
        if self.is_order_visible {
            self.sort_transitions();
            self.announce(self.active.iter().map(|&slot| NodeId::leaf(slot)));
        }
        let Some(mut crew) = self.crew.take() else {
            self.steps_to_attention = if self.is_order_visible { 1 } else { u64::MAX };
            return Ok(0);
        };
        let is_heavy = self.is_heavy(&crew);
        let count = if is_heavy { self.active.len() } else { self.active.len().min(TIMED_PER_STEP) };
        self.run_jobs(&mut crew, count, is_heavy);
        let concluded = self.conclude_jobs(&mut crew);
        crew.light_steps = if self.is_heavy(&crew) { 0 } else { crew.light_steps + 1 };
        // Growing pauses cannot stay in step with a model that alternates heavy and light.
        let pause =
            crew.light_steps.saturating_sub(PATIENCE).pow(2).min(LONGEST_PAUSE + crew.light_steps % 7);
        self.steps_to_attention = if self.is_order_visible { 1 } else { 1 + pause };
        crew.light_steps = crew.light_steps.min(LONGEST_PAUSE + crew.light_steps % 7);
        self.crew = Some(crew);
        concluded.map(|()| count)
    }

    fn kind_of(&self, slot: u32) -> usize {
        self.structure.tree.node(NodeId::leaf(slot)).kind.into()
    }

    /// Whether what another thread could take over is worth handing to it.
    fn is_heavy(&self, crew: &Crew<K>) -> bool {
        let stride = self.active.len().div_ceil(4 * TIMED_PER_STEP).max(1);
        let costs = self.active.iter().step_by(stride).map(|&slot| {
            // Once the step is over its causes are gone, and the dearest stands in.
            let costs = crew.costs[self.kind_of(slot)];
            let flags = self.slots[slot as usize].flags;
            if flags & super::RECEIVING == 0 {
                costs.into_iter().max().unwrap_or_default()
            } else {
                costs[cause_of(flags) as usize]
            }
        });
        let (count, total, largest) = costs
            .fold((0, Duration::ZERO, Duration::ZERO), |(count, total, largest), cost| {
                (count + 1, total + cost, cost.max(largest))
            });
        total >= WORTHWHILE_TRANSITION * count && (total - largest) * 2 >= WORTHWHILE_STEP
    }

    fn run_jobs(&mut self, crew: &mut Crew<K>, count: usize, is_shared: bool) {
        crew.jobs.extend(self.active[..count].iter().map(|&slot| {
            let record = &mut self.slots[slot as usize];
            let (model, stream) = (std::mem::replace(&mut record.model, K::VACANT), record.stream.clone());
            Job {
                slot,
                model,
                last: record.last,
                stream,
                cause: cause_of(record.flags),
                outcome: Ok((Next::KEEP, false)),
                took: Duration::ZERO,
            }
        }));
        let helpers = if is_shared { crew.pool.current_num_threads().min(count - 1) } else { 0 };
        let batches = Mutex::new(crew.jobs.chunks_mut((count / (32 * (helpers + 1))).max(1)));
        let (clock, now, structure) = (&self.clock, self.now, &self.structure);
        let next_batch = || batches.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || std::iter::from_fn(next_batch).flatten().for_each(|job| job.run(clock, now, structure));
        if helpers == 0 {
            return work();
        }
        crew.pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }

    /// Puts every model back, and takes up their outcomes until one has failed.
    fn conclude_jobs(&mut self, crew: &mut Crew<K>) -> Result<(), Error> {
        self.failures.made = crew.jobs.len();
        for Job { slot, model, stream, cause, outcome, took, .. } in crew.jobs.drain(..) {
            let cost = &mut crew.costs[self.kind_of(slot)][cause as usize];
            // One transition that was interrupted should not make its kind look heavy for long.
            *cost = took.min((*cost + took) / 2);
            let record = &mut self.slots[slot as usize];
            (record.model, record.stream) = (model, stream);
            let outcome = outcome.map_err(|cause| self.fault(ErrorKind::Failed, NodeId::leaf(slot), cause));
            self.asking.extend(outcome.as_ref().is_ok_and(|(_, has_asked)| *has_asked).then_some(slot));
            self.take_up(slot, cause, outcome.map(|(next, _)| next));
        }
        self.failures.known.first().map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    /// Ends a transition that was made beside others. After a failure it only notes further ones.
    pub(super) fn take_up(&mut self, slot: u32, cause: Cause, outcome: Result<Next, Error>) {
        if self.failures.known.is_empty() {
            self.counts.count(cause);
        }
        let concluded = outcome.and_then(|next| {
            if !self.failures.known.is_empty() {
                return self.tick_after(slot, next).map(drop);
            }
            let next = if cause == Cause::External { next } else { Next::NEVER.then(next) };
            let record = &mut self.slots[slot as usize];
            record.finish(record.flags, next, self.now);
            self.conclude(slot, cause, next)
        });
        self.failures.known.extend(concluded.err().map(|error| (slot, error)));
    }
}

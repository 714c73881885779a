//! Owns how a step's transitions are made: their order, the thread pool, and classic selection.
//!
//! It promises the same results and the same error on the fast path, in a general step, on several
//! threads and with remote models. Where observers or schedule rules could tell, the order is by number.

pub mod fast_path;
mod order;
mod selection;
mod thread_pool;

use devs_core::structure::NodeId;
use order::TransitionOrder;
pub use selection::{Order, Selection};
use thread_pool::{Job, ThreadPool};

use super::controls::{Controls, RuleRunner};
use super::core::{Core, Flags, TypedCore};
use super::events::Events;
use super::external::External;
use super::observe::Observers;
use crate::{Cause, Error, ErrorKind, Kinds, Next};

pub struct Exec<K> {
    /// Counts down to the next step whose transitions are sorted, timed or shared out.
    steps_until_timing: u64,
    thread_pool: Option<Box<ThreadPool>>,
    jobs: Vec<Job<K>>,
    order: TransitionOrder,
    selection: Selection,
}

impl<K: Kinds> Exec<K> {
    pub fn new(threads: usize) -> Result<Self, Error> {
        let (thread_pool, (order, selection)) =
            (ThreadPool::new(threads, K::MODELS.len())?, Default::default());
        Ok(Self { steps_until_timing: 1, thread_pool, jobs: Vec::new(), order, selection })
    }

    #[inline(always)]
    pub fn selection(&mut self) -> &mut Selection {
        &mut self.selection
    }

    #[inline(always)]
    pub fn order(&mut self) -> &mut TransitionOrder {
        &mut self.order
    }

    /// How many steps may make their transitions in any order, on this thread.
    #[inline(always)]
    pub fn plain_steps(&self) -> u64 {
        self.steps_until_timing - 1
    }

    /// Returns whether the last of these steps must go through [`Executor::sort_and_run_in_parallel`].
    #[inline(always)]
    pub fn count_steps(&mut self, steps: u64) -> bool {
        self.steps_until_timing -= steps;
        self.steps_until_timing == 0
    }

    pub fn stop_thread_pool(&mut self) {
        self.thread_pool = None;
    }

    /// The observers have changed, so the next step must decide again.
    pub fn review_next_step(&mut self) {
        self.steps_until_timing = 1;
    }
}

/// Execution, with the parts that have a say in how a transition ends.
pub struct Executor<'a, K: Kinds> {
    pub exec: &'a mut Exec<K>,
    pub core: &'a mut TypedCore<K>,
    pub controls: &'a mut Controls<K>,
    pub events: &'a mut Events<K>,
    pub observers: &'a mut Observers,
    pub external: &'a mut External<K>,
}

/// The models whose transitions must end through [`Executor::end_transition`].
pub const SUPERVISED: Flags = Flags::RULED.union(Flags::WATCHED).union(Flags::WAITING);

impl<K: Kinds> Executor<'_, K> {
    /// Applies schedule rules, ends the transition, and notifies observers.
    #[inline(never)]
    pub fn end_transition(&mut self, slot: u32, cause: Cause, mut next: Next) -> Result<(), Error> {
        let Self { exec, core, controls, events, observers, external } = self;
        let flags = core.flags(slot);
        if next.is_scheduled() && flags.contains(Flags::WAITING) {
            exec.selection.withdraw(&mut **core, slot);
        }
        if K::HAS_CONTROLS && next.is_scheduled() && flags.contains(Flags::RULED) {
            core.check_advance(slot, next)?;
            next = RuleRunner { controls, core, events, observers, external }
                .apply_schedule_rules(slot, next)?;
        }
        core.end_transition(slot, next)?;
        if flags.contains(Flags::WATCHED) {
            observers.show_transition(&**core, slot, cause);
        }
        Ok(())
    }

    /// Ends a transition that was made beside others. After a failure it only notes further ones.
    pub fn end_concurrent_transition(&mut self, slot: u32, cause: Cause, outcome: Result<Next, Error>) {
        let has_failed = self.exec.order.has_failed();
        if !has_failed {
            self.core.count_transition(cause);
        }
        let ended = match outcome {
            Ok(next) if has_failed => self.core.check_advance(slot, next),
            Ok(next) => {
                self.core.set_flags(slot, Flags::ACTIVE, false);
                self.end_transition(slot, cause, next)
            }
            Err(error) => Err(error),
        };
        if let Err(error) = ended {
            self.exec.order.note_failure(slot, error);
        }
    }

    /// Sorts the step's transitions if their order can be seen, and makes those that are timed or shared
    /// out. Returns how many it has made.
    #[inline(never)]
    pub fn sort_and_run_in_parallel(&mut self) -> Result<usize, Error> {
        let is_order_visible = self.controls.registry().is_order_visible(self.observers);
        if is_order_visible {
            self.exec.order.sort_by_number(self.core);
            if !self.observers.is_empty() {
                announce_active(self.core, self.observers);
            }
        }
        let (mut made, mut pause) = (Ok(0), u64::MAX - 1);
        if let Some(mut pool) = self.exec.thread_pool.take() {
            made = self.run_jobs(&mut pool);
            pause = pool.pause(self.core);
            self.exec.thread_pool = Some(pool);
        }
        self.exec.steps_until_timing = if is_order_visible { 1 } else { 1 + pause };
        made
    }

    fn run_jobs(&mut self, pool: &mut ThreadPool) -> Result<usize, Error> {
        let ((count, other_threads), mut jobs) = (pool.plan(self.core), std::mem::take(&mut self.exec.jobs));
        for place in 0..count {
            jobs.push(Job::new(self.core, self.core.active()[place]));
        }
        Job::run_all(&mut jobs, self.core, pool, other_threads);
        for Job { slot, cause, model, stream, outcome, took, .. } in jobs.drain(..) {
            pool.record_cost(self.core.kind(slot), cause, took);
            self.core.return_model(slot, model, stream);
            if matches!(outcome, Ok((_, true))) {
                self.core.note_asking(slot);
            }
            let blame = |cause: String| self.core.fault(ErrorKind::Failed, NodeId::leaf(slot), &cause);
            self.end_concurrent_transition(slot, cause, outcome.map(|(next, _)| next).map_err(blame));
        }
        self.exec.jobs = jobs;
        self.exec.order.outcome(count).map(|()| count)
    }
}

fn announce_active(core: &Core, observers: &Observers) {
    observers.announce(core, &mut core.active().iter().map(|&slot| NodeId::leaf(slot)));
}

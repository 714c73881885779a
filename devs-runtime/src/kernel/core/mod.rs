//! Owns the models, the clock and the schedule, and lends the structure to the other parts.
//!
//! It promises that a model is either due, scheduled for one later tick, or passive, and that
//! [`Core::running_model`] names the model whose code ran last. `Core` alone is the form that knows
//! no model type. A `&mut TypedCore<K>` converts to it, so most of the kernel is compiled once.

mod models;
mod saving;
mod schedule;
mod slot;
mod step_state;
mod typed;
mod warnings;

use devs_core::structure::{NodeId, PortId, Structure};
use devs_core::values::time::{Clock, NEVER, Tick};
pub use models::{Models, Table, transition_out_of_line};
pub use saving::{Progress, Timing};
use schedule::Schedule;
pub use slot::{BadAdvance, Flags};
pub use step_state::{StepState, each_receiver};
pub use warnings::Subject;
use warnings::Warnings;

use crate::{Cause, Error, ErrorKind, ModelView, Next, Statistics};

const MOST_FINAL_REPORTS: usize = 10;

pub type TypedCore<K> = Core<Table<K>>;

pub struct Core<M: ?Sized = dyn Models> {
    pub structure: Structure,
    pub clock: Clock,
    time: Time,
    schedule: Schedule,
    /// The imminent models of this step, and then its other receivers.
    active: Vec<u32>,
    /// The models whose executives hold new requests.
    asking: Vec<u32>,
    counts: Counts,
    running_model: NodeId,
    warnings: Warnings,
    models: M,
}

#[derive(Default)]
struct Time {
    now: Tick,
    last_step: Tick,
    steps_at_instant: u64,
}

#[derive(Default)]
struct Counts {
    steps: u64,
    internal: u64,
    external: u64,
    confluent: u64,
    messages: u64,
    changes: u64,
}

impl Counts {
    #[inline(always)]
    fn count(&mut self, cause: Cause) {
        match cause {
            Cause::Start => {}
            Cause::Internal => self.internal += 1,
            Cause::External => self.external += 1,
            Cause::Confluent => self.confluent += 1,
        }
    }
}

/// The clock and the counts.
impl<M: Models + ?Sized> Core<M> {
    #[inline(always)]
    pub fn now(&self) -> Tick {
        self.time.now
    }

    pub fn time(&self) -> f64 {
        self.clock.time(self.now())
    }

    #[inline]
    pub fn move_clock(&mut self, to: Tick) {
        if to > self.now() {
            (self.time.now, self.time.steps_at_instant) = (to, 0);
        }
    }

    pub fn has_stepped_at_this_instant(&self) -> bool {
        self.counts.steps > 0 && self.time.last_step == self.now()
    }

    #[inline(always)]
    pub fn steps(&self) -> u64 {
        self.counts.steps
    }

    #[inline(always)]
    pub fn steps_at_instant(&self) -> u64 {
        self.time.steps_at_instant
    }

    #[inline(always)]
    pub fn count_step(&mut self) {
        self.time.steps_at_instant += 1;
        self.time.last_step = self.now();
        self.counts.steps += 1;
    }

    pub fn count_transition(&mut self, cause: Cause) {
        self.counts.count(cause);
    }

    pub fn count_changes(&mut self, operations: u64) {
        self.counts.changes += operations;
    }

    pub fn delivered_messages(&self) -> u64 {
        self.counts.messages
    }

    pub fn statistics(&self) -> Statistics {
        let Counts { steps, internal, external, confluent, messages, changes } = self.counts;
        let (time, models) = (self.clock.time(self.time.last_step), self.structure.tree.leaf_count() as u64);
        Statistics { time, steps, internal, external, confluent, messages, changes, models }
    }
}

/// One model's slot.
impl<M: Models + ?Sized> Core<M> {
    #[inline(always)]
    pub fn flags(&self, slot: u32) -> Flags {
        self.models.header(slot).flags
    }

    #[inline(always)]
    pub fn set_flags(&mut self, slot: u32, flags: Flags, is_set: bool) {
        self.models.header_mut(slot).flags.set(flags, is_set);
    }

    #[inline(always)]
    pub fn first_port(&self, slot: u32) -> PortId {
        self.models.header(slot).first_port
    }

    pub fn last_transition(&self, slot: u32) -> Tick {
        self.models.header(slot).last
    }

    pub fn stream(&self, slot: u32) -> u64 {
        self.models.header(slot).stream.get()
    }

    /// When the model times out, if that is after the current instant.
    pub fn deadline(&self, slot: u32) -> Tick {
        self.models.header(slot).deadline
    }

    pub fn next_time_of(&self, slot: u32) -> Option<f64> {
        let is_due = self.flags(slot).intersects(Flags::IMMINENT | Flags::WAITING);
        let tick = if is_due { self.now() } else { self.deadline(slot) };
        (tick != NEVER).then(|| self.clock.time(tick))
    }

    pub fn kind(&self, slot: u32) -> u16 {
        self.structure.tree.node(NodeId::leaf(slot)).kind
    }

    #[inline(always)]
    pub fn end_transition(&mut self, slot: u32, next: Next) -> Result<(), Error> {
        let header = self.models.header_mut(slot);
        let ended = header.end_transition(slot, next, (&self.clock, self.time.now), &mut self.schedule);
        ended.map_err(|bad| self.bad_advance(bad))
    }

    /// Gives the error that [`end_transition`](Self::end_transition) would, and changes nothing.
    pub fn check_advance(&self, slot: u32, next: Next) -> Result<(), Error> {
        match next.tick(&self.clock, self.now()) {
            Ok(_) => Ok(()),
            Err(advance) => Err(self.bad_advance(BadAdvance { slot, advance })),
        }
    }

    pub fn make_due(&mut self, slot: u32) {
        self.models.header_mut(slot).make_due(slot, &mut self.schedule);
    }

    pub fn view(&self, node: NodeId) -> ModelView<'_> {
        // The copy of a remote model is kept up to date only for an observer.
        let is_outdated = |flags: Flags| flags.contains(Flags::REMOTE) && !flags.contains(Flags::WATCHED);
        let is_hidden = node.slot().is_some_and(|slot| is_outdated(self.flags(slot)));
        ModelView::new(&self.structure, node, if is_hidden { None } else { self.models.inspect(node) })
    }
}

/// The lists of a step.
impl<M: Models + ?Sized> Core<M> {
    /// The models that time out in the coming step.
    #[inline(always)]
    pub fn due(&self) -> &[u32] {
        &self.schedule.due
    }

    /// Only a guess, which spares the fast path a vain attempt.
    #[inline(always)]
    pub fn expects_several_imminent(&self) -> bool {
        match self.due() {
            [] => self.schedule.has_tie(),
            due => due.len() > 1,
        }
    }

    #[inline(always)]
    pub fn active(&self) -> &[u32] {
        &self.active
    }

    /// Starts the active list with the models that are due.
    #[inline(always)]
    pub fn activate_due(&mut self) {
        // Swapping reads in one piece what was just written in several, which stalls the processor.
        if let [only] = self.schedule.due[..] {
            self.active.push(only);
            self.schedule.due.clear();
        } else {
            std::mem::swap(&mut self.schedule.due, &mut self.active);
        }
    }

    /// Lets a model take part in the step as a sender, or as a receiver.
    #[inline]
    pub fn activate(&mut self, slot: u32, role: Flags) {
        if !self.flags(slot).intersects(Flags::ACTIVE) {
            self.active.push(slot);
        }
        self.set_flags(slot, role, true);
    }

    /// Counts a message whose bag is in another process.
    pub fn count_message(&mut self) {
        self.counts.messages += 1;
    }

    /// Sorts the first `count` active models by number.
    #[inline(always)]
    pub fn sort_active(&mut self, count: usize) {
        sort_by_number(&mut self.active[..count], &self.structure);
    }

    #[inline(always)]
    pub fn clear_active(&mut self) {
        self.active.clear();
    }

    #[inline(always)]
    pub fn asking(&self) -> &[u32] {
        &self.asking
    }

    pub fn note_asking(&mut self, slot: u32) {
        self.asking.push(slot);
    }

    /// Moves the models that have new requests into `empty`, by number.
    #[inline]
    pub fn take_asking(&mut self, empty: &mut Vec<u32>) {
        std::mem::swap(&mut self.asking, empty);
        sort_by_number(empty, &self.structure);
    }
}

/// Blame, errors and warnings.
impl<M: Models + ?Sized> Core<M> {
    pub fn running_model(&self) -> NodeId {
        self.running_model
    }

    /// Notes whose code runs next, in case it panics.
    #[inline(always)]
    pub fn set_running_model(&mut self, node: NodeId) {
        self.running_model = node;
    }

    /// An error that is the fault of the model at `node`, now.
    #[cold]
    pub fn fault(&self, kind: ErrorKind, node: NodeId, cause: &str) -> Error {
        Error::new(kind, cause).at(self.time()).in_model(self.structure.tree.short_path(node))
    }

    #[cold]
    pub fn bad_advance(&self, BadAdvance { slot, advance }: BadAdvance) -> Error {
        self.fault(ErrorKind::BadAdvance, NodeId::leaf(slot), &describe_bad_advance(advance))
    }

    pub fn warnings(&mut self) -> &mut Warnings {
        &mut self.warnings
    }
}

/// What only code without model types needs.
impl Core {
    pub fn models(&mut self) -> &mut dyn Models {
        &mut self.models
    }

    pub fn inspect(&self, slot: u32) -> Option<&dyn devs_core::info::Inspect> {
        self.models.inspect(NodeId::leaf(slot))
    }

    pub fn slots(&self) -> std::ops::Range<u32> {
        0..self.models.slot_count()
    }

    /// Takes a model off the list of those that are due, and leaves it without a timeout.
    pub fn pop_due(&mut self) -> Option<u32> {
        let slot = self.schedule.due.pop()?;
        let header = self.models.header_mut(slot);
        self.schedule.cancel(&mut header.deadline);
        header.flags.remove(Flags::IMMINENT);
        Some(slot)
    }

    /// Drops a model, and returns the flags that it had. [`forget_dropped`](Self::forget_dropped)
    /// must follow if it was imminent.
    #[inline]
    pub fn drop_model(&mut self, node: NodeId) -> Flags {
        self.running_model = node;
        let flags = node.slot().map_or(Flags::empty(), |slot| {
            let header = self.models.header_mut(slot);
            self.schedule.forget(slot, &mut header.deadline);
            std::mem::replace(&mut header.flags, Flags::empty())
        });
        self.models.drop_model(node);
        flags
    }

    pub fn forget_dropped(&mut self) {
        self.schedule.due.retain(|&slot| self.models.header(slot).flags.contains(Flags::IMMINENT));
    }

    pub fn forget_asking_after(&mut self, count: usize) {
        self.asking.truncate(count);
    }

    /// A model whose time advance was rounded to 0 at this instant.
    pub fn rounded_to_zero(&self) -> Option<NodeId> {
        let (tick, slot) = self.schedule.rounded_to_zero?;
        (tick == self.now()).then_some(NodeId::leaf(slot))
    }

    /// What the first few models of this process have to say at the end of a run.
    pub fn final_reports(&self, is_exhausted: bool) -> Vec<String> {
        let report = |slot| {
            let text = self.models.final_report(slot, is_exhausted)?;
            Some(format!(
                "at time {}: {}: {text}",
                self.time(),
                self.structure.tree.label(NodeId::leaf(slot))
            ))
        };
        let local = self.slots().filter(|&slot| !self.flags(slot).contains(Flags::REMOTE));
        local.filter_map(report).take(MOST_FINAL_REPORTS).collect()
    }

    /// Warns once of a subject. The text is made only then.
    pub fn warn(&mut self, subject: Subject, text: &dyn Fn(&Self) -> String) {
        if !self.warnings.is_given(&subject) {
            let warning = format!("at time {}: {}", self.time(), text(self));
            self.warnings.give(subject, warning);
        }
    }
}

fn describe_bad_advance(advance: f64) -> String {
    if advance.is_nan() {
        "the time advance is NaN".to_owned()
    } else {
        format!("the time advance {advance} is negative")
    }
}

/// Sorts slots by their models' numbers.
#[inline]
pub fn sort_by_number(slots: &mut [u32], structure: &Structure) {
    match slots {
        [] | [_] => {}
        [first, second] if !structure.tree.has_reused_slots => {
            (*first, *second) = (u32::min(*first, *second), u32::max(*first, *second))
        }
        _ => sort_several(slots, structure),
    }
}

fn sort_several(slots: &mut [u32], Structure { tree, .. }: &Structure) {
    if tree.has_reused_slots {
        slots.sort_unstable_by_key(|&slot| tree.node(NodeId::leaf(slot)).number);
    } else if !slots.is_sorted() {
        slots.sort_unstable();
    }
}

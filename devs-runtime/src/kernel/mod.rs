//! The engine: one flat table of atomic models, and the steps that drive it.

mod agenda;
mod build;
mod bursts;
mod classic;
mod controls;
mod crew;
mod effects;
mod failures;
mod floor;
pub(crate) mod live;
mod lone;
mod mail;
mod operations;
mod partner;
mod patterns;
mod remote;
mod resolve;
mod round;
mod routing;
mod schedule;
mod settings;
mod slot;
mod start;
mod step;
mod sync;
mod warnings;
mod watch;
mod zero_loop;

use std::collections::VecDeque;

pub(crate) use controls::ControlEntry;
pub(crate) use mail::Address;
use rustc_hash::FxHashMap;
use slot::{HOLDING, IMMINENT, RECEIVING, REMOTE, RULED, SUSPENDED, Slot, WAITING, WATCHED};
pub(crate) use watch::{Callback, Observer};

use crate::kernel::schedule::Schedule;
use crate::model::dispatch::Overflow;
use crate::model::object::Origin;
use crate::{Cause, Context, Emitted, Error, ErrorKind, Kinds, ModelView, Statistics};
use devs_core::info::Inspect;
use devs_core::structure::{NodeId, PortId, Structure};
use devs_core::values::time::{Clock, Tick};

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
    fn count(&mut self, cause: Cause) -> Cause {
        match cause {
            Cause::Start => {}
            Cause::Internal => self.internal += 1,
            Cause::External => self.external += 1,
            Cause::Confluent => self.confluent += 1,
        }
        cause
    }
}

pub(crate) struct Kernel<K: Kinds> {
    slots: Vec<Slot<K>>,
    schedule: Schedule,
    /// The models that time out in the coming step.
    due: Vec<u32>,
    /// The imminent models of this step, and then its other receivers.
    active: Vec<u32>,
    /// The models whose executives hold new requests.
    asking: Vec<u32>,
    /// What the sending model sent after its first message.
    overflow: Overflow<K::Message>,
    /// The same for a model that answers a feed-through port.
    answers: Overflow<K::Message>,
    pub now: Tick,
    last_step: Tick,
    /// Before this time nothing but models is due, so steps take the short way.
    quiet_until: Tick,
    /// The same time, had there been no letters.
    quiet_but_for_mail: Tick,
    counts: Counts,
    /// The model whose code is running, in case it panics.
    culprit: NodeId,
    /// Whether anyone can tell in which order the transitions of a step are made.
    is_order_visible: bool,
    /// Counts down to the next step whose transitions are ordered, timed or shared out.
    steps_to_attention: u64,
    crew: Option<Box<crew::Crew<K>>>,
    pub clock: Clock,
    seed: u64,
    pub structure: Structure,
    /// The coupled models that still have code to run or parameters to show.
    husks: Vec<Option<K::Coupled>>,
    frames: Vec<routing::Frame<K::Message>>,
    retained: Vec<Option<K::Message>>,
    zero_loop: zero_loop::ZeroLoop,
    bursts: bursts::Bursts,
    agenda: agenda::Agenda<K>,
    mail: mail::Mail<K::Message>,
    round: round::Round<K>,
    synced: Vec<sync::Synced<K::Message>>,
    selection: classic::Selection,
    controls: controls::Controls<K>,
    settings: settings::Settings,
    observers: Vec<Observer>,
    callbacks: Vec<Callback>,
    outside: Option<Box<partner::Outside<K>>>,
    /// Refused requests that the host has not been told of yet.
    refusals: VecDeque<Error>,
    failures: failures::Failures,
    /// The number of the last patch from each origin that left on each output.
    last_patches: FxHashMap<(PortId, Origin), u64>,
    pub warnings: warnings::Warnings,
    pub outputs: Vec<Emitted<K>>,
    pub log: Vec<String>,
}

impl<K: Kinds> Kernel<K> {
    pub fn time(&self) -> f64 {
        self.clock.time(self.now)
    }

    pub fn statistics(&self) -> Statistics {
        let Counts { internal, external, confluent, .. } = self.counts;
        Statistics {
            time: self.clock.time(self.last_step),
            steps: self.counts.steps,
            internal,
            external,
            confluent,
            messages: self.counts.messages,
            changes: self.counts.changes,
            models: self.structure.tree.leaf_count() as u64,
        }
    }

    pub fn view(&self, node: NodeId) -> ModelView<'_> {
        let model = match node.slot() {
            // A stand-in is kept up to date only for an observer.
            Some(slot) if self.slots[slot as usize].flags & (REMOTE | WATCHED) == REMOTE => None,
            Some(slot) => self.slots[slot as usize].model.inspect(),
            None => self.husks[node.index()].as_ref().map(|husk| K::composition(husk) as &dyn Inspect),
        };
        ModelView::new(&self.structure, node, model)
    }

    /// An error that is the fault of the model at `node`, now.
    #[cold]
    fn fault(&self, kind: ErrorKind, node: NodeId, cause: impl Into<String>) -> Error {
        Error::new(kind, cause).at(self.time()).in_model(self.structure.tree.short_path(node))
    }

    /// Runs work that calls users' code, and blames a panic on whoever was running.
    #[inline]
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        devs_core::errors::failure::guard(|| work(self)).unwrap_or_else(|cause| {
            Err(match self.controls.running.take() {
                Some(control) => self.control_fault(ErrorKind::Failed, control, cause),
                None => self.fault(ErrorKind::Failed, self.culprit, cause),
            })
        })
    }

    #[inline(always)]
    fn context(&self, slot: u32) -> Context<'_> {
        let Slot { last, stream, .. } = &self.slots[slot as usize];
        Context::new(&self.clock, self.now, *last, stream, Some((&self.structure, NodeId::leaf(slot))))
    }

    #[inline(always)]
    fn flags(&mut self, slot: u32) -> &mut u8 {
        &mut self.slots[slot as usize].flags
    }
}

/// Sorts slots by their models' numbers.
#[inline]
fn sort_by_number(slots: &mut [u32], structure: &Structure) {
    if slots.len() > 1 {
        sort_several(slots, structure);
    }
}

fn sort_several(slots: &mut [u32], Structure { tree, .. }: &Structure) {
    if tree.has_reused_slots {
        slots.sort_unstable_by_key(|&slot| tree.node(NodeId::leaf(slot)).number);
    } else if !slots.is_sorted() {
        slots.sort_unstable();
    }
}

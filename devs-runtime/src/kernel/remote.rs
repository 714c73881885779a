//! Atomic models that live in other processes.
//!
//! The structure, the schedule and the controls stay here, so every step is the same as in one
//! process. A remote model's slot holds a stand-in, and its inputs are routed as feed-through ports.

use super::routing::Frame;
use super::step::cause_of;
use super::{IMMINENT, Kernel, RECEIVING, REMOTE, WATCHED, sort_by_number};
use crate::host::outside::{Birth, PartPlan, Placement, Report, Step, Task};
use crate::{Cause, Direction, Error, ErrorKind, Kinds, Next};
use devs_core::info::PortRole;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Hop, NodeId, PortId};

pub(super) struct Parts<K: Kinds> {
    placement: Option<Box<dyn Placement<K>>>,
    pub step: Option<Step<K>>,
    /// Each with the number of its part.
    patterns: Vec<(usize, Pattern)>,
    /// The models whose first advance has been asked for.
    starting: Vec<u32>,
}

impl<K: Kinds> Default for Parts<K> {
    fn default() -> Self {
        Self { placement: None, step: None, patterns: Vec::new(), starting: Vec::new() }
    }
}

impl<K: Kinds> Parts<K> {
    pub fn new(plans: &[PartPlan], placement: Box<dyn Placement<K>>, step: Step<K>) -> Result<Self, Error> {
        let mut patterns = Vec::new();
        for (part, plan) in plans.iter().enumerate() {
            if plan.models.trim().is_empty() {
                return Err(Error::argument(format!("the part `{}` names no models", plan.name)));
            }
            for text in plan.models.split_whitespace() {
                patterns.push((part, Pattern::of_models(text).map_err(Error::argument)?));
            }
        }
        Ok(Self { placement: Some(placement), step: Some(step), patterns, starting: Vec::new() })
    }
}

/// A schedule that has run out cannot be kept.
fn after(cause: Cause, next: Next) -> Next {
    if cause == Cause::External { next } else { Next::NEVER.then(next) }
}

impl<K: Kinds> Kernel<K> {
    fn with_placement<T>(
        &mut self,
        slot: u32,
        work: impl FnOnce(&mut dyn Placement<K>, &mut K) -> Result<T, String>,
    ) -> Result<T, Error> {
        let placement = self.outside.as_mut().and_then(|outside| outside.parts.placement.as_deref_mut());
        let outcome = match placement {
            Some(placement) => work(placement, &mut self.slots[slot as usize].model),
            None => Err("it lives in no part".to_owned()),
        };
        outcome.map_err(|cause| self.fault(ErrorKind::Failed, NodeId::leaf(slot), cause))
    }

    #[cold]
    pub(super) fn queue_task(&mut self, slot: u32, task: Task<K>) -> Result<(), Error> {
        let clock = (self.now, self.slots[slot as usize].last);
        self.with_placement(slot, |placement, _| placement.queue(slot, clock, task))
    }

    fn report(&mut self, slot: u32) -> Result<Report<K>, Error> {
        self.with_placement(slot, |placement, stand_in| placement.report(slot, stand_in))
    }

    /// The outcome of a remote model's transition.
    fn reported_next(&mut self, slot: u32, cause: Cause) -> Result<Next, Error> {
        let next = Next::from_bits(self.report(slot)?.plan);
        if self.slots[slot as usize].model.executive().is_some_and(|executive| executive.has_requests()) {
            self.asking.push(slot);
        }
        Ok(after(cause, next))
    }

    /// Starts a new model in another process, if a part claims it. The last part wins.
    #[cold]
    pub(super) fn start_remotely(&mut self, node: NodeId, predecessor: Option<u32>) -> Result<bool, Error> {
        let (slot, tree) = (node.index() as u32, &self.structure.tree);
        let mut patterns = self.outside.iter().flat_map(|outside| &outside.parts.patterns);
        let claim =
            patterns.rfind(|(_, pattern)| tree.self_and_ancestors(node).any(|at| pattern.matches(tree, at)));
        let Some(&(part, _)) = claim else {
            return match predecessor.is_some_and(|old| self.slots[old as usize].flags & REMOTE != 0) {
                true => Err(self.fault(ErrorKind::Failed, node, "state cannot be carried out of a part")),
                false => Ok(false),
            };
        };
        let (kind, number, is_watched) =
            (tree.node(node).kind, tree.node(node).number, self.is_watched(node));
        let (stream, now) = (self.slots[slot as usize].stream.get(), self.now);
        self.with_placement(slot, |placement, model| {
            let birth = Birth { part, kind, model, stream, number, predecessor, is_watched };
            placement.queue(slot, (now, now), Task::Start(birth))
        })?;
        *self.flags(slot) |= REMOTE;
        for port in self.structure.declared_ports(node) {
            if self.structure.spec(port).direction == Direction::Input {
                self.structure.routes.create(port, Hop::Feed(port));
            }
        }
        // Where nobody can tell, the first models start without a round trip for each.
        if self.is_order_visible || self.round.is_open {
            let next = self.reported_next(slot, Cause::Start)?;
            self.schedule_newborn(slot, next)?;
        } else {
            self.outside.get_or_insert_default().parts.starting.push(slot);
        }
        Ok(true)
    }

    /// Runs once the top model is built.
    pub(super) fn start_parts(&mut self, may_grow: bool) -> Result<(), Error> {
        let (Some(outside), tree) = (&mut self.outside, &self.structure.tree) else { return Ok(()) };
        for (_, pattern) in outside.parts.patterns.iter().filter(|_| !may_grow) {
            pattern.find(tree, &[]).map_err(|miss| {
                Error::argument(format!("a part cannot hold `{}`: {}", pattern.text, miss.explain(tree)))
            })?;
        }
        for slot in std::mem::take(&mut outside.parts.starting) {
            let next = self.reported_next(slot, Cause::Start)?;
            self.reschedule(slot, next)?;
        }
        Ok(())
    }

    /// A message at any input of a remote model.
    #[cold]
    pub(super) fn feed_remotely(
        &mut self,
        slot: u32,
        port: PortId,
        message: K::Message,
    ) -> Result<(), Error> {
        let (role, index) = (self.structure.spec(port).role, self.structure.spec(port).index);
        if role == PortRole::FeedThrough {
            self.queue_task(slot, Task::Feed(index, message))?;
            let (answers, first) = (self.report(slot)?.sent, self.slots[slot as usize].first_port);
            let frame = |(port, message): (u16, _)| Frame::Send { port: first.plus(port.into()), message };
            self.frames.extend(answers.into_iter().rev().map(frame));
            return Ok(());
        }
        self.counts.messages += 1;
        if *self.flags(slot) & (IMMINENT | RECEIVING) == 0 {
            self.active.push(slot);
        }
        *self.flags(slot) |= RECEIVING;
        self.queue_task(slot, Task::Receive(index, message))
    }

    #[cold]
    pub(super) fn answer_remotely(&mut self, slot: u32, port: u16) -> Option<K::Message> {
        let report = self.queue_task(slot, Task::Answer(port)).and_then(|()| self.report(slot));
        report.unwrap_or_else(|error| crate::fail(error.cause())).sent.pop().map(|(_, message)| message)
    }

    /// The rest of a step that is open, in a run with parts. They work while this process does.
    #[cold]
    pub(crate) fn step_with_parts(&mut self, senders: usize) -> Result<(), Error> {
        sort_by_number(&mut self.active[..senders], &self.structure);
        let remote = self.set_to_work(senders, |_| Task::Send)?;
        // A feed-through port that is asked during routing must not find these reports in its way.
        let reports: Result<Vec<_>, _> = remote.into_iter().map(|slot| self.report(slot)).collect();
        let mut reports = reports?.into_iter();
        for place in 0..senders {
            let slot = self.active[place];
            if *self.flags(slot) & REMOTE == 0 {
                let sent = super::floor::floor!(self).output(slot);
                self.route_rest(slot, sent)?;
                continue;
            }
            let mut sent = reports.next().into_iter().flat_map(|report| report.sent);
            let first_port = self.slots[slot as usize].first_port;
            let first = sent.next().map(|(port, message)| (first_port.plus(port.into()), message));
            self.overflow.extend(sent);
            self.route_rest(slot, first)?;
        }
        self.sort_transitions();
        let task = |flags| Task::Transition { cause: cause_of(flags), is_watched: flags & WATCHED != 0 };
        self.set_to_work(self.active.len(), task)?;
        for place in 0..self.active.len() {
            let slot = self.active[place];
            let cause = cause_of(*self.flags(slot));
            let outcome = match *self.flags(slot) & REMOTE {
                0 => self
                    .guarded(|kernel| Ok(kernel.with_model(slot, |model, cx| model.transition(cause, cx)))),
                _ => self.reported_next(slot, cause),
            };
            self.take_up(slot, cause, outcome);
        }
        if let Some((_, error)) = self.failures.known.first() {
            self.failures.made = self.active.len();
            return Err(error.clone());
        }
        self.active.clear();
        self.failures.end_step();
        self.close_step()
    }

    /// Gives a task to the remote ones among the first active models, and returns them.
    fn set_to_work(&mut self, count: usize, task: fn(u8) -> Task<'static, K>) -> Result<Vec<u32>, Error> {
        let is_remote = |slot: &u32| self.slots[*slot as usize].flags & REMOTE != 0;
        let remote: Vec<_> = self.active[..count].iter().copied().filter(is_remote).collect();
        for &slot in &remote {
            let flags = *self.flags(slot);
            self.queue_task(slot, task(flags))?;
        }
        if let Some(&slot) = remote.first() {
            self.with_placement(slot, |placement, _| placement.flush())?;
        }
        Ok(remote)
    }
}

//! Atomic models that run in other processes.
//!
//! A remote model's slot holds a copy of it, and its inputs are routed as feed-through ports.

use std::any::Any;

use devs_core::info::PortRole;
use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Hop, NodeId, PortId, Structure};

use super::External;
use crate::kernel::core::{Core, Flags, TypedCore};
use crate::outside::remote::{Birth, Open, PartPlan, Placement, Report, Task};
use crate::{Cause, Direction, Error, ErrorKind, Kinds, Next};

/// Makes the rest of an open step, given the kernel and the number of senders.
pub type RemoteStep = fn(&mut dyn Any, usize) -> Result<(), Error>;

/// The code that only a run with parts needs. It comes with the parts, so that no other program compiles it.
pub struct Launcher<K: Kinds> {
    pub open: Open<K>,
    pub step: RemoteStep,
}

pub(super) struct RemoteModels<K: Kinds> {
    placement: Box<dyn Placement<K>>,
    step: RemoteStep,
    claims: Claims,
    /// The models whose first time advance has been asked for.
    starting: Vec<u32>,
}

/// The patterns of the parts, each with its part's number.
struct Claims(Vec<(usize, Pattern)>);

impl Claims {
    fn new(plans: &[PartPlan]) -> Result<Self, Error> {
        let mut patterns = Vec::new();
        for (part, plan) in plans.iter().enumerate() {
            if plan.models.trim().is_empty() {
                return Err(Error::argument(format!("the part `{}` names no models", plan.name)));
            }
            for text in plan.models.split_whitespace() {
                patterns.push((part, Pattern::of_models(text).map_err(Error::argument)?));
            }
        }
        Ok(Self(patterns))
    }

    /// The part that claims a new model. The last one wins.
    fn part_of(&self, core: &Core, node: NodeId, predecessor: Option<u32>) -> Result<Option<usize>, Error> {
        let tree = &core.structure.tree;
        let claims = |pattern: &Pattern| tree.self_and_ancestors(node).any(|at| pattern.matches(tree, at));
        match self.0.iter().rfind(|(_, pattern)| claims(pattern)) {
            None if predecessor.is_some_and(|old| core.flags(old).contains(Flags::REMOTE)) => {
                Err(core.fault(ErrorKind::Failed, node, "state cannot be carried out of a part"))
            }
            claim => Ok(claim.map(|(part, _)| *part)),
        }
    }

    fn check(&self, Structure { tree, .. }: &Structure) -> Result<(), Error> {
        for (_, pattern) in &self.0 {
            if let Err(miss) = pattern.find(tree, &[]) {
                return Err(Error::argument(format!(
                    "a part cannot hold `{}`: {}",
                    pattern.text,
                    miss.explain(tree)
                )));
            }
        }
        Ok(())
    }
}

fn mark_as_remote(core: &mut Core, slot: u32) {
    core.set_flags(slot, Flags::REMOTE, true);
    for port in core.structure.declared_ports(NodeId::leaf(slot)) {
        if core.structure.spec(port).direction == Direction::Input {
            core.structure.routes.create(port, Hop::Feed(port));
        }
    }
}

impl<K: Kinds> External<K> {
    /// Prepares the processes of the parts that have been attached.
    pub fn open_parts(&mut self, resolution: f64, max_messages: u64) -> Result<(), Error> {
        let (plans, launcher) = &self.plans;
        if let Some(Launcher::<K> { open, step }) =
            launcher.as_ref().and_then(|launcher| launcher.downcast_ref())
        {
            let (placement, claims) = (open(plans, resolution, max_messages), Claims::new(plans)?);
            self.remote =
                Some(Box::new(RemoteModels { placement, step: *step, claims, starting: Vec::new() }));
        }
        Ok(())
    }

    #[inline(always)]
    pub fn remote_step(&self) -> Option<RemoteStep> {
        self.remote.as_ref().map(|remote| remote.step)
    }

    fn placement(&mut self) -> Result<&mut dyn Placement<K>, String> {
        match &mut self.remote {
            Some(remote) => Ok(&mut *remote.placement),
            None => Err("it lives in no part".to_owned()),
        }
    }

    #[cold]
    pub fn queue_task(&mut self, core: &Core, slot: u32, task: Task<K>) -> Result<(), Error> {
        let times = (core.now(), core.last_transition(slot));
        self.placement()
            .and_then(|placement| placement.queue(slot, times, task))
            .map_err(|it| failed(core, slot, &it))
    }

    /// Sets the parts to work. A failure is blamed on the model in `slot`.
    pub fn flush(&mut self, core: &Core, slot: u32) -> Result<(), Error> {
        self.placement().and_then(|placement| placement.flush()).map_err(|cause| failed(core, slot, &cause))
    }

    pub fn report(&mut self, core: &mut TypedCore<K>, slot: u32) -> Result<Report<K>, Error> {
        let report = self.placement().and_then(|placement| placement.report(slot, core.model_mut(slot)));
        report.map_err(|cause| failed(core, slot, &cause))
    }

    /// Waits for the outcome of a remote model's transition.
    pub fn reported_next(&mut self, core: &mut TypedCore<K>, slot: u32, cause: Cause) -> Result<Next, Error> {
        let next = Next::from_bits(self.report(core, slot)?.plan);
        if core.model_mut(slot).executive().is_some_and(|executive| executive.has_requests()) {
            core.note_asking(slot);
        }
        Ok(next.following(cause))
    }

    /// Starts a new model in another process, if a part claims it.
    #[cold]
    pub fn start_remotely(
        &mut self,
        core: &mut TypedCore<K>,
        slot: u32,
        predecessor: Option<u32>,
        is_watched: bool,
    ) -> Result<bool, Error> {
        let Some(remote) = &mut self.remote else { return Ok(false) };
        let Some(part) = remote.claims.part_of(core, NodeId::leaf(slot), predecessor)? else {
            return Ok(false);
        };
        let (node, stream, now) =
            (core.structure.tree.node(NodeId::leaf(slot)), core.stream(slot), core.now());
        let (kind, number, model) = (node.kind, node.number, &*core.model_mut(slot));
        let task = Task::Start(Birth { part, kind, model, stream, number, predecessor, is_watched });
        remote.placement.queue(slot, (now, now), task).map_err(|cause| failed(core, slot, &cause))?;
        mark_as_remote(core, slot);
        Ok(true)
    }

    /// Leaves a new model's first time advance for [`start_parts`](Self::start_parts), which saves a round trip.
    pub fn defer_start(&mut self, slot: u32) {
        if let Some(remote) = &mut self.remote {
            remote.starting.push(slot);
        }
    }

    /// Runs once the top model is built.
    pub fn start_parts(&mut self, core: &mut TypedCore<K>, may_grow: bool) -> Result<(), Error> {
        let Some(remote) = &mut self.remote else { return Ok(()) };
        if !may_grow {
            remote.claims.check(&core.structure)?;
        }
        for &slot in &std::mem::take(&mut remote.starting) {
            let next = self.reported_next(core, slot, Cause::Start)?;
            core.end_transition(slot, next)?;
        }
        Ok(())
    }

    /// Passes on a message at any input of a remote model. Returns the answers of a feed-through port.
    #[cold]
    pub fn pass_on(
        &mut self,
        core: &mut TypedCore<K>,
        slot: u32,
        port: PortId,
        message: K::Message,
    ) -> Result<Vec<(u16, K::Message)>, Error> {
        let (role, index) = (core.structure.spec(port).role, core.structure.spec(port).index);
        if role == PortRole::FeedThrough {
            self.queue_task(core, slot, Task::Feed(index, message))?;
            return Ok(self.report(core, slot)?.sent);
        }
        core.count_message();
        core.activate(slot, Flags::RECEIVING);
        self.queue_task(core, slot, Task::Receive(index, message)).map(|()| Vec::new())
    }

    /// The value with which a remote model's output synchronises.
    #[cold]
    pub fn answer(&mut self, core: &mut TypedCore<K>, slot: u32, port: u16) -> Option<K::Message> {
        let report = self.queue_task(core, slot, Task::Answer(port)).and_then(|()| self.report(core, slot));
        report.unwrap_or_else(|error| crate::fail(error.cause())).sent.pop().map(|(_, message)| message)
    }
}

fn failed(core: &Core, slot: u32, cause: &str) -> Error {
    core.fault(ErrorKind::Failed, NodeId::leaf(slot), cause)
}

//! What `devs-saving` needs of the parts, besides the structure and the models' variables.
//!
//! Saving takes out what is pending and puts it back, so it shares that code with restoring.

use devs_core::info::PortRole;
use devs_core::structure::{Identity, NodeId, PortId};
use devs_core::values::time::Tick;

use super::Changer;
use super::nodes::compile_routes;
use super::sync::SynchronisedValue;
use crate::kernel::core::Flags;
use crate::kernel::events::DelayedMessage;
use crate::modelling::kinds::Body;
use crate::modelling::object::Origin;
use crate::{Error, Kinds, Request};

/// All that waits between two steps, but for the models' timeouts. Each list is in the order of its use.
pub struct Pending<K: Kinds> {
    pub messages: Vec<(Tick, DelayedMessage<K::Message>)>,
    pub timed_requests: Vec<(Tick, Request<K>)>,
    pub held_requests: Vec<(NodeId, Vec<Request<K>>)>,
    pub synchronised: Vec<SynchronisedValue<K::Message>>,
    pub retained: Vec<(PortId, K::Message)>,
    pub last_patches: Vec<(PortId, Origin, u64)>,
    pub waking: Vec<Identity>,
    pub refusals: Vec<Error>,
    pub is_stopping: bool,
}

impl<K: Kinds> Changer<'_, K> {
    /// `nodes` are all the living models.
    pub fn take_pending(&mut self, nodes: &[NodeId]) -> Pending<K> {
        let (mut held_requests, mut retained) = (Vec::new(), Vec::new());
        for &node in nodes {
            let Some(slot) = node.slot() else { continue };
            if self.core.flags(slot).contains(Flags::HOLDING) {
                held_requests.push((node, self.changes.held.take(slot)));
            }
            let structure = &mut self.core.structure;
            for port in structure.declared_ports(node).filter(|_| K::HAS_SYNCHRONISING_PORTS) {
                if structure.spec(port).role == PortRole::Retained {
                    retained.extend(self.routing.retained(structure, port).take().map(|value| (port, value)));
                }
            }
        }
        Pending {
            messages: self.events.take_all_messages(&self.core.structure),
            timed_requests: self.events.take_all_requests(),
            held_requests,
            synchronised: self.changes.synchronised.take_all(&self.core.structure),
            retained,
            last_patches: self.routing.take_last_patches(),
            waking: self.events.take_waking(),
            refusals: std::mem::take(&mut self.changes.refusals.0).into(),
            is_stopping: self.events.take_stop(),
        }
    }

    pub fn put_pending(&mut self, pending: Pending<K>) {
        for (tick, delayed) in pending.messages {
            self.events.queue(tick, delayed);
        }
        for (tick, request) in pending.timed_requests {
            self.events.request_at(tick, request);
        }
        for (node, mut requests) in pending.held_requests {
            self.changes.held.add(node.index() as u32, &mut requests);
            self.core.set_flags(node.index() as u32, Flags::HOLDING, true);
        }
        self.changes.synchronised.put_all(&mut self.core.structure, pending.synchronised);
        for (port, message) in pending.retained {
            *self.routing.retained(&mut self.core.structure, port) = Some(message);
        }
        self.routing.put_last_patches(pending.last_patches);
        self.events.wake(pending.waking);
        self.changes.refusals.0 = pending.refusals.into();
        if pending.is_stopping {
            self.events.stop();
        }
    }

    /// Gives a restored node its model.
    pub fn insert(&mut self, node: NodeId, model: Body<K>) {
        match model {
            Body::Atomic(model) => self.core.insert_atomic(node, model, 0),
            Body::Coupled(model) => self.core.insert_coupled(node, model),
            Body::Family(_) => {}
        }
    }

    /// Readies a restored structure for its first step.
    pub fn finish_restoring(&mut self, nodes: &[NodeId]) {
        if self.controls.registry().is_order_visible(self.observers) {
            for &node in nodes {
                self.observers.mark_ports(&mut self.core.structure, node);
                node.slot().into_iter().for_each(|slot| self.editor().match_rules_and_observers(slot));
            }
        }
        compile_routes(self.core);
    }

    /// The values, and then the choices, each with whether it has matched a model.
    pub fn settings(&mut self) -> [Vec<(&str, &str, &mut bool)>; 2] {
        [&mut self.changes.settings.values, &mut self.changes.settings.choices].map(|settings| {
            settings
                .iter_mut()
                .map(|it| (it.pattern.text.as_str(), it.value.as_str(), &mut it.is_used))
                .collect()
        })
    }
}

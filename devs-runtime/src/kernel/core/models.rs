//! The table of living models, and the view of it through which code needs no model type.

use devs_core::info::Inspect;
use devs_core::structure::NodeId;

use super::slot::{Header, Slot};
use crate::modelling::leader::Leader;
use crate::modelling::sending::Overflow;
use crate::modelling::shared_call::SharedCall;
use crate::{Cause, Context, Kinds, Name, Next};

/// The models of one simulation.
pub struct Table<K: Kinds> {
    pub(super) slots: Vec<Slot<K>>,
    /// The coupled models that still have code to run or parameters to show, by their nodes.
    pub(super) coupled_models: Vec<Option<K::Coupled>>,
    /// What the sending model sent after its first message.
    pub(super) overflow: Overflow<K::Message>,
}

/// A [`Table`] of any kinds. Steps use the table itself; all else goes through `dyn Models`, and so
/// is compiled once.
pub trait Models {
    fn slot_count(&self) -> u32;
    fn header(&self, slot: u32) -> &Header;
    fn header_mut(&mut self, slot: u32) -> &mut Header;
    fn inspect(&self, node: NodeId) -> Option<&dyn Inspect>;
    fn inspect_mut(&mut self, node: NodeId) -> Option<&mut dyn Inspect>;
    /// Two different atomic models, the second to be changed.
    fn inspect_pair(&mut self, first: u32, second: u32) -> Option<(&dyn Inspect, &mut dyn Inspect)>;
    fn leader(&mut self, slot: u32) -> Option<&mut dyn Leader>;
    fn final_report(&self, slot: u32, is_exhausted: bool) -> Option<String>;
    /// Calls a coupled model's select function.
    fn select(&self, network: NodeId, imminent: &[Name]) -> usize;
    fn drop_model(&mut self, node: NodeId);
}

impl<K: Kinds> Table<K> {
    pub fn new(max_messages: u64) -> Self {
        Self { slots: Vec::new(), coupled_models: Vec::new(), overflow: Overflow::new(max_messages) }
    }

    #[inline]
    pub(super) fn coupled_model(&self, network: NodeId) -> Option<&K::Coupled> {
        self.coupled_models.get(network.index())?.as_ref()
    }
}

impl<K: Kinds> Models for Table<K> {
    fn slot_count(&self) -> u32 {
        self.slots.len() as u32
    }

    #[inline(always)]
    fn header(&self, slot: u32) -> &Header {
        &self.slots[slot as usize].header
    }

    #[inline(always)]
    fn header_mut(&mut self, slot: u32) -> &mut Header {
        &mut self.slots[slot as usize].header
    }

    fn inspect(&self, node: NodeId) -> Option<&dyn Inspect> {
        match node.slot() {
            Some(slot) => self.slots[slot as usize].model.inspect(),
            None => Some(K::composition(self.coupled_model(node)?)),
        }
    }

    fn inspect_mut(&mut self, node: NodeId) -> Option<&mut dyn Inspect> {
        match node.slot() {
            Some(slot) => self.slots[slot as usize].model.inspect_mut(),
            None => Some(K::composition_mut(self.coupled_models.get_mut(node.index())?.as_mut()?)),
        }
    }

    fn inspect_pair(&mut self, first: u32, second: u32) -> Option<(&dyn Inspect, &mut dyn Inspect)> {
        let [first, second] = self.slots.get_disjoint_mut([first as usize, second as usize]).ok()?;
        Some((first.model.inspect()?, second.model.inspect_mut()?))
    }

    #[inline]
    fn leader(&mut self, slot: u32) -> Option<&mut dyn Leader> {
        self.slots[slot as usize].model.leader()
    }

    fn final_report(&self, slot: u32, is_exhausted: bool) -> Option<String> {
        self.slots[slot as usize].model.final_report(is_exhausted)
    }

    fn select(&self, network: NodeId, imminent: &[Name]) -> usize {
        self.coupled_model(network).map_or(0, |model| K::composition(model).choose(imminent))
    }

    fn drop_model(&mut self, node: NodeId) {
        if let Some(slot) = node.slot() {
            self.slots[slot as usize].model = K::VACANT;
        } else if let Some(model) = self.coupled_models.get_mut(node.index()) {
            *model = None;
        }
    }
}

/// A transition outside the loops of a step. It holds none of the models' code, so an edit of a model
/// does not recompile its callers.
#[inline]
pub fn transition_out_of_line<K: Kinds>(model: &mut K, cause: Cause, cx: &Context) -> Next {
    SharedCall::transition(model, cause, cx).following(cause)
}

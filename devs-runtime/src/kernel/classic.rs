//! Classic DEVS: of the models that are due, each coupled model selects one.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{IMMINENT, Kernel, WAITING};
use crate::{Error, ErrorKind, Kinds, Name};
use devs_core::info::{CoupledInfo, Select, Shape};
use devs_core::structure::NodeId;
use devs_core::values::name::{Index, split_index};

/// A component's place in its parent's order, then its number.
type Rank = (usize, u64, NodeId);

#[derive(Default)]
struct Candidates {
    /// The components that hold a waiting model.
    ranked: BTreeSet<Rank>,
    /// The order that a request has set.
    order: Option<Cow<'static, str>>,
}

#[derive(Default)]
pub(super) struct Selection(Vec<Candidates>);

impl Selection {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.first().is_none_or(|top| top.ranked.is_empty())
    }

    fn of(&mut self, network: NodeId) -> &mut Candidates {
        if self.0.len() <= network.index() {
            self.0.resize_with(network.index() + 1, Candidates::default);
        }
        &mut self.0[network.index()]
    }

    /// Returns the order before. No model may be waiting.
    pub fn set_order(
        &mut self,
        network: NodeId,
        order: Option<Cow<'static, str>>,
    ) -> Option<Cow<'static, str>> {
        std::mem::replace(&mut self.of(network).order, order)
    }

    pub fn forget(&mut self, network: NodeId) {
        if let Some(candidates) = self.0.get_mut(network.index()) {
            *candidates = Candidates::default();
        }
    }
}

impl<K: Kinds> Kernel<K> {
    /// The order of a network's components; `None` where a function chooses.
    fn order_of(&self, network: NodeId) -> Option<&str> {
        if let Some(order) =
            self.selection.0.get(network.index()).and_then(|candidates| candidates.order.as_deref())
        {
            return Some(order);
        }
        match self.structure.catalog.info(self.structure.tree.node(network).kind).shape {
            Shape::Coupled(CoupledInfo { select: Select::Order(order), .. }) => Some(order),
            Shape::Coupled(_) => None,
            Shape::Atomic { .. } | Shape::Family { .. } => Some(""),
        }
    }

    fn rank(&self, node: NodeId) -> Rank {
        let record = self.structure.tree.node(node);
        let (base, index) = self.structure.tree.key_parts(record.key);
        let mut listed = self.order_of(record.parent).unwrap_or_default().split_whitespace().map(split_index);
        let place =
            listed.position(|(name, at)| name == base && (at == index || !matches!(at, Index::At(_))));
        (place.unwrap_or(usize::MAX), record.number, node)
    }

    /// Leaves at most one model due, and returns whether there is a step to make.
    ///
    /// Queued messages get a step of their own, before any model is selected.
    pub(super) fn select(&mut self) -> Result<bool, Error> {
        while let Some(slot) = self.due.pop() {
            self.enlist(slot);
        }
        if !self.synced.is_empty() || self.mail.earliest(&self.structure) <= self.now {
            return Ok(true);
        }
        let mut node = NodeId::ROOT;
        let slot = loop {
            let Some(chosen) = self.choose_in(node)? else { return Ok(false) };
            node = chosen;
            if let Some(slot) = node.slot() {
                break slot;
            }
        };
        self.withdraw(slot);
        self.make_due(slot);
        Ok(true)
    }

    fn choose_in(&mut self, network: NodeId) -> Result<Option<NodeId>, Error> {
        let Some(Candidates { ranked, .. }) = self.selection.0.get(network.index()) else { return Ok(None) };
        let chooser = self.husks[network.index()]
            .as_ref()
            .filter(|_| ranked.len() > 1 && self.order_of(network).is_none());
        let Some(chooser) = chooser else { return Ok(ranked.first().map(|rank| rank.2)) };
        self.culprit = network;
        let names: Vec<Name> = ranked.iter().map(|rank| self.structure.tree.name(rank.2)).collect();
        let choice = K::composition(chooser).choose(&names);
        let chosen = ranked.iter().nth(choice).map(|rank| Some(rank.2));
        chosen.ok_or_else(|| {
            self.fault(
                ErrorKind::Failed,
                network,
                format!("select chose place {choice} among {} components", names.len()),
            )
        })
    }

    fn enlist(&mut self, slot: u32) {
        self.unqueue(slot);
        *self.flags(slot) = *self.flags(slot) & !IMMINENT | WAITING;
        let mut node = NodeId::leaf(slot);
        while node != NodeId::ROOT {
            let (rank, parent) = (self.rank(node), self.structure.tree.node(node).parent);
            let ranked = &mut self.selection.of(parent).ranked;
            ranked.insert(rank);
            if ranked.len() > 1 {
                break;
            }
            node = parent;
        }
    }

    pub(super) fn withdraw(&mut self, slot: u32) {
        *self.flags(slot) &= !WAITING;
        self.withdraw_component(NodeId::leaf(slot));
    }

    pub(super) fn withdraw_component(&mut self, mut node: NodeId) {
        while node != NodeId::ROOT {
            let (rank, parent) = (self.rank(node), self.structure.tree.node(node).parent);
            let ranked = &mut self.selection.of(parent).ranked;
            if !(ranked.remove(&rank) && ranked.is_empty()) {
                break;
            }
            node = parent;
        }
    }

    /// Makes the waiting models in `root` due again, before their ranks change.
    pub(super) fn release_waiting(&mut self, root: NodeId) {
        self.withdraw_component(root);
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            match node.slot() {
                Some(slot) if *self.flags(slot) & WAITING != 0 => {
                    *self.flags(slot) &= !WAITING;
                    self.make_due(slot);
                }
                Some(_) => {}
                None => {
                    let ranked = std::mem::take(&mut self.selection.of(node).ranked);
                    pending.extend(ranked.into_iter().map(|rank| rank.2));
                }
            }
        }
    }
}

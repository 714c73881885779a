//! Classic DEVS: of the models that are due, each coupled model selects one.

use std::borrow::Cow;
use std::collections::BTreeSet;

use devs_core::info::{CoupledInfo, Select, Shape};
use devs_core::structure::{NodeId, Structure};
use devs_core::values::name::{Index, split_index};

use crate::kernel::core::{Core, Flags};
use crate::{Error, ErrorKind, Name};

/// A component's place in its parent's order, then its number.
type Rank = (usize, u64, NodeId);

/// The names of a coupled model's components, in the order that breaks ties.
pub type Order = Cow<'static, str>;

#[derive(Default)]
struct Candidates {
    /// The components that hold a waiting model.
    ranked: BTreeSet<Rank>,
    /// The order that a request has set.
    order: Option<Order>,
}

/// The candidates of each coupled model.
#[derive(Default)]
pub struct Selection(Vec<Candidates>);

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
    pub fn set_order(&mut self, network: NodeId, order: Option<Order>) -> Option<Order> {
        std::mem::replace(&mut self.of(network).order, order)
    }

    /// The order that a request has set.
    pub fn requested_order(&self, network: NodeId) -> Option<&str> {
        self.0.get(network.index())?.order.as_deref()
    }

    pub fn forget(&mut self, network: NodeId) {
        if let Some(candidates) = self.0.get_mut(network.index()) {
            *candidates = Candidates::default();
        }
    }

    /// The order of a network's components; `None` where a function chooses.
    fn order_of(&self, structure: &Structure, network: NodeId) -> Option<&str> {
        self.requested_order(network).or(match structure.info(network).shape {
            Shape::Coupled(CoupledInfo { select: Select::Order(order), .. }) => Some(order),
            Shape::Coupled(_) => None,
            Shape::Atomic { .. } | Shape::Family { .. } => Some(""),
        })
    }

    fn rank(&self, structure: &Structure, node: NodeId) -> Rank {
        let record = structure.tree.node(node);
        let (base, index) = structure.tree.key_parts(record.key);
        let mut listed =
            self.order_of(structure, record.parent).unwrap_or_default().split_whitespace().map(split_index);
        let place =
            listed.position(|(name, at)| name == base && (at == index || !matches!(at, Index::At(_))));
        (place.unwrap_or(usize::MAX), record.number, node)
    }

    /// Makes all the models that are due wait to be selected.
    pub fn enlist_due(&mut self, core: &mut Core) {
        while let Some(slot) = core.pop_due() {
            core.set_flags(slot, Flags::WAITING, true);
            let mut node = NodeId::leaf(slot);
            while node != NodeId::ROOT {
                let (rank, parent) =
                    (self.rank(&core.structure, node), core.structure.tree.node(node).parent);
                let ranked = &mut self.of(parent).ranked;
                ranked.insert(rank);
                if ranked.len() > 1 {
                    break;
                }
                node = parent;
            }
        }
    }

    /// Makes one waiting model due, and returns whether there was one.
    pub fn select(&mut self, core: &mut Core) -> Result<bool, Error> {
        let mut node = NodeId::ROOT;
        while let Some(chosen) = self.choose_in(core, node)? {
            if let Some(slot) = chosen.slot() {
                self.withdraw(core, slot);
                core.make_due(slot);
                return Ok(true);
            }
            node = chosen;
        }
        Ok(false)
    }

    fn choose_in(&self, core: &mut Core, network: NodeId) -> Result<Option<NodeId>, Error> {
        let Some(Candidates { ranked, .. }) = self.0.get(network.index()) else { return Ok(None) };
        if ranked.len() <= 1 || self.order_of(&core.structure, network).is_some() {
            return Ok(ranked.first().map(|rank| rank.2));
        }
        core.set_running_model(network);
        let names: Vec<Name> = ranked.iter().map(|rank| core.structure.tree.name(rank.2)).collect();
        let choice = core.models().select(network, &names);
        ranked.iter().nth(choice).map(|rank| Some(rank.2)).ok_or_else(|| {
            let cause = format!("select chose place {choice} among {} components", names.len());
            core.fault(ErrorKind::Failed, network, &cause)
        })
    }

    /// The model no longer waits.
    pub fn withdraw(&mut self, core: &mut Core, slot: u32) {
        core.set_flags(slot, Flags::WAITING, false);
        self.withdraw_component(&core.structure, NodeId::leaf(slot));
    }

    pub fn withdraw_component(&mut self, structure: &Structure, mut node: NodeId) {
        while node != NodeId::ROOT {
            let (rank, parent) = (self.rank(structure, node), structure.tree.node(node).parent);
            let ranked = &mut self.of(parent).ranked;
            if !(ranked.remove(&rank) && ranked.is_empty()) {
                break;
            }
            node = parent;
        }
    }

    /// Makes the waiting models in `root` due again, before their ranks change.
    pub fn release_waiting(&mut self, core: &mut Core, root: NodeId) {
        self.withdraw_component(&core.structure, root);
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            match node.slot() {
                Some(slot) if core.flags(slot).contains(Flags::WAITING) => {
                    core.set_flags(slot, Flags::WAITING, false);
                    core.make_due(slot);
                }
                Some(_) => {}
                None => {
                    pending.extend(std::mem::take(&mut self.of(node).ranked).into_iter().map(|rank| rank.2))
                }
            }
        }
    }
}

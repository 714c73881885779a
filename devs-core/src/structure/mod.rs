//! The hierarchy, its couplings, and the routes that are compiled from them.

mod address;
mod arrays;
mod catalog;
mod compile;
mod directory;
mod filters;
mod limits;
mod new_routes;
mod node;
mod patch;
pub mod pattern;
mod routes;
mod search;
mod symbols;
mod tree;
mod wires;
mod wiring;

pub use address::Address;
pub use arrays::size_arrays;
pub use catalog::{Catalog, PortSpec};
pub use filters::{Filter, Filters, RuleSet, Sender};
pub use limits::Limits;
pub use node::{Identity, Key, Life, NodeId, Place};
pub use routes::{Hop, ListId, Routes};
pub use tree::Tree;
pub use wires::{Pick, WireEnd, Wires};
pub use wiring::{CouplingId, MapId, MapSite, PortId, Side, Unlinked, Wiring};

use node::Node;
use patch::Edit;
use rustc_hash::FxHashMap;

use crate::Direction;
use crate::info::{Extent, ModelInfo, PortRole};
use crate::values::name::is_same_text;
use crate::values::time::{Clock, Tick};

pub struct Structure {
    pub catalog: Catalog,
    pub tree: Tree,
    pub wiring: Wiring,
    pub routes: Routes,
    pub filters: Filters,
    pub limits: Limits,
    /// For the delays of couplings.
    pub clock: Clock,
    /// For each model with arrays of ports, how many ports it has, and where the arrays lie.
    arrays: FxHashMap<NodeId, (u16, Vec<(u16, Extent)>)>,
    /// Under classic semantics a component may not be wired to itself.
    pub classic: bool,
}

impl Structure {
    pub fn new(catalog: Catalog, classic: bool, limits: Limits, clock: Clock) -> Self {
        Self {
            catalog,
            tree: Tree::default(),
            wiring: Wiring::default(),
            routes: Routes::default(),
            filters: Filters::default(),
            limits,
            clock,
            arrays: FxHashMap::default(),
            classic,
        }
    }

    /// Gives a new node the ports that its kind declares.
    pub fn create_ports(&mut self, node: NodeId) {
        self.create_port_run(node, self.catalog.specs_of(self.tree.node(node).kind));
    }

    #[inline(always)]
    fn create_port_run(&mut self, node: NodeId, specs: impl ExactSizeIterator<Item = u16> + Clone) -> PortId {
        let first = self.wiring.create_ports(node, specs.clone());
        self.tree.edit(node, |node| node.first_port = first);
        for (offset, spec) in specs.enumerate() {
            self.reset_route(first.plus(offset), node, spec);
        }
        first
    }

    pub fn create_added_port(&mut self, node: NodeId, spec: u16) -> PortId {
        let port = self.wiring.create_ports(node, spec..spec + 1);
        self.reset_route(port, node, spec);
        self.tree.added_ports_mut(node).push(port);
        port
    }

    #[inline(always)]
    fn reset_route(&mut self, port: PortId, owner: NodeId, spec: u16) {
        let spec = self.catalog.spec(spec);
        let hop = match (owner.slot(), spec.direction) {
            (Some(_), Direction::Input) if spec.role == PortRole::FeedThrough => Hop::Feed(port),
            (Some(slot), Direction::Input) => Hop::Deliver { slot, port: spec.index },
            (None, Direction::Output) if owner == NodeId::ROOT => Hop::Output(port),
            _ => Hop::Stale,
        };
        self.routes.create(port, hop);
        self.filters.forget(port);
    }

    /// What the model at `node` declares.
    #[inline]
    pub fn info(&self, node: NodeId) -> &'static ModelInfo {
        self.catalog.info(self.tree.node(node).kind)
    }

    #[inline]
    pub fn spec(&self, port: PortId) -> &PortSpec {
        self.catalog.spec(self.wiring.port(port).spec)
    }

    #[inline]
    pub fn declared_ports(&self, node: NodeId) -> impl ExactSizeIterator<Item = PortId> + use<> {
        let record = self.tree.node(node);
        let first = record.first_port;
        let with_arrays = if self.arrays.is_empty() { None } else { self.port_count_with_arrays(node) };
        let count = with_arrays.unwrap_or_else(|| self.catalog.specs_of(record.kind).len());
        (0..count).map(move |offset| first.plus(offset))
    }

    /// The ports that a node has now.
    pub fn ports(&self, node: NodeId) -> impl Iterator<Item = PortId> {
        let all = self.declared_ports(node).chain(self.tree.added_ports(node).iter().copied());
        all.filter(|&port| !self.wiring.port(port).is_removed())
    }

    #[inline(always)]
    pub fn find_port(&self, node: NodeId, direction: Direction, name: &str) -> Option<PortId> {
        let Node { first_port, kind, .. } = self.tree.node(node);
        for (offset, declared) in self.catalog.info(kind).ports.iter().enumerate() {
            if is_same_text(declared.name, name) && declared.direction == direction {
                // Only a coupled model can lose a port.
                let port = first_port.plus(offset);
                if node.slot().is_some() || !self.wiring.port(port).is_removed() {
                    return Some(port);
                }
            }
        }
        self.find_undeclared_port(node, direction, name)
    }

    #[inline(never)]
    fn find_undeclared_port(&self, node: NodeId, direction: Direction, name: &str) -> Option<PortId> {
        let is_wanted = |&port: &PortId| {
            let spec = self.spec(port);
            !self.wiring.port(port).is_removed() && spec.direction == direction && spec.name == name
        };
        let added = self.tree.added_ports(node).iter().copied().find(is_wanted);
        added.or_else(|| self.find_element(node, direction, name))
    }

    /// Says that `node` lacks a port, and what may have been meant.
    pub fn missing_port(&self, node: NodeId, direction: Direction, name: &str) -> String {
        let specs = || self.ports(node).map(|port| self.spec(port));
        let hint = match specs().find(|spec| spec.name == name) {
            Some(other) => format!("; `{name}` is an {}", other.direction),
            None => crate::errors::suggest::hint(
                name,
                specs().filter(|spec| spec.direction == direction).map(|spec| &spec.name),
            ),
        };
        let hint = self.array_hint(node, direction, name).unwrap_or(hint);
        format!("{} has no {direction} `{name}`{hint}", self.tree.label(node))
    }

    pub fn port_path(&self, port: PortId) -> String {
        let (path, name) = (self.tree.path(self.wiring.port(port).owner), &self.spec(port).name);
        if path.is_empty() { name.to_string() } else { format!("{path}.{name}") }
    }

    pub fn type_name(&self, port: PortId) -> &'static str {
        self.catalog.message_name(self.spec(port).message)
    }

    /// Why the rules forbid this coupling inside `network`, if they do.
    #[inline]
    pub fn forbids(&self, network: NodeId, from: PortId, to: PortId) -> Option<String> {
        let owner = self.wiring.port(from).owner;
        let is_forbidden = owner == { self.wiring.port(to).owner } && (owner == network || self.classic);
        is_forbidden.then(|| {
            let reason = if owner == network {
                "a model's own input cannot be wired to its own output"
            } else {
                "under classic semantics a component cannot be wired to itself"
            };
            format!("{reason}: `{}` to `{}`", self.port_path(from), self.port_path(to))
        })
    }

    /// The ticks of a coupling's delay, or why it cannot be one.
    pub fn delay_ticks(&self, delay: f64) -> Result<Tick, String> {
        let ticks = self.clock.after(0, delay).filter(|_| delay.is_finite() && delay >= 0.0);
        ticks.ok_or_else(|| format!("the delay of a coupling must be a finite time, 0 or more, not {delay}"))
    }

    /// Makes a coupling, unless it is there already.
    #[inline(always)]
    pub fn connect(&mut self, from: PortId, to: PortId, map: Option<MapSite>) -> Option<CouplingId> {
        let coupling = self.wiring.connect(from, to, map)?;
        self.routes.invalidate(&self.wiring, from, Some(Edit::Appended(coupling)));
        Some(coupling)
    }

    /// Takes a coupling out. Its record lives on, so that this can be undone.
    #[inline(always)]
    pub fn unlink(&mut self, coupling: CouplingId) -> Unlinked {
        let from = self.wiring.end(coupling, Side::From);
        self.routes.invalidate(&self.wiring, from, Some(Edit::Removed(coupling)));
        self.wiring.unlink(coupling)
    }

    pub fn relink(&mut self, unlinked: Unlinked) {
        self.wiring.relink(unlinked);
        self.invalidate(self.wiring.end(unlinked.coupling, Side::From));
    }

    /// Makes the couplings that have `old` at one side have `new` there, which has none yet.
    pub fn transfer(&mut self, old: PortId, new: PortId, side: Side) {
        self.wiring.transfer(old, new, side);
        if side == Side::From {
            self.invalidate(old);
            return self.invalidate(new);
        }
        for coupling in self.wiring.couplings(new, side) {
            self.routes.invalidate(
                &self.wiring,
                self.wiring.end(coupling, Side::From),
                Some(Edit::Changed(coupling)),
            );
        }
    }

    /// The side at which a port meets the couplings of its owner's parent.
    pub fn outer_side(&self, port: PortId) -> Side {
        match self.spec(port).direction {
            Direction::Input => Side::To,
            Direction::Output => Side::From,
        }
    }

    #[inline]
    pub fn invalidate(&mut self, port: PortId) {
        self.routes.invalidate(&self.wiring, port, None);
    }

    /// Frees a port and the couplings that start at it. Those that end at it must go too.
    #[inline(always)]
    fn free_port(&mut self, port: PortId) {
        self.wiring.free_couplings_from(port);
        self.routes.free(port);
    }

    pub fn free_added_port(&mut self, port: PortId) {
        self.tree.added_ports_mut(self.wiring.port(port).owner).retain(|&other| other != port);
        self.wiring.port_mut(port).set_removed(true);
        self.free_port(port);
        self.wiring.free_ports(port, 1);
    }

    /// Frees one node of a subtree that has no couplings to the outside left.
    pub fn free_node(&mut self, node: NodeId) {
        let declared = self.declared_ports(node);
        self.wiring.free_ports(self.tree.node(node).first_port, declared.len());
        for port in declared {
            self.free_port(port);
        }
        if !self.arrays.is_empty() {
            self.arrays.remove(&node);
        }
        for port in self.tree.free(node) {
            self.free_added_port(port);
        }
    }
}

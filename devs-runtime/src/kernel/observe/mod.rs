//! Owns the observers, and shows each what it asked to see.
//!
//! It promises that they are shown an event in the order in which they were added. The models and ports
//! that they pick are marked once, so all others run at full speed.

mod observer;

use std::sync::OnceLock;

use devs_core::structure::{NodeId, PortId, Structure};
pub use observer::Observer;
use smallvec::SmallVec;

use super::core::{Core, Flags};
use crate::{Cause, Error, Event, Name, Value};

pub type Callback = Box<dyn FnMut(Event) + Send>;

/// Gets the time, and the paths of the models whose code runs next, in that order.
type Announcer = Box<dyn Fn(f64, &mut dyn Iterator<Item = String>) + Send + Sync>;

static ANNOUNCER: OnceLock<Announcer> = OnceLock::new();

/// An observer hears of a transition only once it is over, so it cannot name a model that hangs.
/// This is called before the transitions of each observed step, and before a model is created.
/// Only the first call in a process has an effect.
pub fn announce_models(announcer: Announcer) {
    let _ = ANNOUNCER.set(announcer);
}

pub struct Observers {
    observers: Vec<Observer>,
    /// One for each observer. They stay when the observers are replaced.
    callbacks: Vec<Callback>,
}

/// An operation that has been applied, in words.
pub struct ShownChange {
    network: String,
    operation: String,
}

impl Observers {
    pub fn new(observers: Vec<Result<Observer, Error>>, callbacks: Vec<Callback>) -> Result<Self, Error> {
        Ok(Self { observers: observers.into_iter().collect::<Result<_, _>>()?, callbacks })
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.observers.is_empty()
    }

    /// Refuses the patterns that match nothing in the structure as it is.
    pub fn check(&self, structure: &Structure, may_grow: bool) -> Result<(), Error> {
        self.observers.iter().try_for_each(|observer| observer.check(structure, may_grow))
    }

    /// Leaves at most one observer, with the first callback. It costs a pass over all models.
    pub fn replace(&mut self, core: &mut Core, observer: Option<Observer>) {
        self.observers = observer.into_iter().collect();
        for node in core.structure.tree.subtree(NodeId::ROOT) {
            if let Some(slot) = node.slot() {
                self.mark_model(core, slot);
            }
            for port in core.structure.ports(node).collect::<Vec<_>>() {
                core.structure.wiring.port_mut(port).set_watched(false);
                core.structure.invalidate(port);
            }
            self.mark_ports(&mut core.structure, node);
        }
    }

    pub fn watches(&self, structure: &Structure, node: NodeId) -> bool {
        self.observers.iter().any(|observer| observer.watches(structure, node))
    }

    pub fn mark_model(&self, core: &mut Core, slot: u32) {
        core.set_flags(slot, Flags::WATCHED, self.watches(&core.structure, NodeId::leaf(slot)));
    }

    pub fn mark_ports(&self, structure: &mut Structure, node: NodeId) {
        // The root that holds an atomic top model shows that model's ports for it.
        if self.is_empty() || node != NodeId::ROOT && structure.tree.place(node).is_top() {
            return;
        }
        for port in structure.ports(node).collect::<Vec<_>>() {
            let name = &structure.spec(port).name;
            let is_picked = self.observers.iter().any(|observer| observer.picks(&structure.tree, node, name));
            structure.wiring.port_mut(port).set_watched(is_picked);
        }
    }

    pub fn announce(&self, core: &Core, nodes: &mut dyn Iterator<Item = NodeId>) {
        if let Some(announcer) = ANNOUNCER.get().filter(|_| !self.is_empty()) {
            announcer(core.time(), &mut nodes.map(|node| core.structure.tree.path(node)));
        }
    }

    /// Each observer and its callback. A single one needs no test, since it set the marks.
    fn those_that(
        &mut self,
        picks: impl Fn(&Observer) -> bool,
    ) -> impl Iterator<Item = (&Observer, &mut Callback)> {
        let is_single = self.observers.len() == 1;
        self.observers
            .iter()
            .zip(&mut self.callbacks)
            .filter(move |(observer, _)| is_single || picks(observer))
    }

    pub fn show_message(&mut self, core: &Core, port: PortId, value: Value) {
        let (spec, owner) = (core.structure.spec(port), core.structure.wiring.port(port).owner);
        let (time, model, direction) = (core.time(), core.view(owner), spec.direction);
        for (_, callback) in
            self.those_that(|observer| observer.picks(&core.structure.tree, owner, &spec.name))
        {
            callback(Event::Message { time, model, port: &spec.name, direction, value });
        }
    }

    pub fn show_transition(&mut self, core: &Core, slot: u32, cause: Cause) {
        let (node, tree) = (NodeId::leaf(slot), &core.structure.tree);
        let (time, model, next) = (core.time(), core.view(node), core.next_time_of(slot));
        for (observer, callback) in self.those_that(|observer| observer.watches(&core.structure, node)) {
            let (is_whole, mut watched) = (observer.picks_whole(tree, node), SmallVec::<[_; 8]>::new());
            for variable in model.state().filter(|(name, _)| is_whole || observer.picks(tree, node, name)) {
                watched.push(variable);
            }
            callback(Event::Transition { time, model, cause, watched: &watched, next });
        }
    }

    pub fn show_changes(&mut self, time: f64, changes: Vec<ShownChange>) {
        for ShownChange { network, operation } in &changes {
            for (_, callback) in self.those_that(|_| true) {
                callback(Event::Change { time, network, operation });
            }
        }
    }

    pub fn show_control(&mut self, time: f64, control: &str, action: &str) {
        for (_, callback) in self.those_that(|_| true) {
            callback(Event::Control { time, control, action });
        }
    }
}

/// What `self` means in each of a requester's ancestors. It is noted before an operation moves them.
pub struct SelfNames(Vec<(NodeId, Name)>);

impl SelfNames {
    pub fn of(Structure { tree, .. }: &Structure, requester: Option<NodeId>) -> Self {
        let nodes = requester.into_iter().flat_map(|requester| tree.self_and_ancestors(requester));
        Self(nodes.map(|node| (tree.node(node).parent, tree.name(node))).collect())
    }

    /// An operation on `network`, with `self` spelt out.
    pub fn describe(
        self,
        structure: &Structure,
        network: NodeId,
        operation: &dyn std::fmt::Display,
    ) -> ShownChange {
        let own_name = self.0.iter().find(|(parent, _)| *parent == network).map(|(_, name)| name);
        let spell = |word: &str| match word.strip_prefix("self").zip(own_name) {
            Some((port, name)) if port.is_empty() || port.starts_with('.') => format!("{name}{port}"),
            _ => word.to_owned(),
        };
        let operation = operation.to_string().split(' ').map(spell).collect::<Vec<_>>().join(" ");
        ShownChange { network: structure.tree.path(network), operation }
    }
}

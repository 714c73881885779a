//! A read-only view of a coupled model's components.

use std::any::TypeId;
use std::marker::PhantomData;

use crate::{Component, End, Handle, Name};
use devs_core::info::member_kinds;
use devs_core::structure::{NodeId, Side, Structure};

/// A coupled model as it is now. An executive finds its own through
/// [`Context::network`](crate::Context::network), and a host program any through
/// [`Simulation::network`](crate::Simulation::network).
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// #[coupled(source.out -> sink.r#in)]
/// struct Line {
///     source: Source,
///     sink: Sink,
/// }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
///
/// let line = Setup::<Model>::new(Line::default()).build()?;
/// let network = line.network("")?;
/// assert_eq!(network.components().map(|each| each.model()).collect::<Vec<_>>(), ["Source", "Sink"]);
/// assert_eq!(network.couplings(), [("source.out".into(), "sink.in".into())]);
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Network<'a>(Option<(&'a Structure, NodeId)>);

/// One component of a [`Network`].
///
/// ```
/// # use devs_runtime::prelude::*;
/// # use devs_runtime::models::{Job, Sink, Source};
/// # #[coupled(source.out -> sink.r#in)]
/// # struct Line { source: Source, sink: Sink }
/// # kinds! { enum Model { atomic: Source, Sink; coupled: Line; messages: Job; } }
/// let line = Setup::<Model>::new(Line::default()).build()?;
/// let sink = line.network("")?.component("sink").unwrap();
/// assert_eq!((sink.path().as_str(), sink.model()), ("sink", "Sink"));
/// assert!(sink.handle::<Sink>().is_some() && sink.handle::<Source>().is_none());
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ComponentView<'a> {
    pub(crate) structure: &'a Structure,
    pub(crate) node: NodeId,
}

impl<'a> Network<'a> {
    /// The parent of the model at `place`. A model under test has an empty one.
    pub(crate) fn around(place: Option<(&'a Structure, NodeId)>) -> Self {
        Self(place.map(|(structure, node)| (structure, structure.tree.node(node).parent)))
    }

    pub(crate) fn of(structure: &'a Structure, node: NodeId) -> Self {
        Self(Some((structure, node)))
    }

    /// Its path from the top; that of the top is empty.
    pub fn path(&self) -> String {
        self.0.map_or_else(String::new, |(structure, node)| structure.tree.path(node))
    }

    /// How many components it has.
    pub fn len(&self) -> usize {
        self.0.map_or(0, |(structure, node)| structure.tree.members(node).len())
    }

    /// Whether it has no components.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many components are called `base` or `base[i]`.
    pub fn count(&self, base: &str) -> usize {
        self.0.map_or(0, |(structure, node)| structure.tree.count(node, base))
    }

    /// Its components, by number.
    pub fn components(&self) -> impl Iterator<Item = ComponentView<'a>> + use<'a> {
        self.0.into_iter().flat_map(|(structure, network)| {
            structure
                .tree
                .members_by_number(network)
                .into_iter()
                .map(move |node| ComponentView { structure, node })
        })
    }

    /// The component with this name, or with this handle.
    pub fn component(&self, name: impl Into<Name>) -> Option<ComponentView<'a>> {
        let ((structure, network), name) = (self.0?, name.into());
        let tree = &structure.tree;
        let node = match name.identity() {
            Some(identity) => {
                (tree.holds(identity) && tree.node(identity.node).parent == network).then_some(identity.node)
            }
            None => tree.find(network, tree.key(name.base(), name.spelling().1)?),
        };
        Some(ComponentView { structure, node: node? })
    }

    /// Whether it has this component.
    pub fn contains(&self, name: impl Into<Name>) -> bool {
        self.component(name).is_some()
    }

    /// A handle to the component with this name, if it is an `M`.
    pub fn find<M: Component>(&self, name: impl Into<Name>) -> Option<Handle<M>> {
        self.component(name)?.handle()
    }

    /// Handles to all components that are an `M`, by number.
    pub fn all<M: Component>(&self) -> impl Iterator<Item = Handle<M>> + use<'a, M> {
        self.components().filter_map(|member| member.handle())
    }

    /// Its couplings: from its own inputs, then from each component, each port's in the order of making.
    pub fn couplings(&self) -> Vec<(End, End)> {
        self.couplings_with_delays().into_iter().map(|(from, to, _)| (from, to)).collect()
    }

    /// The same, each with its delay.
    pub fn couplings_with_delays(&self) -> Vec<(End, End, f64)> {
        let Some((structure, network)) = self.0 else { return Vec::new() };
        let wiring = &structure.wiring;
        let end = |port| {
            let (owner, name) = (wiring.port(port).owner, structure.spec(port).name.clone());
            if owner == network { End::own(name) } else { End::of(structure.tree.name(owner), name) }
        };
        let inputs = structure.ports(network).filter(|&port| structure.outer_side(port) == Side::To);
        let members = structure.tree.members_by_number(network);
        let outputs = members
            .iter()
            .flat_map(|&member| structure.ports(member))
            .filter(|&port| structure.outer_side(port) == Side::From);
        let couplings = inputs.chain(outputs).flat_map(|port| wiring.couplings(port, Side::From));
        couplings
            .map(|coupling| {
                let [from, to] = [Side::From, Side::To].map(|side| end(wiring.end(coupling, side)));
                (from, to, structure.clock.time(wiring.delay(coupling)))
            })
            .collect()
    }
}

impl<'a> ComponentView<'a> {
    /// Its name within its coupled model.
    pub fn name(&self) -> Name {
        self.structure.tree.name(self.node)
    }

    /// Its path from the top.
    pub fn path(&self) -> String {
        self.structure.tree.path(self.node)
    }

    /// The name of its model. For a family, that of the chosen member.
    pub fn model(&self) -> &'static str {
        self.structure.catalog.entry(self.structure.tree.node(self.node).kind).name()
    }

    /// Its own components, if it is a coupled model.
    pub fn network(&self) -> Option<Network<'a>> {
        self.node.slot().is_none().then(|| Network::of(self.structure, self.node))
    }

    /// Its ports as they are now: direction, name and the name of the message type.
    #[doc(hidden)]
    pub fn ports(&self) -> Vec<(crate::Direction, &'a str, &'static str)> {
        let structure = self.structure;
        let declared = structure.info(self.node).ports;
        let mut ports: Vec<_> = structure.ports(self.node).collect();
        ports.sort_by_key(|&port| {
            declared.get(usize::from(structure.spec(port).declared)).map_or(u16::MAX, |info| info.position)
        });
        ports
            .into_iter()
            .map(|port| {
                (structure.spec(port).direction, &*structure.spec(port).name, structure.type_name(port))
            })
            .collect()
    }

    /// A handle to it, if it is an `M`, or a member of the family `M`.
    pub fn handle<M: Component>(&self) -> Option<Handle<M>> {
        let (catalog, tree) = (&self.structure.catalog, &self.structure.tree);
        let (wanted, actual) = (TypeId::of::<M>(), catalog.entry(tree.node(self.node).kind).type_id);
        let is_member = || {
            let family = catalog.models.iter().position(|entry| entry.type_id == wanted);
            family.is_some_and(|family| {
                member_kinds(catalog.models, family as u16)
                    .any(|member| catalog.models[member].type_id == actual)
            })
        };
        (wanted == actual || is_member())
            .then(|| Handle(self.name().with_identity(Some(tree.identity(self.node))), PhantomData))
    }
}

impl std::fmt::Debug for Network<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Network").field("path", &self.path()).field("len", &self.len()).finish()
    }
}

impl std::fmt::Debug for ComponentView<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({})", self.path(), self.model())
    }
}

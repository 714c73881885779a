//! From the names in a request to models and ports.

use std::fmt::Display;

use smallvec::{SmallVec, smallvec};

use super::round::Editor;
use crate::change::scope::Addressing;
use crate::kernel::core::Core;
use crate::{Direction, End, Error, ErrorKind, Name, Scope};
use devs_core::structure::{Key, Life, NodeId, Place, PortId, Side};
use devs_core::values::name::{Index, is_plain_name, split_index};

/// The coupled model that an operation acts on, and the model that has asked, if one has.
#[derive(Clone, Copy)]
pub struct Site {
    pub network: NodeId,
    pub requester: Option<NodeId>,
}

/// Why an operation was not applied.
pub enum Miss {
    /// It names a model that an earlier request of the round removed.
    Skip,
    Refuse(Error),
}

#[cold]
pub fn refuse(cause: String) -> Miss {
    Miss::Refuse(Error::new(ErrorKind::Refused, cause))
}

pub type Few<T> = SmallVec<[T; 2]>;

/// Both results. If one is a skip and the other a refusal, the operation is skipped.
#[inline]
pub fn both<A, B>(first: Result<A, Miss>, second: Result<B, Miss>) -> Result<(A, B), Miss> {
    match second {
        Err(Miss::Skip) => Err(Miss::Skip),
        second => Ok((first?, second?)),
    }
}

/// Inside a model, couplings start at its own inputs and at its components' outputs.
#[inline]
fn direction_of(end: &End, side: Side) -> Direction {
    if (side == Side::From) == end.component.is_none() { Direction::Input } else { Direction::Output }
}

impl Editor<'_> {
    /// What [`Scope::PARENT`] means.
    #[inline(always)]
    pub fn resolve_parent(&self, requester: Option<NodeId>) -> Result<NodeId, Miss> {
        self.require_attached(self.parent_of(requester))
    }

    #[inline(always)]
    fn parent_of(&self, requester: Option<NodeId>) -> NodeId {
        requester.map_or(NodeId::ROOT, |requester| self.core.structure.tree.node(requester).parent)
    }

    #[inline(never)]
    pub fn resolve_scope(&self, requester: Option<NodeId>, scope: &Scope) -> Result<NodeId, Miss> {
        let tree = &self.core.structure.tree;
        let parent = self.parent_of(requester);
        let no_level = |level| refuse(format!("the requester has no ancestor at level {level}"));
        let network = match &scope.0 {
            Addressing::Parent => parent,
            Addressing::RelativeLevel(level) => level
                .checked_sub(1)
                .and_then(|up| tree.self_and_ancestors(parent).nth(up))
                .ok_or_else(|| no_level(level))?,
            Addressing::AbsoluteLevel(0) => NodeId::ROOT,
            Addressing::AbsoluteLevel(level) => {
                let up = (tree.self_and_ancestors(parent).count() - 1).checked_sub(*level);
                up.and_then(|up| tree.self_and_ancestors(parent).nth(up)).ok_or_else(|| no_level(level))?
            }
            Addressing::RelativePath(path) => return self.resolve_network(parent, path),
            Addressing::AbsolutePath(path) => return self.resolve_network(NodeId::ROOT, path),
        };
        self.require_attached(network)
    }

    pub fn resolve_network(&self, start: NodeId, path: &str) -> Result<NodeId, Miss> {
        let tree = &self.core.structure.tree;
        let mut node = start;
        for piece in path.split('/').map(str::trim).filter(|piece| !matches!(*piece, "" | ".")) {
            node = match piece {
                ".." if node == NodeId::ROOT => {
                    return Err(refuse(format!("the path `{path}` leads above the top model")));
                }
                ".." => tree.node(node).parent,
                _ => self
                    .resolve_plain(node, split_index(piece))
                    .map_err(|miss| self.require_attached(node).err().unwrap_or(miss))?,
            };
        }
        self.require_attached(node)?;
        if node.slot().is_some() {
            Err(refuse(format!("{} is not a coupled model", tree.label(node))))
        } else {
            Ok(node)
        }
    }

    #[inline(always)]
    fn require_alive(&self, node: NodeId) -> Result<NodeId, Miss> {
        match self.core.structure.tree.node(node).life {
            Life::Alive => Ok(node),
            Life::Removed => Err(Miss::Skip),
            Life::BeingRemoved | Life::Free => {
                Err(refuse(format!("this request has removed {}", self.core.structure.tree.label(node))))
            }
        }
    }

    /// Checks that no ancestor has been removed, which costs the depth only after a removal.
    #[inline(always)]
    fn require_attached(&self, node: NodeId) -> Result<NodeId, Miss> {
        if !self.round.removed.is_empty() {
            for ancestor in self.core.structure.tree.self_and_ancestors(node) {
                self.require_alive(ancestor)?;
            }
        }
        Ok(node)
    }

    #[inline(always)]
    fn resolve_plain(&self, network: NodeId, (base, index): (&str, Index)) -> Result<NodeId, Miss> {
        let tree = &self.core.structure.tree;
        match tree.key(base, index) {
            Some(key) if let Some(node) = tree.find(network, key) => Ok(node),
            _ => Err(self.missing_component(network, base, index)),
        }
    }

    #[cold]
    #[inline(never)]
    fn missing_component(&self, network: NodeId, base: &str, index: Index) -> Miss {
        let tree = &self.core.structure.tree;
        match tree.key(base, index) {
            Some(key) if self.round.vacated.contains(&Place { parent: network, key }) => Miss::Skip,
            _ => refuse(tree.missing(network, &format!("{base}{index}"))),
        }
    }

    /// The component of the network that is, or holds, the requester.
    #[inline(always)]
    pub fn holder(&self, site: Site) -> Option<NodeId> {
        let mut node = site.requester?;
        while node != NodeId::ROOT {
            match self.core.structure.tree.node(node).parent {
                parent if parent == site.network => return Some(node),
                parent => node = parent,
            }
        }
        None
    }

    #[inline(always)]
    pub fn resolve_one(&self, site: Site, name: &Name) -> Result<NodeId, Miss> {
        let (tree, network) = (&self.core.structure.tree, site.network);
        if let Some(identity) = name.identity() {
            if !tree.holds(identity) {
                return Err(refuse(format!("the handle to `{name}` is stale: that model has been removed")));
            }
            let node = self.require_attached(identity.node)?;
            let is_here = node != NodeId::ROOT && tree.node(node).parent == network;
            return if is_here {
                Ok(node)
            } else {
                Err(refuse(format!("{} is not a component of {}", tree.label(node), tree.label(network))))
            };
        }
        if name.is_self() {
            let holder = self.holder(site);
            return self.require_alive(holder.ok_or_else(|| {
                refuse(format!(
                    "`self` means nothing in {}: the requester is not inside it",
                    tree.label(network)
                ))
            })?);
        }
        self.resolve_plain(network, name.spelling())
    }

    /// As `resolve_one`, but `name[*]` is allowed.
    #[inline]
    pub fn resolve_many(&self, site: Site, name: &Name) -> Result<Few<NodeId>, Miss> {
        if name.is_wide() {
            return Ok(self.core.structure.tree.find_all(site.network, name.base(), Index::All).into());
        }
        Ok(smallvec![self.resolve_one(site, name)?])
    }

    /// The models at a path from the network, which may have wildcards. The flag says that one has stood
    /// for models of any name.
    #[cold]
    pub fn resolve_pattern(&self, site: Site, path: &str) -> Result<(Vec<NodeId>, bool), Miss> {
        let tree = &self.core.structure.tree;
        let (mut found, mut is_wide) = (vec![site.network], false);
        for piece in path.split('/').map(str::trim).filter(|piece| !piece.is_empty()) {
            let (name, mut next) = (Name::from(piece.to_owned()), Vec::new());
            is_wide |= matches!(piece, "*" | "**");
            for &network in &found {
                let site = Site { network, ..site };
                match piece {
                    "**" => next.extend(tree.subtree(network)),
                    "*" => next.extend(tree.members(network)),
                    _ if is_wide => next.extend(self.resolve_many(site, &name).unwrap_or_default()),
                    // `name[*]` may have no instance just now, but some component must have had that name.
                    _ if !name.is_self() && tree.key(name.base(), Index::None).is_none() => {
                        return Err(refuse(tree.missing(network, piece)));
                    }
                    _ => next.extend(self.resolve_many(site, &name)?),
                }
            }
            next.sort_unstable_by_key(|&node| tree.node(node).number);
            next.dedup();
            found = next;
        }
        Ok((found, is_wide))
    }

    /// The port of an end that has no `[*]`.
    #[inline(always)]
    pub fn resolve_port(&self, site: Site, end: &End, side: Side) -> Result<PortId, Miss> {
        let node = match &end.component {
            None => site.network,
            Some(name) => self.resolve_one(site, name)?,
        };
        let (structure, direction) = (&self.core.structure, direction_of(end, side));
        structure.find_port(node, direction, &end.port).ok_or_else(|| self.missing_port(node, direction, end))
    }

    /// The ports of any end.
    #[inline(never)]
    pub fn resolve_end(&self, site: Site, end: &End, side: Side) -> Result<Few<PortId>, Miss> {
        let (structure, direction, mut ports) = (&self.core.structure, direction_of(end, side), Few::new());
        let nodes = end
            .component
            .as_ref()
            .map_or(Ok(smallvec![site.network]), |name| self.resolve_many(site, name))?;
        for node in nodes {
            let missing = || self.missing_port(node, direction, end);
            match end.port.ends_with("[*]") {
                true => {
                    ports.extend(structure.find_elements(node, direction, &end.port).ok_or_else(missing)?)
                }
                false => ports.push(structure.find_port(node, direction, &end.port).ok_or_else(missing)?),
            }
        }
        Ok(ports)
    }

    #[cold]
    #[inline(never)]
    fn missing_port(&self, node: NodeId, direction: Direction, end: &End) -> Miss {
        refuse(self.core.structure.missing_port(node, direction, &end.port))
    }

    /// The place for a component that is to get this name.
    #[inline]
    pub fn free_place(&mut self, network: NodeId, name: &Name) -> Result<Place, Miss> {
        let tree = &mut self.core.structure.tree;
        let key = match tree.key(name.base(), name.spelling().1) {
            Some(key) => key,
            None if is_plain_name(name.base())
                && name.spelling().1 != Index::All
                && name.index() != Some(Key::PLAIN) =>
            {
                tree.intern(name.base()).at(name.index().unwrap_or(Key::PLAIN))
            }
            None => return Err(refuse(format!("`{name}` cannot be a component's name"))),
        };
        match tree.find(network, key) {
            Some(_) => Err(refuse(format!("{} already has a component `{name}`", tree.label(network)))),
            None => Ok(Place { parent: network, key }),
        }
    }
}

/// The error that tells the requester why an operation has made its request fail.
#[cold]
pub fn refusal(
    core: &Core,
    requester: Option<NodeId>,
    origin: Option<&str>,
    operation: &dyn Display,
    error: &Error,
) -> Error {
    let origin = origin.map_or_else(String::new, |origin| format!(" of {origin}"));
    let inside = error.path().map_or_else(String::new, |path| format!("in model `{path}`: "));
    let cause = format!("the request{origin} is refused at `{operation}`: {inside}{}", error.cause());
    match requester {
        Some(requester) => core.fault(ErrorKind::Refused, requester, &cause),
        None => Error::new(ErrorKind::Refused, cause).at(core.time()),
    }
}

//! Finding the ports and the models that a control's targets name.

use devs_core::structure::pattern::Pattern;
use devs_core::structure::{Identity, NodeId, PortId, Structure};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::registry::Registry;
use crate::control::target::Aim;
use crate::kernel::core::{Core, Flags};
use crate::{Error, ErrorKind};

/// A target's pattern, read both as ports and as models, and the ports that it matched when last asked.
pub(super) struct Target {
    pub ports: Pattern,
    pub models: Option<Pattern>,
    pub message: Option<u16>,
    structure_version: Option<u64>,
    found: Vec<PortId>,
    /// The same for a pattern with open indexes, by what fills them.
    found_by_indexes: FxHashMap<SmallVec<[usize; 2]>, Vec<PortId>>,
}

impl Target {
    pub fn new(pattern: &str, message: Option<u16>) -> Result<Self, String> {
        let (ports, models) = (Pattern::of_members(pattern)?, Pattern::of_models(pattern).ok());
        let (found, found_by_indexes) = Default::default();
        Ok(Self { ports, models, message, structure_version: None, found, found_by_indexes })
    }

    fn resolve(&mut self, structure: &Structure, version: u64, indexes: &[usize]) -> &[PortId] {
        let is_open = self.ports.has_open_indexes();
        if self.structure_version.replace(version) != Some(version) {
            self.found_by_indexes.clear();
            self.found = if is_open { Vec::new() } else { structure.receivers(&self.ports, &[]) };
        }
        if !is_open {
            return &self.found;
        }
        self.found_by_indexes
            .entry(indexes.into())
            .or_insert_with(|| structure.receivers(&self.ports, indexes))
    }
}

impl Registry {
    pub(super) fn target_ports(&mut self, structure: &Structure, control: u16, aim: &Aim) -> &[PortId] {
        let target = &mut self.installed[usize::from(control)].targets[usize::from(aim.target)];
        target.resolve(structure, self.structure_version, &aim.indexes)
    }

    pub(super) fn suspended_models(&self, core: &Core, control: u16, aim: &Aim) -> Vec<Identity> {
        let (tree, target) =
            (&core.structure.tree, &self.installed[usize::from(control)].targets[usize::from(aim.target)]);
        let models = target.models.as_ref().and_then(|pattern| pattern.find(tree, &aim.indexes).ok());
        let is_suspended =
            |node: &NodeId| node.slot().is_some_and(|slot| core.flags(slot).contains(Flags::SUSPENDED));
        models.unwrap_or_default().into_iter().filter(is_suspended).map(|node| tree.identity(node)).collect()
    }

    #[cold]
    pub(super) fn wrong_target(&self, core: &Core, control: u16, port: PortId, message: u16) -> Error {
        let structure = &core.structure;
        let (sent, path, carried) =
            (structure.catalog.message_name(message), structure.port_path(port), structure.type_name(port));
        let cause = format!("a `{sent}` cannot be sent to `{path}`, which carries `{carried}`");
        self.fault(core, ErrorKind::Structure, control, &cause)
    }
}

//! The ports of a model's arrays. They follow its declared ports, so an index still finds each of them.

use super::{NodeId, PortId, Structure};
use crate::Direction;
use crate::errors::failure::guard;
use crate::info::{Extent, Extents, Inspect};
use crate::values::name::{Index, split_index};

impl Structure {
    /// The declarations of all the ports of a model of this kind with these arrays.
    pub fn specs_with_arrays(&mut self, kind: u16, extents: &Extents) -> Result<Vec<u16>, String> {
        let declared = self.catalog.specs_of(kind);
        let mut specs: Vec<u16> = declared.clone().collect();
        for &(array, extent) in extents.arrays() {
            for element in 0..extent.count {
                specs.push(self.catalog.element_spec(
                    declared.start + array,
                    element,
                    extent.first + element,
                )?);
            }
        }
        Ok(specs)
    }

    /// Gives a new node those ports. The port that stands for a whole array counts as removed.
    pub fn create_ports_with_arrays(&mut self, node: NodeId, extents: &Extents, specs: &[u16]) {
        let first = self.create_port_run(node, specs.iter().copied());
        self.arrays.insert(node, (specs.len() as u16, extents.arrays().to_vec()));
        for &(array, _) in extents.arrays() {
            self.wiring.port_mut(first.plus(array.into())).set_removed(true);
        }
    }

    /// Where the elements of the declared port `array` lie, if that is an array.
    pub fn extent(&self, node: NodeId, array: u16) -> Option<Extent> {
        let (_, arrays) = self.arrays.get(&node)?;
        arrays.iter().find(|(port, _)| *port == array).map(|(_, extent)| *extent)
    }

    #[inline(never)]
    pub(super) fn port_count_with_arrays(&self, node: NodeId) -> Option<usize> {
        self.arrays.get(&node).map(|(count, _)| (*count).into())
    }

    /// The port that `name[2]` means.
    #[inline(never)]
    pub(super) fn find_element(&self, node: NodeId, direction: Direction, name: &str) -> Option<PortId> {
        self.find_elements(node, direction, name).filter(|_| !name.ends_with("[*]"))?.pop()
    }

    /// The array of this name.
    fn array_named(&self, node: NodeId, direction: Direction, name: &str) -> Option<Extent> {
        let ports = self.info(node).ports;
        let array = ports.iter().position(|port| port.direction == direction && port.name == name)?;
        self.extent(node, array as u16)
    }

    /// The ports that `name[2]` or `name[*]` means; `None` if there is no such array or element.
    pub fn find_elements(&self, node: NodeId, direction: Direction, name: &str) -> Option<Vec<PortId>> {
        let (base, index) = split_index(name);
        let Extent { first, count } = self.array_named(node, direction, base)?;
        let elements = match index {
            Index::At(at) if at < count.into() => at as u16..at as u16 + 1,
            Index::All => 0..count,
            _ => return None,
        };
        let ports = elements.map(|element| self.tree.node(node).first_port.plus((first + element).into()));
        Some(ports.filter(|&port| !self.wiring.port(port).is_removed()).collect())
    }

    /// What to add to the message that a port is missing, if its name is that of an array.
    pub(super) fn array_hint(&self, node: NodeId, direction: Direction, name: &str) -> Option<String> {
        let (base, index) = split_index(name);
        let count = self.array_named(node, direction, base)?.count;
        Some(match index {
            Index::None => format!("; it is an array, so write `{base}[0]` or `{base}[*]`"),
            _ => format!("; the count of `{base}` is {count}"),
        })
    }
}

/// Evaluates the lengths of a model's arrays, which also tells the model where their ports lie.
pub fn size_arrays(model: &mut dyn Inspect, declared_ports: usize) -> Result<Extents, String> {
    let mut extents = Extents::after(declared_ports);
    guard(|| model.size_arrays(&mut extents)).map(|()| extents)
}

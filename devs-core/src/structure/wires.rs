//! How a coupled model's declaration makes its couplings.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::{CouplingId, MapSite, NodeId, PortId, Structure};
use crate::fail;
use crate::info::ComponentInfo;

/// Which instances of a component field, or which ports of an array, an end means.
#[derive(Clone, Copy, Hash)]
pub enum Pick {
    Only,
    At(usize),
    All,
}

#[derive(Clone, Copy, Hash)]
pub enum WireEnd {
    Own,
    Component(usize, Pick),
}

/// The coupled model that is being wired. Its members still lie in the order of their making.
pub struct Wires<'a> {
    pub structure: &'a mut Structure,
    pub network: NodeId,
    pub components: &'static [ComponentInfo],
    /// Where each field's instances lie among the members.
    pub fields: &'a [Range<usize>],
    /// Collects the couplings, where they must be synchronised.
    pub made: Option<&'a mut Vec<CouplingId>>,
    pub now: f64,
    /// That of the couplings that the next call makes.
    pub delay: f64,
    /// If this is given, the couplings are only hashed into it.
    pub digest: Option<&'a mut dyn Hasher>,
}

impl Wires<'_> {
    pub fn now(&self) -> f64 {
        self.now
    }

    pub fn count(&self, field: usize) -> usize {
        self.fields[field].len()
    }

    /// Gives a delay to the couplings that the next call makes.
    pub fn delay(&mut self, delay: f64) {
        self.delay = delay;
    }

    /// As [`couple`](Self::couple), where a port may be of an array. `elements` pick among their ports.
    pub fn couple_arrays(
        &mut self,
        from: WireEnd,
        to: WireEnd,
        ports: (u16, u16),
        elements: (Pick, Pick),
        map: Option<(u16, &[usize])>,
    ) {
        let delay = std::mem::take(&mut self.delay);
        if let Some(digest) = &mut self.digest {
            return (from, to, ports, elements, map, delay.to_bits()).hash(digest);
        }
        let (targets, sources) =
            (self.elements(to, ports.1, elements.1), self.elements(from, ports.0, elements.0));
        if let Err(cause) = self.structure.check_coupling_limit(sources.len().saturating_mul(targets.len())) {
            fail(cause);
        }
        for source in sources {
            for &target in &targets {
                let site = map.map(|(site, indexes)| MapSite {
                    network: self.network,
                    site,
                    indexes: indexes.into(),
                });
                self.connect(source, target, site, delay);
            }
        }
    }

    fn elements(&self, end: WireEnd, port: u16, pick: Pick) -> Vec<PortId> {
        let mut ports = Vec::new();
        for place in self.places(end) {
            let (whole, structure) = (self.port(end, place, port), &*self.structure);
            let owner = structure.wiring.port(whole).owner;
            let (extent, first) =
                (structure.extent(owner, port).unwrap_or_default(), self.port(end, place, 0));
            match pick {
                Pick::Only => ports.push(whole),
                Pick::At(element) => {
                    ports.push(first.plus(extent.port(&structure.port_path(whole), element).into()))
                }
                Pick::All => {
                    ports.extend((0..extent.count).map(|element| first.plus((extent.first + element).into())))
                }
            }
        }
        ports
    }

    /// Couples every instance at one end to every instance at the other.
    pub fn couple(&mut self, from: WireEnd, to: WireEnd, ports: (u16, u16), map: Option<(u16, &[usize])>) {
        let delay = std::mem::take(&mut self.delay);
        if let Some(digest) = &mut self.digest {
            return (from, to, ports, map, delay.to_bits()).hash(digest);
        }
        let (targets, sources) = (self.places(to), self.places(from));
        if let Err(cause) = self.structure.check_coupling_limit(sources.len().saturating_mul(targets.len())) {
            fail(cause);
        }
        for source in sources {
            let source = self.port(from, source, ports.0);
            for target in targets.clone() {
                let site = map.map(|(site, indexes)| MapSite {
                    network: self.network,
                    site,
                    indexes: indexes.into(),
                });
                self.connect(source, self.port(to, target, ports.1), site, delay);
            }
        }
    }

    fn connect(&mut self, from: PortId, to: PortId, map: Option<MapSite>, delay: f64) {
        let structure = &mut *self.structure;
        if let Some(reason) = structure.forbids(self.network, from, to) {
            fail(reason);
        }
        if structure.wiring.is_full() {
            fail("there are too many couplings");
        }
        let Some(coupling) = structure.connect(from, to, map) else {
            fail(format_args!(
                "the coupling from `{}` to `{}` is made twice",
                structure.port_path(from),
                structure.port_path(to)
            ))
        };
        if delay != 0.0 {
            let ticks = structure.delay_ticks(delay).unwrap_or_else(|cause| {
                fail(format_args!(
                    "from `{}` to `{}`, {cause}",
                    structure.port_path(from),
                    structure.port_path(to)
                ))
            });
            structure.wiring.set_delay(coupling, ticks);
        }
        if let Some(made) = &mut self.made {
            made.push(coupling);
        }
    }

    #[inline(always)]
    fn places(&self, end: WireEnd) -> Range<usize> {
        let WireEnd::Component(field, pick) = end else { return 0..1 };
        let (all, name) = (self.fields[field].clone(), self.components[field].name);
        match pick {
            Pick::Only if all.is_empty() => fail(format_args!(
                "a coupling names `{name}`, which is absent; give the coupling the same condition"
            )),
            Pick::At(index) if index >= all.len() => fail(format_args!(
                "a coupling names `{name}[{index}]`, but the count of `{name}` is {}",
                all.len()
            )),
            Pick::At(index) => all.start + index..all.start + index + 1,
            Pick::Only | Pick::All => all,
        }
    }

    #[inline(always)]
    fn port(&self, end: WireEnd, place: usize, port: u16) -> PortId {
        let tree = &self.structure.tree;
        let node = match end {
            WireEnd::Own => self.network,
            WireEnd::Component(..) => tree.members(self.network)[place],
        };
        let first = tree.node(node).first_port;
        first.plus(port.into())
    }
}

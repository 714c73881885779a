//! The hierarchy as a recursive tree, searched from the top for every question.

use crate::plan::{Change, DECLARED_ORDER, Kind, ModelPlan, Side, WireEnd};
use crate::report::Outline;
use crate::script::{Actor, Bag};

pub const TOP: u64 = 0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    /// The number of the model that has it.
    pub owner: u64,
    pub side: Side,
    pub name: &'static str,
    pub is_narrow: bool,
    /// Tells a port that was added from an earlier one of the same name.
    pub edition: u64,
}

#[derive(Clone, Debug)]
pub struct Coupling {
    pub from: Port,
    pub to: Port,
    /// The position of the wire, if it has a map.
    pub map: Option<usize>,
    pub delay: f64,
    pub is_new: bool,
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub kind: Kind,
    pub actor: Actor,
    pub last: u64,
    pub next: Option<u64>,
    pub is_suspended: bool,
    pub retained: Option<u64>,
    pub bag: Bag,
    pub held: Vec<Change>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub number: u64,
    pub name: String,
    pub ports: Vec<Port>,
    pub atom: Option<Atom>,
    /// By number.
    pub children: Vec<Node>,
    /// In the order of making.
    pub couplings: Vec<Coupling>,
    pub order: String,
}

pub fn base_of(name: &str) -> &str {
    name.split('[').next().unwrap()
}

impl Node {
    pub fn build(name: &str, plan: &ModelPlan, next_number: &mut u64) -> Self {
        let number = *next_number;
        *next_number += 1;
        let ports = match plan {
            ModelPlan::Atomic(Kind::Misfit, _) => [("b", false), ("n", true), ("m", true), ("y", true)],
            _ => [("a", false), ("b", false), ("x", false), ("y", false)],
        };
        let ports = ports.into_iter().zip([Side::Input, Side::Input, Side::Output, Side::Output]);
        let ports =
            ports.map(|((name, is_narrow), side)| Port { owner: number, side, name, is_narrow, edition: 0 });
        let mut node = Self { number, name: name.to_owned(), ports: ports.collect(), ..Self::default() };
        let plan = match plan {
            ModelPlan::Net(plan) => plan,
            &ModelPlan::Atomic(kind, id) => {
                node.atom = Some(Atom {
                    kind,
                    actor: Actor::new(id),
                    last: 0,
                    next: None,
                    is_suspended: false,
                    retained: None,
                    bag: Bag::new(),
                    held: Vec::new(),
                });
                return node;
            }
        };
        let atoms = |kind, ids: &[u64]| ids.iter().map(|&id| ModelPlan::Atomic(kind, id)).collect::<Vec<_>>();
        let nets = plan.nets.iter().cloned().map(ModelPlan::Net).collect();
        let fields = [
            ("cell", atoms(Kind::Cell, &plan.cells)),
            ("net", nets),
            ("relay", atoms(Kind::Relay, &plan.relays)),
        ];
        for (field, plans) in fields {
            for (index, plan) in plans.iter().enumerate() {
                node.children.push(Self::build(&format!("{field}[{index}]"), plan, next_number));
            }
        }
        for (position, wire) in plan.wires.iter().enumerate() {
            let port = |end: WireEnd| {
                let owner = node.child(&format!("{}[{}]", end.field, end.index)).unwrap_or(&node);
                *owner.ports.iter().find(|port| port.name == end.port).unwrap()
            };
            let (from, to) = (port(wire.from), port(wire.to));
            node.couplings.push(Coupling {
                from,
                to,
                map: wire.is_mapped.then_some(position),
                delay: wire.delay,
                is_new: true,
            });
        }
        node.order = DECLARED_ORDER.to_owned();
        node
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn port(&self, side: Side, name: &str) -> Option<Port> {
        self.ports.iter().copied().find(|port| port.side == side && port.name == name)
    }

    pub fn find(&self, number: u64) -> Option<&Self> {
        if self.number == number {
            Some(self)
        } else {
            self.children.iter().find_map(|child| child.find(number))
        }
    }

    pub fn find_mut(&mut self, number: u64) -> Option<&mut Self> {
        if self.number == number {
            return Some(self);
        }
        self.children.iter_mut().find_map(|child| child.find_mut(number))
    }

    pub fn parent_of(&self, number: u64) -> Option<&Self> {
        self.children
            .iter()
            .find_map(|child| if child.number == number { Some(self) } else { child.parent_of(number) })
    }

    /// This model and all inside it, by number.
    pub fn all(&self) -> Vec<&Self> {
        fn gather<'a>(node: &'a Node, nodes: &mut Vec<&'a Node>) {
            nodes.push(node);
            node.children.iter().for_each(|child| gather(child, nodes));
        }
        let mut nodes = Vec::new();
        gather(self, &mut nodes);
        nodes.sort_by_key(|node| node.number);
        nodes
    }

    pub fn atoms(&self) -> Vec<(u64, &Atom)> {
        self.all().into_iter().filter_map(|node| Some((node.number, node.atom.as_ref()?))).collect()
    }

    pub fn has(&self, port: Port) -> bool {
        self.find(port.owner).is_some_and(|owner| owner.ports.contains(&port))
    }

    pub fn age_couplings(&mut self) {
        self.couplings.iter_mut().for_each(|coupling| coupling.is_new = false);
        self.children.iter_mut().for_each(Self::age_couplings);
    }

    pub fn model_name(&self) -> String {
        self.atom.as_ref().map_or("Net".to_owned(), |atom| format!("{:?}", atom.kind))
    }

    /// How a coupling in this model spells one of its ends.
    pub fn spell(&self, port: Port) -> String {
        match self.children.iter().find(|child| child.number == port.owner) {
            Some(child) => format!("{}.{}", child.name, port.name),
            None => port.name.to_owned(),
        }
    }

    pub fn outline(&self, path: &str, outlines: &mut Vec<Outline>) {
        let describe = |port: &Port| format!("{:?} {} {}", port.side, port.name, port.type_name());
        let couplings =
            self.couplings.iter().map(|coupling| (self.spell(coupling.from), self.spell(coupling.to)));
        let own = Outline {
            path: path.to_owned(),
            model: self.model_name(),
            ports: self.ports.iter().map(describe).collect(),
            couplings: couplings.collect(),
        };
        outlines.push(own.normalised());
        for child in &self.children {
            child.outline(format!("{path}/{}", child.name).trim_start_matches('/'), outlines);
        }
    }
}

impl Port {
    pub fn type_name(&self) -> &'static str {
        if self.is_narrow { "Patch<Digits>" } else { "u64" }
    }
}

//! The operations of a structure change. The caller keeps a copy to fall back on.

use super::tree::{Coupling, Node, Port, TOP};
use crate::plan::{Address, ModelPlan, Operation, Side};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// An earlier request of this round removed what the operation needs.
    Skipped,
    Impossible(&'static str),
}

use Obstacle::{Impossible, Skipped};

#[derive(Clone)]
pub struct Grave {
    parent: u64,
    node: Node,
    pub is_from_earlier_request: bool,
}

#[derive(Clone)]
pub struct Structure {
    pub top: Node,
    pub next_number: u64,
    pub is_classic: bool,
    /// What this round has removed.
    pub graves: Vec<Grave>,
    ports_added: u64,
}

impl Structure {
    pub fn new(plan: &ModelPlan, is_classic: bool) -> Self {
        let mut next_number = TOP;
        let mut top = Node::build("", plan, &mut next_number);
        top.age_couplings();
        Self { top, next_number, is_classic, graves: Vec::new(), ports_added: 0 }
    }

    fn parent(&self, number: u64) -> Option<u64> {
        let buried = self.graves.iter().find_map(|grave| match grave.node.number == number {
            true => Some(grave.parent),
            false => grave.node.parent_of(number).map(|parent| parent.number),
        });
        buried.or(self.top.parent_of(number).map(|parent| parent.number))
    }

    /// The living models, and those that this round has removed.
    pub fn trees(&self) -> impl Iterator<Item = &Node> {
        std::iter::once(&self.top).chain(self.graves.iter().map(|grave| &grave.node))
    }

    pub fn find(&self, number: u64) -> &Node {
        self.trees().find_map(|tree| tree.find(number)).unwrap()
    }

    pub fn find_mut(&mut self, number: u64) -> &mut Node {
        let buried = self.graves.iter_mut().map(|grave| &mut grave.node);
        std::iter::once(&mut self.top).chain(buried).find_map(|tree| tree.find_mut(number)).unwrap()
    }

    pub fn path_to(&self, number: u64) -> Vec<&str> {
        let Some(parent) = self.parent(number) else { return Vec::new() };
        let mut path = self.path_to(parent);
        path.push(&self.find(number).name);
        path
    }

    /// From the requester's parent up to the top, removed ones included.
    pub fn ancestors(&self, requester: Option<u64>) -> Vec<u64> {
        let parent = requester.map_or(Some(TOP), |number| self.parent(number));
        std::iter::successors(parent, |&number| self.parent(number)).collect()
    }

    fn living(&self, number: u64) -> Result<&Node, Obstacle> {
        let holds = |grave: &Grave| grave.is_from_earlier_request && grave.node.find(number).is_some();
        let obstacle = if self.graves.iter().any(holds) { Skipped } else { Impossible("removed by itself") };
        self.top.find(number).ok_or(obstacle)
    }

    fn named(&self, scope: u64, name: &str) -> Result<&Node, Obstacle> {
        let was_there =
            |grave: &Grave| grave.is_from_earlier_request && grave.parent == scope && grave.node.name == name;
        let obstacle =
            if self.graves.iter().any(was_there) { Skipped } else { Impossible("no such component") };
        self.living(scope)?.child(name).ok_or(obstacle)
    }

    fn walk(&self, start: u64, path: &str) -> Result<u64, Obstacle> {
        path.split('/').filter(|name| !name.is_empty()).try_fold(start, |here, name| match name {
            ".." => self.parent(here).ok_or(Impossible("above the top")),
            _ => Ok(self.named(here, name)?.number),
        })
    }

    fn coupled(&self, number: u64) -> Result<u64, Obstacle> {
        if self.living(number)?.atom.is_some() { Err(Impossible("not coupled")) } else { Ok(number) }
    }

    pub fn resolve(&self, requester: Option<u64>, address: &Address) -> Result<u64, Obstacle> {
        let ancestors = self.ancestors(requester);
        let level = |found: Option<&u64>| found.copied().ok_or(Impossible("no such level"));
        self.coupled(match address {
            Address::Parent => ancestors[0],
            Address::RelativeLevel(steps) => level(steps.checked_sub(1).and_then(|up| ancestors.get(up)))?,
            Address::AbsoluteLevel(depth) => level(ancestors.iter().nth_back(*depth))?,
            Address::RelativePath(path) => self.walk(ancestors[0], path)?,
            Address::AbsolutePath(path) => self.walk(TOP, path)?,
        })
    }

    /// The component of `scope` that is, or holds, the requester.
    pub fn holder(&self, requester: Option<u64>, scope: u64) -> Option<u64> {
        std::iter::successors(requester, |&number| self.parent(number))
            .find(|&number| self.parent(number) == Some(scope))
    }

    fn component(&self, requester: Option<u64>, scope: u64, name: &str) -> Result<&Node, Obstacle> {
        match name {
            "self" => self.living(self.holder(requester, scope).ok_or(Impossible("no self here"))?),
            _ => self.named(scope, name),
        }
    }

    /// The ports that an end stands for. `side` is that of a component's port.
    fn ends(&self, requester: Option<u64>, scope: u64, end: &str, side: Side) -> Result<Vec<Port>, Obstacle> {
        let network = self.living(scope)?;
        let opposite = if side == Side::Input { Side::Output } else { Side::Input };
        let (owners, side, port) = match end.split_once('.') {
            None => (vec![network], opposite, end),
            Some((name, port)) if name.ends_with("[*]") => {
                let is_instance = |child: &&Node| child.name.starts_with(name.trim_end_matches("*]"));
                let mut instances: Vec<_> = network.children.iter().filter(is_instance).collect();
                // By index.
                instances.sort_by_key(|child| (child.name.len(), &child.name));
                (instances, side, port)
            }
            Some((name, port)) => (vec![self.component(requester, scope, name)?], side, port),
        };
        owners.iter().map(|owner| owner.port(side, port).ok_or(Impossible("no such port"))).collect()
    }

    fn pairs(
        &self,
        requester: Option<u64>,
        scope: u64,
        from: &str,
        to: &str,
    ) -> Result<Vec<[Port; 2]>, Obstacle> {
        match (self.ends(requester, scope, from, Side::Output), self.ends(requester, scope, to, Side::Input))
        {
            (Err(Skipped), _) | (_, Err(Skipped)) => Err(Skipped),
            (sources, targets) => {
                let (sources, targets) = (sources?, targets?);
                Ok(sources.iter().flat_map(|&from| targets.iter().map(move |&to| [from, to])).collect())
            }
        }
    }

    fn build(&mut self, name: &str, plan: &ModelPlan) -> Result<Node, Obstacle> {
        let node = Node::build(name, plan, &mut self.next_number);
        let repeats_a_coupling = |network: &&Node| {
            let ends: Vec<_> =
                network.couplings.iter().map(|coupling| (coupling.from, coupling.to)).collect();
            (0..ends.len()).any(|place| ends[..place].contains(&ends[place]))
        };
        if node.all().iter().any(repeats_a_coupling) {
            Err(Impossible("coupling written twice"))
        } else {
            Ok(node)
        }
    }

    fn take(&mut self, scope: u64, number: u64) -> Node {
        let children = &mut self.find_mut(scope).children;
        children.remove(children.iter().position(|child| child.number == number).unwrap())
    }

    fn detach(&mut self, scope: u64, number: u64) -> Node {
        self.find_mut(scope)
            .couplings
            .retain(|coupling| coupling.from.owner != number && coupling.to.owner != number);
        self.take(scope, number)
    }

    fn attach(&mut self, scope: u64, node: Node) -> Result<(), Obstacle> {
        let network = self.find_mut(scope);
        if network.child(&node.name).is_some() {
            return Err(Impossible("name taken"));
        }
        network.children.push(node);
        network.children.sort_by_key(|child| child.number);
        Ok(())
    }

    fn remove(&mut self, scope: u64, number: u64) {
        let node = self.detach(scope, number);
        self.graves.push(Grave { parent: scope, node, is_from_earlier_request: false });
    }

    fn replace(&mut self, scope: u64, number: u64, plan: &ModelPlan) -> Result<(), Obstacle> {
        let old = self.take(scope, number);
        let new = self.build(&old.name, plan)?;
        for coupling in &mut self.find_mut(scope).couplings {
            coupling.is_new |= coupling.to.owner == number;
            for end in [&mut coupling.from, &mut coupling.to].into_iter().filter(|end| end.owner == number) {
                let fitting = new.port(end.side, end.name).filter(|port| port.is_narrow == end.is_narrow);
                *end = fitting.ok_or(Impossible("replacement does not fit"))?;
            }
        }
        self.graves.push(Grave { parent: scope, node: old, is_from_earlier_request: false });
        self.attach(scope, new)
    }

    fn couple(&mut self, scope: u64, [from, to]: [Port; 2], delay: Option<f64>) -> Result<(), Obstacle> {
        if from.is_narrow != to.is_narrow {
            return Err(Impossible("types differ"));
        }
        if from.owner == to.owner && (from.owner == scope || self.is_classic) {
            return Err(Impossible("wired to itself"));
        }
        let couplings = &mut self.find_mut(scope).couplings;
        match couplings.iter().find(|coupling| coupling.from == from && coupling.to == to) {
            None => {
                couplings.push(Coupling { from, to, map: None, delay: delay.unwrap_or(0.0), is_new: true })
            }
            Some(made) if delay.is_some_and(|delay| delay != made.delay) => {
                return Err(Impossible("another delay"));
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn remove_port(&mut self, scope: u64, port: Port) {
        self.find_mut(scope).ports.retain(|other| *other != port);
        for network in [Some(scope), self.parent(scope)].into_iter().flatten() {
            self.find_mut(network).couplings.retain(|coupling| coupling.from != port && coupling.to != port);
        }
    }

    pub fn apply(
        &mut self,
        requester: Option<u64>,
        scope: u64,
        operation: &Operation,
    ) -> Result<(), Obstacle> {
        match operation {
            Operation::AddModel(name, plan) => {
                let node = self.build(name, plan)?;
                self.attach(scope, node)?;
            }
            Operation::RemoveModel(name) => {
                self.remove(scope, self.component(requester, scope, name)?.number)
            }
            Operation::ReplaceModel(name, plan) => {
                self.replace(scope, self.component(requester, scope, name)?.number, plan)?;
            }
            Operation::MoveModel { name, to, new_name } => {
                let destination = self.walk(TOP, to).and_then(|number| self.coupled(number));
                let (moved, destination) = match (self.component(requester, scope, name), destination) {
                    (Err(Skipped), _) | (_, Err(Skipped)) => return Err(Skipped),
                    (moved, destination) => (moved?, destination?),
                };
                if moved.find(destination).is_some() {
                    return Err(Impossible("moved into itself"));
                }
                let mut node = self.detach(scope, moved.number);
                node.name = new_name.clone().unwrap_or(node.name);
                self.attach(destination, node)?;
            }
            Operation::AddCoupling(from, to, delay) => {
                for pair in self.pairs(requester, scope, from, to)? {
                    self.couple(scope, pair, *delay)?;
                }
            }
            Operation::RemoveCoupling(from, to) => {
                let pairs = self.pairs(requester, scope, from, to)?;
                self.find_mut(scope)
                    .couplings
                    .retain(|coupling| !pairs.contains(&[coupling.from, coupling.to]));
            }
            Operation::RemoveCouplingsFrom(from) => {
                let ports = self.ends(requester, scope, from, Side::Output)?;
                self.find_mut(scope).couplings.retain(|coupling| !ports.contains(&coupling.from));
            }
            Operation::RemoveCouplingsTo(to) => {
                let ports = self.ends(requester, scope, to, Side::Input)?;
                self.find_mut(scope).couplings.retain(|coupling| !ports.contains(&coupling.to));
            }
            &Operation::AddPort { name, side, is_narrow } => {
                if self.find_mut(scope).port(side, name).is_some() {
                    return Err(Impossible("port taken"));
                }
                self.ports_added += 1;
                let port = Port { owner: scope, side, name, is_narrow, edition: self.ports_added };
                self.find_mut(scope).ports.push(port);
            }
            Operation::RemovePort(name, side) => {
                let port = self.find_mut(scope).port(*side, name).ok_or(Impossible("no such port"))?;
                self.remove_port(scope, port);
            }
            Operation::Clear => {
                let spared = self.holder(requester, scope);
                let numbers: Vec<_> =
                    self.find_mut(scope).children.iter().map(|child| child.number).collect();
                for number in numbers.into_iter().filter(|&number| Some(number) != spared) {
                    self.remove(scope, number);
                }
            }
            Operation::Select(order) => self.find_mut(scope).order = order.clone(),
            Operation::SetParameter(name, value) => {
                let atom = self.find_mut(self.component(requester, scope, name)?.number).atom.as_mut();
                let atom = atom.filter(|atom| atom.kind != crate::plan::Kind::Misfit);
                atom.ok_or(Impossible("no such parameter"))?.actor.bias = *value;
            }
        }
        Ok(())
    }
}

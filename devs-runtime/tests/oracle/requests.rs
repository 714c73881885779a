//! Makes up requests. Each operation is tried on a copy of the structure, so that most are possible.

use crate::author::Author;
use crate::naive::editing::Structure;
use crate::naive::tree::{Node, base_of};
use crate::plan::{Address, Change, Operation, Side};

const PORTS: [(&str, Side, bool); 8] = [
    ("a", Side::Input, false),
    ("b", Side::Input, false),
    ("c", Side::Input, false),
    ("n", Side::Input, true),
    ("x", Side::Output, false),
    ("y", Side::Output, false),
    ("c", Side::Output, false),
    ("m", Side::Output, true),
];

impl Author {
    fn any_name(&mut self) -> String {
        match self.dice.pick(&["cell", "cell", "net", "relay", "guest"]) {
            "guest" => "guest".to_owned(),
            base => format!("{base}[{}]", self.dice.below(5)),
        }
    }

    fn component(&mut self, network: &Node) -> String {
        match self.dice.try_pick(&network.children.iter().collect::<Vec<_>>()) {
            _ if self.dice.one_in(6) => "self".to_owned(),
            Some(child) if !self.dice.one_in(12) => child.name.clone(),
            _ => self.any_name(),
        }
    }

    /// `side` is that of a component's port.
    fn end(&mut self, network: &Node, side: Side) -> String {
        let is_own = self.dice.one_in(4);
        let fitting = PORTS.iter().filter(|port| (port.1 == side) != is_own).collect::<Vec<_>>();
        let port = fitting[self.dice.pick(&[0, 0, 1, 1, 1, 2, 3])].0;
        match self.dice.one_in(8) {
            _ if is_own => port.to_owned(),
            true => format!("{}[*].{port}", self.dice.pick(&["cell", "cell", "net", "relay"])),
            false => format!("{}.{port}", self.component(network)),
        }
    }

    fn order(&mut self, network: &Node) -> String {
        let by_base = self.dice.one_in(3);
        let mut names = Vec::new();
        for _ in 0..4 {
            let child = self.dice.try_pick(&network.children.iter().collect::<Vec<_>>());
            let name = child.map(|child| if by_base { base_of(&child.name) } else { &child.name });
            // An order may list an absent component, but perhaps no guest was ever there.
            names.extend(name.filter(|name| *name != "guest" && !names.contains(name)));
        }
        names.join(" ")
    }

    fn place(&mut self, structure: &Structure) -> u64 {
        let mut nodes = structure.top.all();
        if !self.dice.one_in(40) {
            nodes.retain(|node| node.atom.is_none());
        }
        self.dice.pick(&nodes).number
    }

    fn operation(&mut self, structure: &Structure, network: &Node) -> Operation {
        let (port, side, is_narrow) = self.dice.pick(&PORTS);
        let (from, to) = (self.end(network, Side::Output), self.end(network, Side::Input));
        let is_crowded = structure.top.all().len() > 40;
        match self.dice.below(40) {
            0..=5 if !is_crowded => Operation::AddModel(self.any_name(), self.model()),
            0..=8 => Operation::RemoveModel(self.component(network)),
            9..=11 => Operation::ReplaceModel(self.component(network), self.model()),
            12..=14 => Operation::MoveModel {
                name: self.component(network),
                to: format!("/{}", structure.path_to(self.place(structure)).join("/")),
                new_name: self.dice.one_in(2).then(|| self.any_name()),
            },
            15..=16 => match self.dice.try_pick(&network.couplings) {
                Some(made) => Operation::RemoveCoupling(network.spell(made.from), network.spell(made.to)),
                None => Operation::Clear,
            },
            17 => Operation::RemoveCoupling(from, to),
            18 => self.dice.pick(&[Operation::RemoveCouplingsFrom(from), Operation::RemoveCouplingsTo(to)]),
            19..=20 => Operation::AddPort { name: port, side, is_narrow },
            21 => Operation::RemovePort(port, side),
            22 if self.dice.one_in(4) => Operation::Clear,
            23 if !network.children.is_empty() => Operation::Select(self.order(network)),
            24..=26 => Operation::SetParameter(self.component(network), self.dice.value()),
            _ => Operation::AddCoupling(from, to, self.dice.delay()),
        }
    }

    fn address(&mut self, structure: &Structure, requester: Option<u64>) -> Address {
        let ancestors = structure.ancestors(requester);
        let path = structure.path_to(self.place(structure));
        let level = self.dice.below(ancestors.len()) + usize::from(self.dice.one_in(30));
        match self.dice.below(6) {
            0 => Address::RelativeLevel(level + 1),
            1 => Address::AbsoluteLevel(level),
            2 => Address::AbsolutePath(format!("/{}", path.join("/"))),
            3 if structure.top.find(ancestors[0]).is_some() => {
                let home = structure.path_to(ancestors[0]);
                let shared = home.iter().zip(&path).take_while(|(left, right)| left == right).count();
                let ups = home.len() - shared + usize::from(self.dice.one_in(30));
                Address::RelativePath([&vec![".."; ups], &path[shared..]].concat().join("/"))
            }
            _ => Address::Parent,
        }
    }

    pub fn change(&mut self, structure: &Structure, requester: Option<u64>) -> Change {
        let (mut trial, mut change) = (structure.clone(), Change::default());
        for _ in 0..self.dice.pick(&[1, 1, 2, 3]) {
            let address = self.address(&trial, requester);
            let Ok(scope) = trial.resolve(requester, &address) else {
                change.actions.push((address, vec![Operation::Clear]));
                break;
            };
            let mut operations = Vec::new();
            for _ in 0..1 + self.dice.below(6) {
                let operation = self.operation(&trial, trial.top.find(scope).unwrap());
                let mut changed = trial.clone();
                if changed.apply(requester, scope, &operation).is_ok() {
                    trial = changed;
                    operations.push(operation);
                } else if self.dice.one_in(12) {
                    operations.push(operation);
                }
            }
            if !operations.is_empty() {
                change.actions.push((address, operations));
            }
        }
        change
    }

    /// A new tie-breaking order for every coupled model.
    pub fn reordering(&mut self, structure: &Structure) -> Change {
        let networks = structure.top.all().into_iter().filter(|node| !node.children.is_empty());
        let actions = networks.map(|network| {
            let path = format!("/{}", structure.path_to(network.number).join("/"));
            (Address::AbsolutePath(path), vec![Operation::Select(self.order(network))])
        });
        Change { actions: actions.collect(), waits_for_timeout: false }
    }

    /// What a model asks for in a transition, if anything.
    pub fn request(&mut self, structure: &Structure, requester: u64) -> Option<Change> {
        if !self.features.changes || self.requests_left == 0 || !self.dice.one_in(5) {
            return None;
        }
        self.requests_left -= 1;
        let change =
            Change { waits_for_timeout: self.dice.one_in(3), ..self.change(structure, Some(requester)) };
        (!change.actions.is_empty()).then_some(change)
    }
}

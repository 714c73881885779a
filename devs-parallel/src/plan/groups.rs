//! The groups of models that must stay together, since messages pass between them without enough delay.

use devs_core::structure::{NodeId, PortId, Side, Structure};
use devs_core::values::time::Tick;

pub struct Coupling {
    from: PortId,
    to: PortId,
    pub delay: Tick,
}

pub struct Graph {
    ports: Vec<PortId>,
    pub couplings: Vec<Coupling>,
}

impl Graph {
    pub fn of(structure: &Structure) -> Self {
        let (wiring, nodes) = (&structure.wiring, structure.tree.subtree(NodeId::ROOT));
        let ports = Vec::from_iter(nodes.into_iter().flat_map(|node| structure.ports(node)));
        let leaving = |&from: &PortId| {
            wiring.couplings(from, Side::From).map(move |it| Coupling {
                from,
                to: wiring.end(it, Side::To),
                delay: wiring.delay(it),
            })
        };
        Self { couplings: ports.iter().flat_map(leaving).collect(), ports }
    }
}

/// Who can take on a message that waits at a port.
#[derive(Clone, Copy)]
pub enum Home<T> {
    In(T),
    /// It reaches no atomic model without a further delay, and several groups may send there.
    Anywhere,
    /// Only input and controls send there, and it may lead to several groups.
    Shared,
}

impl<T> Home<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Home<U> {
        match self {
            Self::In(home) => Home::In(convert(home)),
            Self::Anywhere => Home::Anywhere,
            Self::Shared => Home::Shared,
        }
    }
}

/// A coupling with enough delay. Messages from several groups may enter one that starts at a coupled model's port.
pub struct Link {
    pub from: Option<u32>,
    pub to: u32,
    pub delay: Tick,
}

/// Numbered in the order of their first models.
pub struct Groups {
    pub sizes: Vec<usize>,
    pub of_slot: Vec<u32>,
    pub of_port: Vec<Home<u32>>,
    pub links: Vec<Link>,
}

/// The least element of a set stands for it.
struct Sets(Vec<u32>);

impl Sets {
    fn find(&mut self, mut element: usize) -> usize {
        while self.0[element] as usize != element {
            self.0[element] = self.0[self.0[element] as usize];
            element = self.0[element] as usize;
        }
        element
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

impl Groups {
    /// A delay below `threshold` is not enough.
    pub fn new(structure: &Structure, graph: &Graph, threshold: Tick) -> Self {
        let (wiring, slots) = (&structure.wiring, structure.tree.leaf_count());
        let port_count = graph.ports.iter().map(|port| port.index() + 1).max().unwrap_or(0);
        let slot_of = |port: PortId| { wiring.port(port).owner }.slot();
        // The ports that short couplings lead to from `pending`, where they start at `side`.
        let spread = |mut pending: Vec<PortId>, side: Side, other: Side| {
            let mut marks = vec![false; port_count];
            while let Some(port) = pending.pop() {
                if !std::mem::replace(&mut marks[port.index()], true) {
                    let short = wiring.couplings(port, side).filter(|it| wiring.delay(*it) < threshold);
                    pending.extend(short.map(|it| wiring.end(it, other)));
                }
            }
            marks
        };
        let atomic = || graph.ports.iter().copied().filter(|port| slot_of(*port).is_some());
        let long = || graph.couplings.iter().filter(|it| it.delay >= threshold);
        let leads_to_model = spread(atomic().collect(), Side::To, Side::From);
        let is_fed = spread(atomic().chain(long().map(|it| it.to)).collect(), Side::From, Side::To);

        let element = |port: PortId| slot_of(port).map_or(slots + port.index(), |slot| slot as usize);
        let mut sets = Sets((0..(slots + port_count) as u32).collect());
        for Coupling { from, to, .. } in graph.couplings.iter().filter(|it| it.delay < threshold) {
            if is_fed[from.index()] && leads_to_model[to.index()] {
                sets.join(element(*from), element(*to));
            }
        }
        let (mut sizes, mut of_slot) = (Vec::new(), Vec::<u32>::with_capacity(slots));
        for slot in 0..slots {
            let group = of_slot.get(sets.find(slot)).copied().unwrap_or_else(|| {
                sizes.push(0);
                sizes.len() as u32 - 1
            });
            sizes[group as usize] += 1;
            of_slot.push(group);
        }
        let mut of_port = vec![Home::Anywhere; port_count];
        for &port in &graph.ports {
            of_port[port.index()] = match (is_fed[port.index()], leads_to_model[port.index()]) {
                (false, _) => Home::Shared,
                (true, false) => Home::Anywhere,
                (true, true) => Home::In(of_slot[sets.find(element(port))]),
            };
        }
        adopt_outlets(structure, graph, threshold, &mut of_port);
        let link = |coupling: &Coupling| match (of_port[coupling.from.index()], of_port[coupling.to.index()])
        {
            (Home::In(from), Home::In(to)) => Some(Link { from: Some(from), to, delay: coupling.delay }),
            (Home::Anywhere, Home::In(to)) => Some(Link { from: None, to, delay: coupling.delay }),
            _ => None,
        };
        Self { links: long().filter_map(link).collect(), sizes, of_slot, of_port }
    }
}

/// Gives a group the ports that only it sends to, such as the output of its coupled model.
fn adopt_outlets(structure: &Structure, graph: &Graph, threshold: Tick, of_port: &mut [Home<u32>]) {
    // For each port that something reaches, its one group if it has only one.
    let mut senders: Vec<Option<Option<u32>>> = vec![None; of_port.len()];
    let mut pending =
        Vec::from_iter(graph.couplings.iter().filter_map(|it| match of_port[it.from.index()] {
            _ if it.delay >= threshold => Some((it.to, None)),
            Home::In(group) => Some((it.to, Some(group))),
            Home::Anywhere | Home::Shared => None,
        }));
    while let Some((port, group)) = pending.pop() {
        let known = &mut senders[port.index()];
        let merged = Some(group.filter(|_| known.is_none_or(|other| other == group)));
        if matches!(of_port[port.index()], Home::Anywhere) && std::mem::replace(known, merged) != merged {
            let onward = structure.wiring.couplings(port, Side::From);
            pending.extend(onward.map(|it| (structure.wiring.end(it, Side::To), merged.flatten())));
        }
    }
    for (home, group) in of_port.iter_mut().zip(senders).filter_map(|(home, it)| Some((home, it??))) {
        *home = Home::In(group);
    }
}

//! Makes up models, controls and the host program's calls.

use crate::dice::Dice;
use crate::naive::editing::Structure;
use crate::plan::{
    Address, Call, Case, Change, ControlPlan, HORIZON, Kind, ModelPlan, NetPlan, Operation, Side, Wire,
    WireEnd,
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub classic: bool,
    pub changes: bool,
    pub controls: bool,
    /// The host program begins by adding models that are joined through object ports.
    pub objects: bool,
}

pub struct Author {
    pub dice: Dice,
    pub features: Features,
    /// Added models ask for more, so the requests of a run are rationed.
    pub requests_left: usize,
    next_id: u64,
}

const SOURCES: [&str; 10] =
    ["", "", "", "**.x", "**.y", "cell[*].*", "net[0]/**.*", "a", "*/*.x", "**/relay[*].*"];
const TARGETS: [&str; 10] =
    ["", "", "", "**.a", "**.b", "cell[1].*", "net[*]/**/cell[*].*", "x", "*.b", "**/relay[0].a"];

impl Author {
    pub fn new(seed: u64, features: Features) -> Self {
        Self { dice: Dice(seed), features, requests_left: 40, next_id: seed * 10_000 }
    }

    fn id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    fn wire(&mut self, plan: &mut NetPlan, from: WireEnd, to: WireEnd) {
        let is_loop = (from.field, from.index) == (to.field, to.index);
        // Most ways back into a feed-through port are left out, or few runs would get far.
        let may_cycle = from.field != "cell" && from.field != "self" && to.field != "cell" && to.port == "a";
        let is_forward = (from.field, from.index) < (to.field, to.index);
        let is_barred = (is_loop && (self.features.classic || from.field == "self"))
            || (may_cycle && !is_forward && !self.dice.one_in(12))
            || plan.wires.iter().any(|wire| (wire.from, wire.to) == (from, to));
        if !is_barred {
            plan.wires.push(Wire {
                from,
                to,
                is_mapped: self.dice.one_in(4),
                delay: self.dice.delay().unwrap_or(0.0),
            });
        }
    }

    fn net(&mut self, depth: usize) -> NetPlan {
        let is_wide = self.dice.one_in(6);
        let cells = if is_wide { self.dice.pick(&[5, 6, 7, 8, 11]) } else { self.dice.below(4) };
        let mut plan = NetPlan {
            cells: (0..cells).map(|_| self.id()).collect(),
            nets: (0..self.dice.below(depth.min(2) + 1)).map(|_| self.net(depth - 1)).collect(),
            relays: (0..self.dice.below(3)).map(|_| self.id()).collect(),
            wires: Vec::new(),
        };
        let fields = [("cell", cells), ("net", plan.nets.len()), ("relay", plan.relays.len())];
        let ends = |own: [&'static str; 2], ports: [&'static str; 2]| -> Vec<WireEnd> {
            let owners =
                fields.iter().flat_map(|&(field, count)| (0..count).map(move |index| (field, index)));
            let inner = owners.flat_map(|(field, index)| ports.map(|port| WireEnd { field, index, port }));
            inner.chain(own.map(|port| WireEnd { field: "self", index: 0, port })).collect()
        };
        let (sources, targets) = (ends(["a", "b"], ["x", "y"]), ends(["x", "y"], ["a", "b"]));
        let mut pairs: Vec<_> = (0..sources.len() * 5 / 4)
            .map(|_| (self.dice.pick(&sources), self.dice.pick(&targets)))
            .collect();
        if is_wide {
            for hub in [self.dice.pick(&sources), self.dice.pick(&sources[2 * cells..])] {
                pairs.extend(targets.iter().map(|&to| (hub, to)));
            }
            let hub = self.dice.pick(&targets[2 * cells..]);
            pairs.extend(sources.iter().map(|&from| (from, hub)));
        }
        if cells >= 10 {
            let (senders, receivers) = (&sources[..2 * cells], &targets[..2 * cells]);
            let senders = senders.iter().filter(|end| end.port == "y");
            let receivers = receivers.iter().filter(|end| end.port == "b");
            pairs.extend(senders.flat_map(|&from| receivers.clone().map(move |&to| (from, to))));
        }
        while !pairs.is_empty() {
            let (from, to) = pairs.swap_remove(self.dice.below(pairs.len()));
            self.wire(&mut plan, from, to);
        }
        plan
    }

    pub fn model(&mut self) -> ModelPlan {
        match self.dice.below(8) {
            0..=2 => ModelPlan::Atomic(Kind::Cell, self.id()),
            3..=4 => ModelPlan::Atomic(Kind::Relay, self.id()),
            5 => ModelPlan::Atomic(Kind::Misfit, self.id()),
            roll => {
                let mut plan = self.net(roll - 6);
                // A repeated wire is found only when the whole model has been built.
                let repeated = self.dice.try_pick(&plan.wires).filter(|_| self.dice.one_in(4));
                plan.wires.extend(repeated);
                ModelPlan::Net(plan)
            }
        }
    }

    fn control(&mut self, peers: usize) -> ControlPlan {
        let (seed, dice) = (self.id(), &mut self.dice);
        let is_on_objects = self.features.objects && !dice.one_in(3);
        ControlPlan {
            seed,
            is_enabled: !dice.one_in(4),
            typed: [dice.pick(&SOURCES), dice.pick(&TARGETS)],
            untyped: match is_on_objects {
                true => ["**.m", "", ""],
                false => [
                    dice.pick(&SOURCES),
                    dice.pick(&TARGETS),
                    dice.pick(&["", "u64", "u64", "Patch<Digits>"]),
                ],
            },
            schedule: [
                dice.pick(&["", "**", "cell[*]", "net[*]/**", "*/*", "**/cell[0]"]),
                dice.pick(&["", "", "Cell", "Relay"]),
            ],
            first: dice.pick(&[0.0, 0.3, 1.0]),
            times: [dice.pick(&[0, 3, 100]), dice.pick(&[0, 1, 8])],
            peers,
        }
    }

    /// A case that has no calls or requests yet.
    pub fn case(&mut self) -> Case {
        let controls = if self.features.controls { 1 + self.dice.below(3) } else { 0 };
        let depth = self.dice.pick(&[1, 2, 2, 3]);
        Case {
            top: self.net(depth),
            is_classic: self.features.classic,
            ticks_per_unit: self.dice.pick(&[10.0, 10.0, 1e9]),
            max_zero_steps: if self.dice.one_in(12) { 2 } else { 1_000_000 },
            watched: self.dice.pick(&["**", "**", "**", "**", "**", "net[*].x", "**.a"]),
            threads: self.dice.pick(&[1, 1, 1, 3]),
            controls: (0..controls).map(|_| self.control(controls)).collect(),
            ..Case::default()
        }
    }

    pub fn object_network(&mut self) -> Call {
        let names = [20, 21, 22, 23].map(|index| format!("cell[{index}]"));
        let mut operations = vec![Operation::AddPort { name: "m", side: Side::Output, is_narrow: true }];
        for name in &names {
            operations.push(Operation::AddModel(name.clone(), ModelPlan::Atomic(Kind::Misfit, self.id())));
        }
        for from in &names {
            let inputs = names.iter().filter(|to| *to != from).map(|to| format!("{to}.n"));
            let targets = inputs.chain(["m".to_owned()]).filter(|_| !self.dice.one_in(3));
            operations.extend(targets.map(|to| Operation::AddCoupling(format!("{from}.m"), to, None)));
        }
        Call::Apply(Change { actions: vec![(Address::Parent, operations)], waits_for_timeout: false })
    }

    pub fn call(&mut self, structure: &Structure, now: f64, controls: usize) -> Call {
        let soon = (now + self.dice.pick(&[0.0, 0.1, 0.2, 0.5, 1.0])).min(HORIZON);
        let inputs = structure.top.ports.iter().filter(|port| port.side == Side::Input && !port.is_narrow);
        let input = self.dice.try_pick(&inputs.collect::<Vec<_>>());
        match (self.dice.below(12), input) {
            (0..=1, Some(port)) => Call::Inject(soon, port.name, self.dice.value()),
            (2, _) if self.features.changes => Call::Apply(self.change(structure, None)),
            (3..=4, _) if self.features.changes => Call::ApplyAt(soon, self.change(structure, None)),
            (2..=4, _) if self.features.classic => Call::Apply(self.reordering(structure)),
            (5, _) if controls > 0 => Call::Switch(self.dice.below(controls), !self.dice.one_in(3)),
            (6..=7, _) => Call::RunUntil(soon),
            _ => Call::Step,
        }
    }
}

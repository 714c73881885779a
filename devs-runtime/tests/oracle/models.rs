//! The scripted models, written with the macros for the kernel to run.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use devs_runtime::prelude::*;

use crate::controls::Scripted;
use crate::plan::{Change, Kind, NetPlan, translate};
use crate::replay::request;
use crate::script::{Actor, Bag, Decision};

/// Outlives the models, so that a removed one leaves its history.
#[derive(Default)]
pub struct Journal {
    pub requests: BTreeMap<(u64, u32), Change>,
    pub history: Mutex<Vec<(u64, String)>>,
}

#[derive(Clone, Default)]
pub struct Role {
    actor: Actor,
    journal: Arc<Journal>,
}

impl Role {
    pub fn new(id: u64, journal: &Arc<Journal>) -> Self {
        Self { actor: Actor::new(id), journal: journal.clone() }
    }

    fn react(&mut self, cx: &Context, bias: u64, bag: Bag, executive: &mut Executive<Model>) -> Next {
        self.actor.bias = bias;
        let (decision, line) = self.actor.react(cx.now(), cx.elapsed(), &bag);
        self.journal.history.lock().unwrap().push((self.actor.id, line));
        match self.journal.requests.get(&(self.actor.id, self.actor.turn)) {
            Some(change) if change.waits_for_timeout => {
                executive.request_at_timeout(request(change, &self.journal));
            }
            Some(change) => executive.request(request(change, &self.journal)),
            None => {}
        }
        match decision {
            Decision::After(advance) => Next::after(advance),
            Decision::Keep => Next::KEEP,
            Decision::Ignore => Next::IGNORE,
        }
    }
}

fn read(name: &'static str, port: &mut Input<u64>) -> impl Iterator<Item = (&'static str, u64)> {
    port.drain().map(move |value| (name, value))
}

#[derive(Atomic)]
pub struct Cell {
    a: Input<u64>,
    b: Input<u64>,
    x: Output<u64>,
    #[devs(retain)]
    y: Output<u64>,
    #[devs(param)]
    bias: u64,
    #[devs(param, opaque)]
    pub role: Role,
    executive: Executive<Model>,
}

impl Behavior for Cell {
    fn start(&mut self, cx: &Context) -> Next {
        Next::after(self.role.actor.start(cx.now()))
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        for (port, value) in self.role.actor.sends(Kind::Cell) {
            out.send(if port == "x" { Self::X } else { Self::Y }, value);
        }
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.role.react(cx, self.bias, Bag::new(), &mut self.executive)
    }

    fn external(&mut self, cx: &Context) -> Next {
        let bag = read("a", &mut self.a).chain(read("b", &mut self.b)).collect();
        self.role.react(cx, self.bias, bag, &mut self.executive)
    }
}

#[derive(Atomic)]
pub struct Relay {
    #[devs(respond = respond)]
    a: FeedThrough<u64>,
    b: Input<u64>,
    #[devs(answer = answer)]
    x: Output<u64>,
    #[devs(retain)]
    y: Output<u64>,
    #[devs(param)]
    bias: u64,
    #[devs(param, opaque)]
    pub role: Role,
    executive: Executive<Model>,
}

impl Relay {
    fn send_all(messages: Bag, out: &mut impl Outbox<Self>) {
        for (port, value) in messages {
            out.send(if port == "x" { Self::X } else { Self::Y }, value);
        }
    }

    fn respond(&self, message: u64, cx: &Context, out: &mut impl Outbox<Self>) {
        Self::send_all(self.role.actor.feed_through(message, cx.now()), out);
    }

    fn answer(&self, cx: &Context) -> u64 {
        self.role.actor.answer(cx.now())
    }
}

impl Behavior for Relay {
    fn start(&mut self, cx: &Context) -> Next {
        Next::after(self.role.actor.start(cx.now()))
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        Self::send_all(self.role.actor.sends(Kind::Relay), out);
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.role.react(cx, self.bias, Bag::new(), &mut self.executive)
    }

    fn external(&mut self, cx: &Context) -> Next {
        self.role.react(cx, self.bias, read("b", &mut self.b).collect(), &mut self.executive)
    }

    fn confluent(&mut self, cx: &Context) -> Next {
        let next = self.external(cx);
        if next.is_scheduled() { next } else { next.then(self.internal(cx)) }
    }
}

/// A number below 9 as an object, so that one of its fields often stays as it was.
#[data]
#[derive(Default, Object)]
pub struct Digits {
    high: u64,
    low: u64,
}

impl Digits {
    pub fn value(&self) -> u64 {
        3 * self.high + self.low
    }
}

#[derive(Atomic)]
pub struct Misfit {
    b: Input<u64>,
    n: ObjectInput<Digits>,
    m: ObjectOutput<Digits>,
    y: Output<Patch<Digits>>,
    #[devs(param, opaque)]
    pub role: Role,
    executive: Executive<Model>,
}

impl Behavior for Misfit {
    fn start(&mut self, cx: &Context) -> Next {
        Next::after(self.role.actor.start(cx.now()))
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        for (port, value) in self.role.actor.sends(Kind::Misfit) {
            match port {
                "m" => out.publish(Self::M, &self.m, Digits { high: value / 3, low: value % 3 }),
                _ => {
                    out.send(Self::Y, from_data(&format!(r#"{{"high":{},"low":{}}}"#, value / 3, value % 3)))
                }
            }
        }
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.role.react(cx, 0, Bag::new(), &mut self.executive)
    }

    fn external(&mut self, cx: &Context) -> Next {
        let bag = read("b", &mut self.b).chain(self.n.drain().map(|digits| ("n", digits.value()))).collect();
        self.role.react(cx, 0, bag, &mut self.executive)
    }
}

/// Couplings name their fields and ports in the source, so `Net` spells out every pair of them,
/// with and without a map, and the plan picks one for each wire.
macro_rules! declare_net {
    (targets $targets:tt) => {
        declare_net! {
            inputs [a $targets b $targets]
            sources [
                cell.x $targets cell.y $targets net.x $targets net.y $targets
                relay.x $targets relay.y $targets
            ]
        }
    };
    (
        inputs [$($input:ident [$($entry:ident.$entry_port:ident)*])*]
        sources [$($from:ident.$from_port:ident [$($to:ident.$to_port:ident)*])*]
    ) => {
        #[coupled(for k in 0..self.plan.wires.len() {
            $($(if self.joins(k, ["self", stringify!($input), stringify!($entry), stringify!($entry_port)]) {
                if self.is_mapped(k) {
                    self.$input -> $entry[self.target(k)].$entry_port after self.plan.wires[k].delay => |value| translate(value, k, now)
                } else {
                    self.$input -> $entry[self.target(k)].$entry_port after self.plan.wires[k].delay
                }
            })*)*
            $(if self.leaves(k, stringify!($from), stringify!($from_port)) {
                $(if self.enters(k, stringify!($to), stringify!($to_port)) {
                    if self.is_mapped(k) {
                        $from[self.source(k)].$from_port -> $to[self.target(k)].$to_port after self.plan.wires[k].delay
                            => |value| translate(value, k, now)
                    } else {
                        $from[self.source(k)].$from_port -> $to[self.target(k)].$to_port after self.plan.wires[k].delay
                    }
                })*
                if self.enters(k, "self", "x") && self.is_mapped(k) {
                    $from[self.source(k)].$from_port -> self.x after self.plan.wires[k].delay => |value| translate(value, k, now)
                } else if self.enters(k, "self", "x") {
                    $from[self.source(k)].$from_port -> self.x after self.plan.wires[k].delay
                } else if self.enters(k, "self", "y") && self.is_mapped(k) {
                    $from[self.source(k)].$from_port -> self.y after self.plan.wires[k].delay => |value| translate(value, k, now)
                } else if self.enters(k, "self", "y") {
                    $from[self.source(k)].$from_port -> self.y after self.plan.wires[k].delay
                }
            })*
        })]
        #[devs(configure, select = "relay net")]
        pub struct Net {
            #[devs(param, opaque)]
            pub plan: NetPlan,
            #[devs(param, opaque)]
            pub journal: Arc<Journal>,
            a: Input<u64>,
            b: Input<u64>,
            x: Output<u64>,
            y: Output<u64>,
            cell: Vec<Cell>,
            net: Vec<Net>,
            relay: Vec<Relay>,
        }
    };
}

declare_net!(targets [cell.a cell.b net.a net.b relay.a relay.b]);

impl Net {
    pub fn new(plan: &NetPlan, journal: &Arc<Journal>) -> Self {
        Self::default().with_plan(plan.clone()).with_journal(journal.clone())
    }

    fn leaves(&self, wire: usize, field: &str, port: &str) -> bool {
        let end = self.plan.wires[wire].from;
        end.field == field && end.port == port
    }

    fn enters(&self, wire: usize, field: &str, port: &str) -> bool {
        let end = self.plan.wires[wire].to;
        end.field == field && end.port == port
    }

    fn joins(&self, wire: usize, [from, from_port, to, to_port]: [&str; 4]) -> bool {
        self.leaves(wire, from, from_port) && self.enters(wire, to, to_port)
    }

    fn is_mapped(&self, wire: usize) -> bool {
        self.plan.wires[wire].is_mapped
    }

    fn source(&self, wire: usize) -> usize {
        self.plan.wires[wire].from.index
    }

    fn target(&self, wire: usize) -> usize {
        self.plan.wires[wire].to.index
    }
}

impl Configure for Net {
    fn configure(&mut self, _: &Context) {
        let role = |id: &u64| Role::new(*id, &self.journal);
        self.cell = self.plan.cells.iter().map(|id| Cell::default().with_role(role(id))).collect();
        self.relay = self.plan.relays.iter().map(|id| Relay::default().with_role(role(id))).collect();
        self.net = self.plan.nets.iter().map(|plan| Net::new(plan, &self.journal)).collect();
    }
}

#[derive(Atomic)]
pub struct Unused<T: Send + 'static> {
    #[devs(opaque)]
    marker: std::marker::PhantomData<T>,
}

impl<T: Send + 'static> Behavior for Unused<T> {}

/// With so many kinds between them, `Cell` is inlined into the loops of a step, and the other two are not.
macro_rules! declare_kinds {
    ($($number:tt)*) => {
        kinds! {
            pub enum Model {
                atomic: Cell, $(Unused<[u8; $number]>, Unused<[u16; $number]>, Unused<[u32; $number]>,)* Relay, Misfit;
                coupled: Net;
                controls: Scripted;
                messages: u64, Patch<Digits>;
            }
        }
    };
}

declare_kinds!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20);

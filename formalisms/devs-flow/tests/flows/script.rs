//! A model whose entities each follow a script, so that one model serves for all kinds of steps.

use devs_flow::{Container, Entity, Resource, Store, flows};
use devs_runtime::__private::data_value;
use devs_runtime::models::{Shown, showing};
use devs_runtime::prelude::*;
use serde_json::Value as Json;

pub const INF: f64 = f64::INFINITY;

#[data]
#[derive(Copy)]
pub enum Then {
    Resume,
    Restart,
    Interrupt,
}

#[data]
#[derive(Copy)]
pub struct Ask {
    pub resource: usize,
    pub units: i32,
    pub priority: i32,
    pub preempt: bool,
    pub then: Then,
    pub within: f64,
}

/// One unit of this resource, for as long as it takes.
pub const fn ask(resource: usize) -> Ask {
    Ask { resource, units: 1, priority: 0, preempt: false, then: Then::Resume, within: INF }
}

#[data]
pub enum Op {
    Wait(f64),
    Acquire(Ask),
    /// A unit of a second resource too.
    AcquireWith(Ask, usize),
    /// The first of two resources.
    Either(usize, usize),
    Release(usize),
    ReleaseUnits(usize, i32),
    Breakdown {
        resource: usize,
        time: f64,
    },
    Put {
        item: u32,
        priority: i32,
        within: f64,
    },
    /// Takes items that `divisor` divides. With 1 it has no filter.
    Get {
        count: u32,
        most: u32,
        divisor: u32,
        within: f64,
    },
    Fill {
        amount: f64,
        within: f64,
    },
    Draw {
        amount: f64,
        within: f64,
    },
    /// Adds to the counter.
    Add(i32),
    /// Waits until the counter has this value or more.
    Until {
        least: i32,
        within: f64,
    },
    Batch {
        size: u32,
        after: f64,
        time: f64,
    },
    Start(Vec<Op>),
    Call(Vec<Op>),
    JoinAll,
    /// Interrupts the entity that has this name, if it has started.
    Interrupt(u32),
    /// Sets the capacity of a resource.
    Staff(usize, u32),
}

#[data]
#[derive(Default)]
pub struct Script {
    pub name: u32,
    pub ops: Vec<Op>,
}

/// The name of an entity, the place of the op that it has finished, and how.
pub type Note = (u32, usize, String);

macro_rules! workshop {
    ($name:ident) => {
        flows! {
            #[derive(Atomic)]
            pub struct $name {
                pub script: Input<Script>,
                pub note: Output<Note>,
                #[devs(param, default = vec![vec![(0.0, 1)]; 2])]
                pub shifts: Vec<Vec<(f64, u32)>>,
                #[devs(param, default = 1000.0)]
                pub period: f64,
                #[devs(param, default = true)]
                pub overtime: bool,
                #[devs(param, default = INF)]
                pub room: f64,
                pub counter: i32,
                pub named: std::collections::BTreeMap<u32, Entity>,
                #[flow(count = self.shifts.len(), schedule = self.shifts[index], period = self.period, overtime = self.overtime)]
                pub machine: Vec<Resource>,
                #[flow(capacity = self.room)]
                pub shelf: Store<u32>,
                #[flow(capacity = self.room)]
                pub tank: Container,
            }

            impl $name {
                #[flow(on = self.script)]
                fn follow(&mut self, _: &Context, script: Script) {
                    self.named.insert(script.name, me!());
                    for place in 0..script.ops.len() {
                        let mut outcome: String = String::new();
                        attempt!({
                            match script.ops[place].clone() {
                                Op::Wait(time) => wait!(time),
                                Op::Acquire(a @ Ask { then: Then::Resume, .. }) => {
                                    acquire!(a.units * self.machine[a.resource], priority = a.priority, class = a.priority, preempt = a.preempt, within = a.within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Acquire(a @ Ask { then: Then::Restart, .. }) => {
                                    acquire!(a.units * self.machine[a.resource], priority = a.priority, preempt = a.preempt, displaced = restart, within = a.within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Acquire(a) => {
                                    acquire!(a.units * self.machine[a.resource], priority = a.priority, preempt = a.preempt, displaced = interrupt, within = a.within, otherwise = { outcome += "gave up"; });
                                }
                                Op::AcquireWith(a, other) => {
                                    acquire!(a.units * self.machine[a.resource], self.machine[other], priority = a.priority, preempt = a.preempt, within = a.within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Either(one, other) => first!(
                                    acquire!(self.machine[one], { outcome += "first"; }),
                                    acquire!(self.machine[other], { outcome += "second"; }),
                                ),
                                Op::Release(resource) => release!(self.machine[resource]),
                                Op::ReleaseUnits(resource, units) => release!(units * self.machine[resource]),
                                Op::Breakdown { resource, time } => breakdown!(self.machine[resource], { wait!(time) }),
                                Op::Put { item, priority, within } => {
                                    put!(self.shelf, item, priority = priority, within = within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Get { count, most, divisor: 1, within } => {
                                    get!(self.shelf, |items| { outcome = format!("{items:?}"); }, count = count, most = most, within = within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Get { count, most, divisor, within } => {
                                    let divisor: u32 = divisor;
                                    get!(self.shelf, |items| { outcome = format!("{items:?}"); }, count = count, most = most, filter = |item| item % divisor == 0, within = within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Fill { amount, within } => put!(self.tank, amount, within = within, otherwise = { outcome += "gave up"; }),
                                Op::Draw { amount, within } => get!(self.tank, amount, within = within, otherwise = { outcome += "gave up"; }),
                                Op::Add(change) => self.counter += change,
                                Op::Until { least, within } => {
                                    let least: i32 = least;
                                    until!(self.counter >= least, within = within, otherwise = { outcome += "gave up"; });
                                }
                                Op::Batch { size, after, time } => {
                                    let time: f64 = time;
                                    batch!(size, |members| { outcome = format!("led {members}"); wait!(time); }, after = after);
                                }
                                Op::Start(ops) => _ = start!(follow(Script { name: script.name * 100 + place as u32, ops })),
                                Op::Call(ops) => call!(follow(Script { name: script.name * 100 + place as u32, ops })),
                                Op::JoinAll => join!(),
                                Op::Interrupt(name) => interrupt!(self.named.get(&name).copied().unwrap_or_default(), cause = "call"),
                                Op::Staff(resource, units) => self.shifts[resource] = vec![(0.0, units)],
                            }
                        }, |interrupt| {
                            outcome = format!("{} {:.4}", interrupt.cause, interrupt.remaining);
                        });
                        send!(self.note, (script.name, place, outcome));
                    }
                }
            }
        }
    };
}

workshop!(Workshop);
// Another type with the same flows. What is carried from one to the other is written out and read back.
workshop!(Twin);

#[coupled(self.script -> shop.script, shop.note -> self.note)]
pub struct Plant {
    pub script: Input<Script>,
    pub note: Output<Note>,
    pub shop: Workshop,
}

kinds! { pub enum Model { atomic: Workshop, Twin, crate::kernel::Kiosk; coupled: Plant; messages: Script, Note; } }

/// Scripts with their start times. They are named from 1.
pub type Scripts = [(f64, Vec<Op>)];

pub fn with_capacities(capacities: &[u32]) -> Workshop {
    Workshop::default().with_shifts(capacities.iter().map(|capacity| vec![(0.0, *capacity)]).collect())
}

pub fn prepare(shop: Workshop, scripts: &Scripts) -> Simulation<Model> {
    let mut run = Setup::<Model>::new(Plant { shop, ..Plant::default() }).build().unwrap();
    for (name, (time, ops)) in (1..).zip(scripts) {
        run.inject(*time, Plant::SCRIPT, Script { name, ops: ops.clone() }).unwrap();
    }
    run
}

/// A variable as a trace or a measure shows it.
pub fn figures<T: Data>(variable: &T, now: f64) -> Json {
    serde_json::from_str(&showing(Shown::State, now, || data_value(variable).to_json().unwrap())).unwrap()
}

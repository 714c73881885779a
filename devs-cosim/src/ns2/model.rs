//! The atomic model that stands for ns-2.

use std::collections::HashMap;

use devs_runtime::__private::Leader;
use devs_runtime::prelude::*;

use super::simulator::{Command, Event, LINGER, Ns, Settings};
use super::{Energy, Packet, Traffic};
use crate::agent::Followed;
use crate::program::PATIENCE;
use crate::{Error, Simulator};

/// A network in ns-2, whose packets carry a `T`.
///
/// | port | carries | meaning |
/// |---|---|---|
/// | input `stop` | `usize` | ends the traffic of a node |
/// | input `start` | [`Traffic`] | starts traffic, in place of any that its node has |
/// | input `send` | [`Packet`] | sends one packet |
/// | input `tcl` | `String` | runs Tcl |
/// | input `measure` | `usize` | asks for the energy of a node |
/// | output `received` | [`Packet`] | a packet has arrived |
/// | output `energy` | [`Energy`] | the answer to `measure`, at the same instant |
///
/// The manual's page on co-simulation has the parameters.
///
/// ```no_run
/// # use devs_runtime::prelude::*;
/// use devs_cosim::ns2::{Energy, Ns2, Packet, Traffic};
///
/// kinds! { enum Model { atomic: Ns2<char>; messages: usize, String, Packet<char>, Traffic<char>, Energy; } }
///
/// let network = Ns2::<char>::default().with_nodes(vec![(0.0, 0.0), (50.0, 0.0)]);
/// let mut run = Setup::<Model>::new(network).until(10.0).build()?;
/// run.inject(1.0, Ns2::<char>::SEND, Packet::new(0, 1, 512, 'a'))?;
/// run.run()?;
/// assert_eq!(run.take(Ns2::<char>::RECEIVED)[0].1.payload, 'a');
/// # Ok::<(), devs_runtime::Error>(())
/// ```
#[derive(Atomic)]
pub struct Ns2<T: Data> {
    stop: Input<usize>,
    start: Input<Traffic<T>>,
    send: Input<Packet<T>>,
    tcl: Input<String>,
    measure: Input<usize>,
    received: Output<Packet<T>>,
    energy: Output<Energy>,
    #[devs(param)]
    nodes: Vec<(f64, f64)>,
    #[devs(param)]
    script: String,
    #[devs(param)]
    trace: String,
    #[devs(param)]
    seed: u32,
    #[devs(param, default = LINGER)]
    linger: f64,
    #[devs(param, default = PATIENCE)]
    patience: f64,
    sent: u64,
    delivered: u64,
    #[devs(opaque)]
    ns: Followed<Ns>,
    /// Single packets that have not arrived, by their ids.
    #[devs(opaque)]
    under_way: HashMap<u64, Packet<T>>,
    /// The packet of each flow. Equal traffic shares one, and so its agents in ns.
    #[devs(opaque)]
    flows: Vec<Packet<T>>,
    #[devs(opaque)]
    flow_ids: HashMap<String, u64>,
}

fn numbered<T>(packet: &Packet<T>, id: u64) -> Packet<u64> {
    Packet::new(packet.from, packet.to, packet.size, id)
}

impl<T: Data> Ns2<T> {
    fn pass_on(&mut self, now: f64) -> Result<(), Error> {
        let ns = &mut self.ns.simulator;
        self.stop.drain().try_for_each(|node| ns.send(now, Command::Stop(node)))?;
        for Traffic { packet, interval, jitter } in self.start.drain() {
            let id = *self.flow_ids.entry(format!("{packet:?}")).or_insert_with(|| {
                self.flows.push(packet.clone());
                self.flows.len() as u64 - 1
            });
            ns.send(now, Command::Start { packet: numbered(&packet, id), interval, jitter })?;
        }
        for packet in self.send.drain() {
            ns.send(now, Command::Send(numbered(&packet, self.sent)))?;
            self.under_way.insert(self.sent, packet);
            self.sent += 1;
        }
        self.tcl.drain().try_for_each(|text| ns.send(now, Command::Tcl(text)))?;
        self.measure.drain().try_for_each(|node| ns.send(now, Command::Measure(node)))
    }

    fn packet_of(&self, event: Event) -> Option<&Packet<T>> {
        match event {
            Event::Packet(id) => self.under_way.get(&id),
            Event::Flow(id) => self.flows.get(id as usize),
            Event::Energy(_) => None,
        }
    }
}

impl<T: Data> Behavior for Ns2<T> {
    fn init(&mut self, cx: &Context) {
        let Self { seed, linger, patience, .. } = *self;
        let (nodes, script, trace) = (self.nodes.clone(), self.script.clone(), self.trace.clone());
        let ns = Ns::new(Settings { nodes, script, trace, seed, linger, patience }, cx.rng());
        self.ns.simulator = ns.unwrap_or_else(|error| fail(error));
    }

    fn leader(&mut self) -> Option<&mut dyn Leader> {
        Some(&mut self.ns)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        for &event in &self.ns.news {
            if let Event::Energy(energy) = event {
                out.send(Self::ENERGY, energy);
            } else if let Some(packet) = self.packet_of(event) {
                out.send(Self::RECEIVED, packet.clone());
            }
        }
    }

    fn internal(&mut self, _: &Context) -> Next {
        while let Some(event) = self.ns.news.pop() {
            self.delivered += u64::from(self.packet_of(event).is_some());
            if let Event::Packet(id) = event {
                self.under_way.remove(&id);
            }
        }
        Next::NEVER
    }

    fn external(&mut self, cx: &Context) -> Next {
        self.pass_on(cx.now()).unwrap_or_else(|error| fail(error));
        Next::KEEP
    }
}

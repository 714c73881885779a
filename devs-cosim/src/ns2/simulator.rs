//! ns-2 as a [`Simulator`]. Only numbers enter its Tcl, and text only in hexadecimal.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::{Duration, Instant};

use devs_runtime::Random;

use super::pipe::Pipe;
use super::{Energy, Packet};
use crate::program::patience;
use crate::{Error, Simulator};

const BRIDGE: &str = include_str!("bridge.tcl");

/// As the agents in the bridge are set up.
const LARGEST_PACKET: u32 = 65_535;

const LARGEST_SEED: u32 = i32::MAX as u32 - 1;

/// A stride should take about this long, so that a busy ns is not taken for one that hangs.
const STRIDE_WALL_TIME: Duration = Duration::from_millis(100);

/// The default of the parameter `linger`.
pub const LINGER: f64 = 10.0;

#[derive(Default)]
pub struct Settings {
    pub nodes: Vec<(f64, f64)>,
    pub script: String,
    pub trace: String,
    /// 0 draws one.
    pub seed: u32,
    pub linger: f64,
    pub patience: f64,
}

/// A packet's payload is the id by which it is reported.
pub enum Command {
    Send(Packet<u64>),
    Start { packet: Packet<u64>, interval: f64, jitter: bool },
    Stop(usize),
    Measure(usize),
    Tcl(String),
}

#[derive(Clone, Copy)]
pub enum Event {
    Packet(u64),
    /// A packet of this flow.
    Flow(u64),
    Energy(Energy),
}

#[derive(Default)]
pub struct Ns {
    settings: Settings,
    /// Opened by the first advance, so that a model which is only described needs no ns.
    pipe: Option<Pipe>,
    /// What goes with the next advance.
    pending: String,
    clock: f64,
    stride: f64,
    last_activity: f64,
    /// For each node that has traffic on, the flow and when it was started.
    flows: BTreeMap<usize, (u64, f64)>,
}

fn hexadecimal(text: &str) -> String {
    text.bytes().map(|byte| format!("{byte:02x}")).collect()
}

impl Ns {
    pub fn new(mut settings: Settings, rng: Random) -> Result<Self, Error> {
        patience(settings.patience)?;
        if settings.nodes.is_empty() {
            return Err("ns needs `nodes`, such as `[[0, 0], [100, 0]]`".into());
        }
        if let Some(node) = settings.nodes.iter().position(|(x, y)| !(x.is_finite() && y.is_finite())) {
            return Err(format!("the place of node {node} is not finite").into());
        }
        if !(settings.linger >= 0.0 && settings.linger.is_finite()) {
            return Err(format!("`linger` must be finite and 0 or more, not {}", settings.linger).into());
        }
        if settings.seed > LARGEST_SEED {
            return Err(format!("the `seed` of ns must be at most {LARGEST_SEED}").into());
        }
        // Given 0, ns would seed itself from the time of day.
        if settings.seed == 0 {
            settings.seed = rng.uniform(1.0, LARGEST_SEED.into()) as u32;
        }
        Ok(Self { settings, stride: 1.0, ..Self::default() })
    }

    fn open(&self) -> Result<Pipe, Error> {
        let Settings { nodes, script, trace, seed, .. } = &self.settings;
        let pipe = Pipe::open(patience(self.settings.patience)?)?;
        let (trace, script) =
            (hexadecimal(if trace.is_empty() { "/dev/null" } else { trace }), hexadecimal(script));
        let extent = |side: fn(&(f64, f64)) -> f64| nodes.iter().map(side).fold(999.0, f64::max).ceil() + 1.0;
        let (width, height) = (extent(|node| node.0), extent(|node| node.1));
        let places: String = nodes.iter().map(|(x, y)| format!("{x:?} {y:?} ")).collect();
        pipe.write(format!(
            "{BRIDGE}\ndevs_try {{devs_open {seed} {trace} {{{script}}} {width} {height} {{{places}}}}}\n"
        ));
        Ok(pipe)
    }

    fn node(&self, node: usize) -> Result<usize, Error> {
        match self.settings.nodes.len() {
            count if node < count => Ok(node),
            count => Err(format!("ns has no node {node}; its {count} nodes are numbered from 0").into()),
        }
    }

    fn spell(&self, &Packet { from, to, size, payload }: &Packet<u64>) -> Result<String, Error> {
        if !(1..=LARGEST_PACKET).contains(&size) {
            return Err(format!("a packet has 1 to {LARGEST_PACKET} bytes, not {size}").into());
        }
        Ok(format!("{payload} {} {} {size}", self.node(from)?, self.node(to)?))
    }

    fn stop(&mut self, time: f64, node: usize) -> std::fmt::Result {
        match self.flows.remove(&node) {
            // ns stands just before `time`, so this comes before a packet that is due then.
            Some((flow, started)) if started < time => write!(self.pending, "devs_stop {flow}; "),
            Some((flow, _)) => write!(self.pending, "devs_at {time:?} {{devs_stop {flow}}}; "),
            None => Ok(()),
        }
    }

    /// Runs up to and including `halt`. Returns whether it got there.
    fn run(&mut self, halt: f64, events: &mut Vec<Event>) -> Result<bool, Error> {
        let pipe = match self.pipe.take() {
            Some(pipe) => pipe,
            None => self.open()?,
        };
        let pipe = self.pipe.insert(pipe);
        pipe.write(format!("devs_try {{{}devs_advance {halt:?}}}\n", std::mem::take(&mut self.pending)));
        loop {
            let reply = pipe.reply()?;
            match reply.split(' ').collect::<Vec<_>>()[..] {
                ["packet", id] => events.push(Event::Packet(id.parse()?)),
                ["flow", id] => events.push(Event::Flow(id.parse()?)),
                ["energy", node, joules] => {
                    events.push(Event::Energy(Energy { node: node.parse()?, joules: joules.parse()? }));
                }
                ["stopped", time] => {
                    self.clock = time.parse()?;
                    return Ok(false);
                }
                ["reached"] => {
                    self.clock = self.clock.max(halt);
                    return Ok(true);
                }
                _ => return Err(format!("ns has said `{reply}`, which means nothing here").into()),
            }
        }
    }
}

impl Simulator for Ns {
    type Input = Command;
    type Output = Event;

    fn send(&mut self, time: f64, command: Command) -> Result<(), Error> {
        self.last_activity = time;
        let script = match command {
            Command::Send(packet) => format!("devs_send {}", self.spell(&packet)?),
            Command::Start { packet, interval, jitter } => {
                if !(interval >= 1e-9 && interval.is_finite()) {
                    return Err(format!("the interval of traffic cannot be {interval}").into());
                }
                let script = format!("devs_start {} {interval:?} {}", self.spell(&packet)?, u8::from(jitter));
                self.stop(time, packet.from)?;
                self.flows.insert(packet.from, (packet.payload, time));
                script
            }
            Command::Stop(node) => return Ok(self.stop(time, self.node(node)?)?),
            Command::Measure(node) => format!("devs_measure {}", self.node(node)?),
            Command::Tcl(text) => format!("eval [devs_text {{{}}}]", hexadecimal(&text)),
        };
        Ok(write!(self.pending, "devs_at {time:?} {{{script}}}; ")?)
    }

    fn advance(&mut self, now: f64, limit: f64, events: &mut Vec<Event>) -> Result<Option<f64>, Error> {
        let mut goal = limit;
        // A wireless queue never empties, so only silence tells that nothing is under way.
        if limit.is_infinite() && self.flows.is_empty() {
            goal = self.last_activity + self.settings.linger;
            if self.clock >= goal.next_down() && self.pending.is_empty() {
                return Ok(None);
            }
        }
        let goal = goal.max(now);
        let (end, started) = (goal.min(self.clock.max(now) + self.stride), Instant::now());
        // What ns has due at `end` waits for the commands of that instant.
        let has_reached = self.run(if end > now { end.next_down() } else { end }, events)?;
        if started.elapsed() > 2 * STRIDE_WALL_TIME {
            self.stride = (self.stride / 2.0).max(1e-3);
        } else if has_reached && end < goal && started.elapsed() < STRIDE_WALL_TIME {
            self.stride *= 2.0;
        }
        if !events.is_empty() {
            self.last_activity = self.clock;
        }
        Ok(Some(if has_reached { end } else { self.clock.min(end) }))
    }
}

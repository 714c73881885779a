//! One partition: its kernel, and the messages that wait for its later windows.

use std::collections::BTreeMap;
use std::sync::Arc;

use devs_core::values::time::{NEVER, Tick};
use devs_runtime::__private::{Departure, Occasion, Passage};
use devs_runtime::{Error, Kinds, Simulation};

use crate::letter::{self, Letter, Source, Stamp};
use crate::plan::Plan;

/// Apart from its neighbours in memory, since each thread writes to its own all the time.
#[repr(align(128))]
pub struct Partition<K: Kinds> {
    pub simulation: Simulation<K>,
    /// By the number of their window.
    waiting: BTreeMap<u64, Vec<Letter<K::Message>>>,
    /// Of the messages that the kernel has queued in this window.
    stamps: Vec<Stamp>,
    serial: u64,
    /// An empty list with room, for the next window that needs one.
    spare: Vec<Letter<K::Message>>,
    pub outputs: Vec<Letter<K::Message>>,
    /// Each instant with its number of steps, if those are to be counted.
    pub instants: Option<Vec<(Tick, u64)>>,
}

impl<K: Kinds> Partition<K> {
    pub fn new(simulation: Simulation<K>, counts_steps: bool) -> Self {
        let (waiting, stamps, spare, outputs) = Default::default();
        Self { simulation, waiting, stamps, serial: 0, spare, outputs, instants: counts_steps.then(Vec::new) }
    }

    pub fn receive(&mut self, letter: Letter<K::Message>, plan: &Plan) {
        let window = letter.due / plan.window;
        self.waiting.entry(window).or_insert_with(|| std::mem::take(&mut self.spare)).push(letter);
    }

    pub fn take_waiting(&mut self) -> impl Iterator<Item = Letter<K::Message>> {
        std::mem::take(&mut self.waiting).into_values().flatten()
    }

    /// The first window in which it has work.
    pub fn next_window(&mut self, plan: &Plan) -> u64 {
        let next = self.simulation.kernel().next_tick();
        let own = if next == NEVER { u64::MAX } else { next / plan.window };
        self.waiting.first_key_value().map_or(own, |(window, _)| own.min(*window))
    }

    /// Runs a window up to `last`. `mail` gets the letters for each other partition. Returns the first window
    /// in which one of those is due.
    pub fn run_window(
        &mut self,
        (own, plan): (usize, &Plan),
        (window, last): (u64, Tick),
        mail: &mut [Vec<Letter<K::Message>>],
    ) -> Result<u64, Error> {
        let first_number = self.open(window, last, plan);
        let clock = self.simulation.clock();
        match &mut self.instants {
            None => _ = self.simulation.run_steps_within(clock.moment(last), u64::MAX)?,
            Some(instants) => {
                while let Some(tick) = Some(self.simulation.kernel().next_tick()).filter(|tick| *tick <= last)
                {
                    self.simulation.run_steps_within(clock.moment(tick), u64::MAX)?;
                    instants.push((tick, self.simulation.kernel().core().steps_at_instant()));
                }
            }
        }
        let (mut departures, mut earliest) =
            (std::mem::take(&mut self.simulation.kernel().outbox().departures), NEVER);
        for Departure { tick, step, occasion, passage } in departures.drain(..) {
            let source = match occasion {
                Occasion::Model(slot) => Source::Slot(slot),
                Occasion::Queue(number) => {
                    Source::Delayed(Arc::new(self.stamps[(number - first_number) as usize].clone()))
                }
            };
            self.serial += 1;
            let stamp = Stamp { tick, step, source, serial: self.serial };
            match passage {
                Passage::Queued => self.stamps.push(stamp),
                Passage::Output(to, message) => self.outputs.push(Letter { due: tick, stamp, to, message }),
                Passage::Later(due, to, message) => {
                    match plan.partition_of_port(to).filter(|other| *other != own) {
                        None => self.receive(Letter { due, stamp, to, message }, plan),
                        Some(other) => {
                            earliest = earliest.min(due);
                            mail[other].push(Letter { due, stamp, to, message });
                        }
                    }
                }
            }
        }
        self.simulation.kernel().outbox().departures = departures;
        Ok(if earliest == NEVER { u64::MAX } else { earliest / plan.window })
    }

    /// Queues what is due up to `last`, and returns the number that the queue gives the first.
    fn open(&mut self, window: u64, last: Tick, plan: &Plan) -> u64 {
        let mut letters = self.waiting.remove(&window).unwrap_or_else(|| std::mem::take(&mut self.spare));
        letter::sort(&mut letters);
        let first_number = self.simulation.kernel().queued() + 1;
        self.simulation.kernel().outbox().last = last;
        self.stamps.clear();
        for letter in letters.drain(..) {
            if letter.due > last {
                self.receive(letter, plan);
                continue;
            }
            self.simulation.kernel().post(letter.due, letter.to, false, letter.message);
            self.stamps.push(letter.stamp);
        }
        self.spare = letters;
        first_number
    }
}

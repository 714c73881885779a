//! A simulation that is split into partitions while time passes, and whole whenever anything else is done to it.
//!
//! The first partition is the simulation itself. The others are copies of its structure, and borrow its models.
//! So input, periodic rules, measures and saving need not know of partitions.

use std::time::Duration;

use devs_core::values::time::{BEYOND, Moment, Tick};
use devs_runtime::__private::DelayedMessage;
use devs_runtime::{Error, Kinds, Outcome, Setup, Simulation, Statistics};

use crate::letter::{self, Letter, Stamp};
use crate::partition::Partition;
use crate::plan::Plan;
use crate::windows;

/// Below this many transitions in a window, the threads spend more time on meeting than they gain.
const WORTHWHILE_WINDOW: u64 = 40;

/// Splitting and joining cost about as much as this many transitions for each model.
const COST_OF_SPLITTING: u64 = 4;

/// What a run in partitions is to mind.
#[derive(Clone, Copy)]
pub struct Options {
    /// Whether the count of steps must be right. That takes time.
    pub counts_steps: bool,
    /// Whether to go on in one thread for a while where partitions do not pay.
    pub is_thrifty: bool,
    /// The real time after which a call returns, once its window is over.
    pub patience: Duration,
}

/// What has been done to the simulation from the outside.
type Act<K> = Box<dyn Fn(&mut Simulation<K>) -> Result<(), Error>>;

/// The time in which the simulation is split.
struct Stretch<M> {
    start: Tick,
    limit: Tick,
    reached: Tick,
    windows: u64,
    before: Statistics,
    steps: u64,
    /// From the first message on that may reach several partitions.
    kept: Vec<(Tick, DelayedMessage<M>)>,
}

/// See the module.
pub struct ParallelRun<K: Kinds> {
    partitions: Vec<Partition<K>>,
    plan: Plan,
    options: Options,
    stretch: Option<Stretch<K::Message>>,
    /// The simulation stays whole up to this time.
    whole_until: Tick,
    /// How many stretches in a row have not paid.
    losses: u32,
    /// To repeat the run in one thread: its setup, and each act with the instant that was over before it.
    spare: Option<Setup<K>>,
    acts: Vec<(Option<Tick>, Act<K>)>,
}

impl<K: Kinds> ParallelRun<K> {
    /// `simulation` has not run yet, and `setup` gives it again, for the other partitions.
    pub fn new<E: From<Error>>(
        mut simulation: Simulation<K>,
        plan: Plan,
        options: Options,
        setup: &dyn Fn() -> Result<Setup<K>, E>,
    ) -> Result<Self, E> {
        let mut setups = (0..plan.count).map(|_| Ok(setup()?.threads(1))).collect::<Result<Vec<_>, E>>()?;
        let spare = setups.pop();
        simulation.kernel().stop_thread_pool();
        let copies = std::thread::scope(|scope| {
            let threads = Vec::from_iter(setups.into_iter().map(|setup| {
                std::thread::Builder::new().stack_size(windows::STACK).spawn_scoped(scope, move || {
                    let mut copy = setup.build()?;
                    copy.kernel().vacate();
                    Ok(copy)
                })
            }));
            let copies = threads.into_iter().map(|thread| thread.ok()?.join().ok());
            copies.collect::<Option<Result<Vec<_>, Error>>>()
        });
        // Without threads it stays whole.
        let all = std::iter::once(simulation).chain(copies.transpose()?.into_iter().flatten());
        let partitions = all.map(|simulation| Partition::new(simulation, options.counts_steps)).collect();
        Ok(Self {
            partitions,
            plan,
            options,
            stretch: None,
            whole_until: 0,
            losses: 0,
            spare,
            acts: Vec::new(),
        })
    }

    /// The simulation. After a call that ends with `Paused` and had a budget, it may lack models and counts.
    pub fn simulation(&self) -> &Simulation<K> {
        &self.partitions[0].simulation
    }

    /// For its outputs, its log and its warnings, which it has even while it is split.
    pub fn simulation_mut(&mut self) -> &mut Simulation<K> {
        &mut self.partitions[0].simulation
    }

    /// The simulation with all its models, to be read or saved.
    pub fn whole(&mut self) -> &mut Simulation<K> {
        self.join();
        self.simulation_mut()
    }

    /// Changes the simulation, but not its structure.
    pub fn act(
        &mut self,
        act: impl Fn(&mut Simulation<K>) -> Result<(), Error> + 'static,
    ) -> Result<(), Error> {
        let simulation = self.whole();
        let now = simulation.ticks();
        let past = (simulation.kernel().next_tick() > now).then_some(now);
        act(simulation)?;
        self.acts.extend(self.spare.is_some().then(|| (past, Box::new(act) as _)));
        Ok(())
    }

    /// Runs up to `last`, and then moves the clock there if `moves_clock`. It may return `Paused` after any
    /// number of steps. Outputs must be taken after each call.
    pub fn advance(&mut self, last: Moment, moves_clock: bool, budget: u64) -> Result<Outcome, Error> {
        if self.stretch.as_ref().is_some_and(|stretch| budget > 0 && stretch.limit <= last.tick()) {
            return self.run_windows().map(|()| Outcome::Paused);
        }
        self.join();
        let (is_alone, whole_until) = (self.partitions.len() == 1, self.whole_until);
        let simulation = self.simulation_mut();
        let (alone, next) = (whole_until.max(simulation.ticks()), simulation.kernel().next_tick());
        if is_alone || budget == 0 || last.tick() <= alone || next > last.tick().min(BEYOND - 1) {
            return match moves_clock {
                true => simulation.run_steps_to(last, budget),
                false => simulation.run_steps_within(last, budget),
            };
        }
        match simulation.run_steps_within(simulation.clock().moment(alone), budget)? {
            Outcome::Reached | Outcome::Passive => self.split(alone, last.tick()),
            outcome => return Ok(outcome),
        }
        Ok(Outcome::Paused)
    }

    /// All up to `start` has happened.
    fn split(&mut self, start: Tick, last: Tick) {
        let ([first, others @ ..], plan) = (&mut self.partitions[..], &self.plan) else { return };
        let (before, kernel) = (first.simulation.statistics(), first.simulation.kernel());
        let mut limit = last.min(kernel.next_timed_event().min(BEYOND) - 1);
        if kernel.next_tick() > limit {
            self.whole_until = limit.saturating_add(1).min(BEYOND - 1);
            return;
        }
        others.iter_mut().for_each(|other| other.simulation.kernel().follow(kernel));
        for (slot, partition) in plan.slots_beyond_the_first() {
            kernel.give_model(others[partition - 1].simulation.kernel(), slot);
        }
        let mut kept = Vec::new();
        for (serial, (due, delayed)) in (0..).zip(kernel.take_messages()) {
            if !kept.is_empty() || plan.is_shared(delayed.to.port) {
                limit = limit.min(due - 1);
                kept.push((due, delayed));
                continue;
            }
            let (to, stamp) = (delayed.to.port, Stamp::of_earlier(serial));
            let receiver = &mut self.partitions[plan.partition_of_port(to).unwrap_or(0)];
            receiver.receive(Letter { due, stamp, to, message: delayed.message }, plan);
        }
        self.partitions.iter_mut().for_each(|partition| partition.simulation.kernel().use_outbox(true));
        self.stretch = Some(Stretch { start, limit, reached: start, windows: 0, before, steps: 0, kept });
    }

    fn run_windows(&mut self) -> Result<(), Error> {
        let Some(stretch) = &mut self.stretch else { return Ok(()) };
        let Some(progress) =
            windows::run(&mut self.partitions, &self.plan, stretch.limit, self.options.patience)
        else {
            let reached = stretch.reached;
            return self.repeat_alone(reached);
        };
        stretch.windows += progress.windows;
        stretch.reached = progress.reached.unwrap_or(stretch.reached);
        let (mut outputs, mut instants, mut made) = (Vec::new(), Vec::new(), 0);
        for partition in &mut self.partitions {
            outputs.append(&mut partition.outputs);
            partition.instants.iter_mut().for_each(|own| instants.append(own));
            made += transitions(partition.simulation.statistics());
        }
        instants.sort();
        stretch.steps +=
            instants.chunk_by(|a, b| a.0 == b.0).map(|instant| instant[instant.len() - 1].1).sum::<u64>();
        letter::sort(&mut outputs);
        for Letter { due, to, message, .. } in outputs {
            self.partitions[0].simulation.kernel().emit(due, to, message);
        }
        let made = made - transitions(stretch.before);
        let is_sparse = self.options.is_thrifty && made < WORTHWHILE_WINDOW * stretch.windows;
        if progress.is_complete || is_sparse {
            let is_short = self.options.is_thrifty && made < COST_OF_SPLITTING * stretch.before.models;
            self.losses = if is_sparse || is_short { self.losses + 1 } else { 0 };
            let pause =
                (stretch.reached - stretch.start).saturating_mul((1 << (2 * self.losses).min(40)) - 1);
            // What has set the limit may need the whole simulation.
            let next = if progress.is_complete { stretch.limit + 1 } else { stretch.reached };
            self.whole_until = next.max(stretch.reached.saturating_add(pause)).min(BEYOND - 1);
            self.join();
        }
        Ok(())
    }

    fn join(&mut self) {
        let Some(stretch) = self.stretch.take() else { return };
        let mut letters = Vec::from_iter(self.partitions.iter_mut().flat_map(Partition::take_waiting));
        letter::sort(&mut letters);
        self.partitions.iter_mut().for_each(|partition| partition.simulation.kernel().use_outbox(false));
        let [first, others @ ..] = &mut self.partitions[..] else { return };
        let kernel = first.simulation.kernel();
        others.iter_mut().for_each(|other| kernel.add_progress(other.simulation.kernel()));
        if self.options.counts_steps {
            kernel.set_steps(stretch.before.steps + stretch.steps);
        }
        for (slot, partition) in self.plan.slots_beyond_the_first() {
            others[partition - 1].simulation.kernel().give_model(kernel, slot);
        }
        // Those that were kept are younger than the others from before the split, and older than all the rest.
        let (earlier, later): (Vec<_>, Vec<_>) =
            letters.into_iter().partition(|letter| letter.stamp.step == 0);
        earlier.into_iter().for_each(|letter| kernel.post(letter.due, letter.to, false, letter.message));
        for (due, delayed) in stretch.kept {
            kernel.post(due, delayed.to.port, delayed.is_input, delayed.message);
        }
        later.into_iter().for_each(|letter| kernel.post(letter.due, letter.to, false, letter.message));
    }

    /// A partition has failed. Only a sequential run can tell which error comes first, and which outputs before
    /// it. So one takes over, and passes in silence what has been handed out.
    fn repeat_alone(&mut self, reached: Tick) -> Result<(), Error> {
        let Some(setup) = self.spare.take() else { return Ok(()) };
        self.stretch = None;
        self.partitions.truncate(1);
        self.partitions[0] = Partition::new(setup.build()?, false);
        let simulation = &mut self.partitions[0].simulation;
        for (past, act) in self.acts.drain(..) {
            if let Some(tick) = past {
                pass_in_silence(simulation, tick)?;
                simulation.kernel().move_clock(tick);
            }
            act(simulation)?;
        }
        pass_in_silence(simulation, reached)
    }
}

fn pass_in_silence<K: Kinds>(simulation: &mut Simulation<K>, last: Tick) -> Result<(), Error> {
    loop {
        let outcome = simulation.run_steps_within(simulation.clock().moment(last), 1 << 12);
        simulation.take_outputs().for_each(drop);
        drop((simulation.take_log(), simulation.take_warnings()));
        if outcome? != Outcome::Paused {
            return Ok(());
        }
    }
}

fn transitions(counts: Statistics) -> u64 {
    counts.internal + counts.external + counts.confluent
}
